# The seven-subsystem network of the paper's appendix, as minimal paths.
# Origin: the structure is from Appendix A of Kim and Kim; the figures are illustrative.
# Optimum: {"units": [2, 2, 1, 1, 3, 4, 4], "reliability": 0.975651393282}
model "Seven-subsystem network"

param budget = 640

component c1 { reliability = 0.66, cost = 29 }
component c2 { reliability = 0.68, cost = 16 }
component c3 { reliability = 0.61, cost = 78 }
component c4 { reliability = 0.62, cost = 84 }
component c5 { reliability = 0.61, cost = 74 }
component c6 { reliability = 0.64, cost = 21 }
component c7 { reliability = 0.69, cost = 18 }

# `redlang formula network7` turns these into disjoint products.
path c1, c2, c3
path c1, c4, c7
path c5, c6, c7
path c2, c3, c4, c5, c6

redundancy all in 1..
constraint cost <= budget
