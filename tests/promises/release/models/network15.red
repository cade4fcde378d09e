# The fifteen-link network of `redlang study`.
# Origin: stands in for a network of Kim and Kim whose figure is lost; the figures are illustrative.
# Optimum: {"units": [1, 1, 9, 1, 1, 1, 1, 1, 1, 9, 1, 2, 1, 1, 8], "unreliability": 5.53758362391e-06}
model "Fifteen-link network"

param budget = 1890

component sa { reliability = 0.66, cost = 97 }
component sb { reliability = 0.64, cost = 84 }
component sc { reliability = 0.71, cost = 34 }
component ab { reliability = 0.67, cost = 80 }
component bc { reliability = 0.74, cost = 82 }
component ad { reliability = 0.61, cost = 36 }
component bd { reliability = 0.70, cost = 78 }
component be { reliability = 0.69, cost = 50 }
component ce { reliability = 0.69, cost = 68 }
component cf { reliability = 0.67, cost = 41 }
component de { reliability = 0.76, cost = 99 }
component ef { reliability = 0.76, cost = 20 }
component dt { reliability = 0.71, cost = 77 }
component et { reliability = 0.70, cost = 53 }
component ft { reliability = 0.75, cost = 46 }

# Each link carries both ways while its component works.
network from s to t {
  sa: s -- a
  sb: s -- b
  sc: s -- c
  ab: a -- b
  bc: b -- c
  ad: a -- d
  bd: b -- d
  be: b -- e
  ce: c -- e
  cf: c -- f
  de: d -- e
  ef: e -- f
  dt: d -- t
  et: e -- t
  ft: f -- t
}

redundancy all in 1..
constraint cost <= budget
