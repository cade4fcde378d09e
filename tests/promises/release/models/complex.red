# Four subsystems under two limits.
# Origin: Example 2 of Kim and Kim, who take it from Shi.
# Optimum: {"units": [3, 1, 1, 1], "reliability": 0.99737}
model "Complex system"

component A { reliability = 0.80, cost = 6, weight = 9 }
component B { reliability = 0.75, cost = 4, weight = 4 }
component C { reliability = 0.70, cost = 3, weight = 4 }
component D { reliability = 0.65, cost = 2, weight = 3 }

path A
path B, D
path B, C

redundancy all in 1..

constraint cost <= 30
constraint weight <= 40
maximize reliability
