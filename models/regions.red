# A service in like regions, with loops and copies of a block.
# Origin: illustrative.
# Optimum: {"units": [1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2], "unreliability": 9.93462642471e-07}
model "Service in regions"

param racks = 6
param target = 99.9999%

defaults { mttr = 8 h }

for i in 1..racks {
  component pdu[i]    { mtbf = 10 y, cost = 3 }
  component server[i] { mtbf = 1 y, mttr = 3 d, cost = 5 + i }
  block rack[i] = series(pdu[i], server[i])
}
component site     { mtbf = 5 y, mttr = 12 h, cost = 90 }
component database { mtbf = 6 months, mttr = 4 h, cost = 20 }
component balancer { mtbf = 3 y, cost = 10 }

# A region can spare one rack.
block region = series(site, atleast(racks - 1, rack[*]), database)
system series(balancer, region)

redundancy region in 1..4   # like copies, each with the same design inside
redundancy server[*] in 1..2
redundancy database, balancer in 1..3

constraint availability >= target
minimize cost
