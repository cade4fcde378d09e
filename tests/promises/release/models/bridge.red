# Five subsystems in a bridge, under one budget.
# Origin: Example 1 of Kim and Kim, with the cost of C corrected from 3 to 2.
# Optimum: {"units": [3, 2, 2, 1, 1], "reliability": 0.993215771875}
model "Bridge network"

param budget = 20

component A { reliability = 0.70, cost = 2 }
component B { reliability = 0.85, cost = 3 }
component C { reliability = 0.75, cost = 2 }
component D { reliability = 0.80, cost = 3 }
component E { reliability = 0.90, cost = 1 }

path A, B
path C, D
path A, E, D
path C, E, B

redundancy A, B, C, D, E in 1..

constraint cost <= budget
maximize reliability
