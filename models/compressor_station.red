# A compressor station, where the price of downtime is weighed against spares.
# Origin: illustrative.
# Optimum: {"units": [3, 2, 1], "unreliability": 0.000934280590988}
model "Compressor station"

param loss = 2500   # for each hour down
param life = 10 y

component compressor {
  need = 2, crews = 1
  option piston { mtbf = 4000 h, mttr = 36 h, cost = 180000 }
  option screw  { mtbf = 9000 h, mttr = 48 h, cost = 260000 }
}
component cooler { mtbf = 3 y, mttr = 24 h, cost = 45000 }
component dryer  { mtbf = 2 y, mttr = 8 h, cost = 120000 }

system series(compressor, cooler, dryer)
redundancy compressor in 2..
redundancy all in 1..

minimize cost + loss * life * unavailability
