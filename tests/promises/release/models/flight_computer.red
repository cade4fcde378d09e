# A two-out-of-three flight computer, where common cause caps what spares can buy.
# Origin: illustrative.
# Optimum: {"units": [3, 2, 3, 2, 1, 1, 2], "unreliability": 3.18864861217e-05}
model "Flight computer"

param common = 2%   # the share of failures that strike all like units at once
mission 10 h

component "air data" { failure_rate = 8e-5 /h, beta = common, power = 6, mass = 0.5 }
component inertial { failure_rate = 5e-5 /h, beta = common, power = 14, mass = 1.1 }
component supply { failure_rate = 2e-5 /h, beta = common, power = 5, mass = 0.9 }
component voter { failure_rate = 300 FIT, power = 2, mass = 0.2 }

# Three lanes of different design, so that they share no cause.
component "lane A" { failure_rate = 1.0e-4 /h, beta = 5%, power = 22, mass = 1.4 }
component "lane B" { failure_rate = 1.4e-4 /h, beta = 5%, power = 18, mass = 1.2 }
component "lane C" { failure_rate = 2.0e-4 /h, beta = 5%, power = 15, mass = 1.0 }

system series(supply, "air data", inertial, atleast(2, "lane A", "lane B", "lane C"), voter)

redundancy all in 1..4
constraint power <= 135
constraint mass <= 12
