# A cooling loop written as minimal cuts, with a constraint that couples two counts.
# Origin: illustrative.
# Optimum: {"units": [3, 2, 3, 1], "unreliability": 0.000155786445292}
model "Cooling loop"

component pump      { unreliability = 0.04, cost = 8 }
component exchanger { unreliability = 0.01, cost = 15 }
component fan       { unreliability = 0.08, cost = 3 }
component spray     { unreliability = 0.15, cost = 5 }

# The loop fails when every component of some cut has failed.
cut pump
cut exchanger, spray
cut fan, spray

redundancy all in 1..5

constraint cost <= 70
constraint pipework: units(pump) * (units(exchanger) + units(spray)) <= 9
