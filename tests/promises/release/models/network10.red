# The ten-link network of `redlang study`.
# Origin: stands in for a network of Kim and Kim whose figure is lost; the figures are illustrative.
# Optimum: {"units": [1, 5, 1, 1, 1, 5, 1, 1, 6, 1], "reliability": 0.998211713102}
model "Ten-link network"

param budget = 1072

component sa { reliability = 0.65, cost = 80 }
component sb { reliability = 0.68, cost = 82 }
component ab { reliability = 0.62, cost = 38 }
component ac { reliability = 0.73, cost = 84 }
component ad { reliability = 0.79, cost = 83 }
component bc { reliability = 0.72, cost = 16 }
component bd { reliability = 0.80, cost = 15 }
component cd { reliability = 0.71, cost = 27 }
component ct { reliability = 0.66, cost = 28 }
component dt { reliability = 0.71, cost = 83 }

# Each link carries both ways while its component works.
network from s to t {
  sa: s -- a
  sb: s -- b
  ab: a -- b
  ac: a -- c
  ad: a -- d
  bc: b -- c
  bd: b -- d
  cd: c -- d
  ct: c -- t
  dt: d -- t
}

redundancy all in 1..
constraint cost <= budget
