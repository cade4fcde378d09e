# A ship's power plant: nested blocks, failure rates and cold standby.
# Origin: illustrative.
# Optimum: {"units": [3, 3, 3, 6, 1, 3, 1, 1], "unreliability": 0.000588365998598}
model "Ship's power plant"

param budget = 1500   # thousands
mission 30 d

component diesel {
  option standard { mtbf = 6000 h, cost = 210, mass = 14 }
  option heavy    { mtbf = 11000 h, cost = 300, mass = 19 }
}
component alternator { failure_rate = 0.2 /y, cost = 60, mass = 4 }
component "fuel pump" {
  lifetime = weibull(shape = 1.8, scale = 5000 h)
  strategy = cold, switch = 0.98   # spares do not age, but must be switched in
  cost = 12, mass = 0.3
}
component "cooling pump" { mtbf = 4000 h, need = 2, cost = 9, mass = 0.4 }
component "shaft generator" { mtbf = 3000 h, cost = 170, mass = 9 }
component converter { failure_rate = 45000 FIT, cost = 55, mass = 1.5 }
component "port board" { failure_rate = 0.05 /y, cost = 40, mass = 2 }
component "starboard board" { failure_rate = 0.05 /y, cost = 40, mass = 2 }

block services = series("fuel pump", "cooling pump")
block "diesel plant" = series(services, diesel, alternator)
block "shaft plant" = series("shaft generator", converter)
block generation = parallel("diesel plant", "shaft plant")
system series(generation, parallel("port board", "starboard board"))

redundancy diesel in 1..4 mixed
redundancy "cooling pump" in 2..6
redundancy "shaft generator" in 0..1   # with none, the shaft plant counts as failed
redundancy all in 1..4

constraint cost <= budget
constraint mass <= 75
constraint "one alternator an engine": units(alternator) == units(diesel)
