# A backbone that must keep three sites joined: failing nodes and a shared duct.
# Origin: illustrative.
# Optimum: {"units": [2, 2, 1, 2, 1, 2, 1, 2, 1], "unreliability": 4.06571939841e-07}
model "Backbone network"

param budget = 400

component coast   { reliability = 0.97, cost = 30 }
component valley  { reliability = 0.95, cost = 22 }
component ridge   { reliability = 0.92, cost = 18 }
component river   { reliability = 0.96, cost = 26 }
component plain   { reliability = 0.94, cost = 20 }
component railway { reliability = 0.98, cost = 41 }
component radio   { reliability = 0.85, cost = 9 }
component duct    { reliability = 0.93, cost = 35 }
component Hub     { reliability = 0.99, cost = 45 }

network connects North, South, East {
  coast:   North -- West
  valley:  West -- South
  ridge:   North -- Hub       # a node named like a component fails with it
  river:   Hub -- South
  plain:   Hub -- East
  railway: North -- East
  radio:   West -- Hub
  duct:    South -- Port      # one duct carries two links
  duct:    Port -- East
}

redundancy Hub in 1..2
redundancy all in 0..2
constraint cost <= budget
