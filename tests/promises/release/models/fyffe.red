# Fourteen subsystems in series, with options that may be mixed.
# Origin: Fyffe, Hines and Lee (1968). Nakagawa and Miyazaki vary W from 159 to 191.
# Optimum: {"units": [3, 2, 3, 4, 3, 2, 3, 4, 2, 3, 2, 4, 2, 2], "reliability": 0.986811015873}
model "Fyffe's fourteen subsystems"

param W = 191   # try --set W=170

component S1 {
  option a { reliability = 0.90, cost = 1, weight = 3 }
  option b { reliability = 0.93, cost = 1, weight = 4 }
  option c { reliability = 0.91, cost = 2, weight = 2 }
  option d { reliability = 0.95, cost = 2, weight = 5 }
}
component S2 {
  option a { reliability = 0.95, cost = 2, weight = 8 }
  option b { reliability = 0.94, cost = 1, weight = 10 }
  option c { reliability = 0.93, cost = 1, weight = 9 }
}
component S3 {
  option a { reliability = 0.85, cost = 2, weight = 7 }
  option b { reliability = 0.90, cost = 3, weight = 5 }
  option c { reliability = 0.87, cost = 1, weight = 6 }
  option d { reliability = 0.92, cost = 4, weight = 4 }
}
component S4 {
  option a { reliability = 0.83, cost = 3, weight = 5 }
  option b { reliability = 0.87, cost = 4, weight = 6 }
  option c { reliability = 0.85, cost = 5, weight = 4 }
}
component S5 {
  option a { reliability = 0.94, cost = 2, weight = 4 }
  option b { reliability = 0.93, cost = 2, weight = 3 }
  option c { reliability = 0.95, cost = 3, weight = 5 }
}
component S6 {
  option a { reliability = 0.99, cost = 3, weight = 5 }
  option b { reliability = 0.98, cost = 3, weight = 4 }
  option c { reliability = 0.97, cost = 2, weight = 5 }
  option d { reliability = 0.96, cost = 2, weight = 4 }
}
component S7 {
  option a { reliability = 0.91, cost = 4, weight = 7 }
  option b { reliability = 0.92, cost = 4, weight = 8 }
  option c { reliability = 0.94, cost = 5, weight = 9 }
}
component S8 {
  option a { reliability = 0.81, cost = 3, weight = 4 }
  option b { reliability = 0.90, cost = 5, weight = 7 }
  option c { reliability = 0.91, cost = 6, weight = 6 }
}
component S9 {
  option a { reliability = 0.97, cost = 2, weight = 8 }
  option b { reliability = 0.99, cost = 3, weight = 9 }
  option c { reliability = 0.96, cost = 4, weight = 7 }
  option d { reliability = 0.91, cost = 3, weight = 8 }
}
component S10 {
  option a { reliability = 0.83, cost = 4, weight = 6 }
  option b { reliability = 0.85, cost = 4, weight = 5 }
  option c { reliability = 0.90, cost = 5, weight = 6 }
}
component S11 {
  option a { reliability = 0.94, cost = 3, weight = 5 }
  option b { reliability = 0.95, cost = 4, weight = 6 }
  option c { reliability = 0.96, cost = 5, weight = 6 }
}
component S12 {
  option a { reliability = 0.79, cost = 2, weight = 4 }
  option b { reliability = 0.82, cost = 3, weight = 5 }
  option c { reliability = 0.85, cost = 4, weight = 6 }
  option d { reliability = 0.90, cost = 5, weight = 7 }
}
component S13 {
  option a { reliability = 0.98, cost = 2, weight = 5 }
  option b { reliability = 0.99, cost = 3, weight = 5 }
  option c { reliability = 0.97, cost = 2, weight = 6 }
}
component S14 {
  option a { reliability = 0.90, cost = 4, weight = 6 }
  option b { reliability = 0.92, cost = 4, weight = 7 }
  option c { reliability = 0.95, cost = 5, weight = 6 }
  option d { reliability = 0.99, cost = 6, weight = 9 }
}

system series(S1, S2, S3, S4, S5, S6, S7, S8, S9, S10, S11, S12, S13, S14)

# With `mixed`, units of different options may share a subsystem.
redundancy all in 1..8 mixed

constraint cost <= 130
constraint weight <= W
