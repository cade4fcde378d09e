# The cheapest data centre that meets an availability target.
# Origin: illustrative.
# Optimum: {"units": [1, 1, 2, 4, 2, 8], "unreliability": 7.48733510076e-06}
model "Data centre"

param target = 99.999%

# With mtbf and mttr, each unit is repaired on its own.
component grid { mtbf = 1 y, mttr = 4 h, cost = 150 }
component generator { mtbf = 1500 h, mttr = 24 h, cost = 120 }
component ups {
  option line   { mtbf = 6 y, mttr = 24 h, cost = 35 }
  option online { mtbf = 20 y, mttr = 8 h, cost = 60 }
}
component chiller { need = 2, mtbf = 2 y, mttr = 48 h, cost = 70 }
component switch { mtbf = 10 y, mttr = 6 h, cost = 15 }
component server { need = 6, mtbf = 3 y, mttr = 12 h, cost = 9 }

block power = series(parallel(grid, generator), ups)
system series(power, chiller, switch, server)

redundancy grid in 1..2
redundancy generator in 0..
redundancy chiller in 2..
redundancy server in 6..
redundancy all in 1..

constraint availability >= target
minimize cost
