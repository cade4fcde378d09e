# Fifteen subsystems in series, under cost and weight.
# Origin: after Luus. The figures were not checked against the original.
# Optimum: {"units": [3, 4, 6, 4, 3, 2, 4, 5, 4, 2, 3, 4, 5, 4, 5], "reliability": 0.945613357458}
model "Fifteen in series, after Luus"

component S1  { reliability = 0.90, cost = 5, weight = 8 }
component S2  { reliability = 0.75, cost = 4, weight = 9 }
component S3  { reliability = 0.65, cost = 9, weight = 6 }
component S4  { reliability = 0.80, cost = 7, weight = 7 }
component S5  { reliability = 0.85, cost = 7, weight = 8 }
component S6  { reliability = 0.93, cost = 5, weight = 8 }
component S7  { reliability = 0.78, cost = 6, weight = 9 }
component S8  { reliability = 0.66, cost = 9, weight = 6 }
component S9  { reliability = 0.78, cost = 4, weight = 7 }
component S10 { reliability = 0.91, cost = 5, weight = 8 }
component S11 { reliability = 0.79, cost = 6, weight = 9 }
component S12 { reliability = 0.77, cost = 7, weight = 7 }
component S13 { reliability = 0.67, cost = 9, weight = 6 }
component S14 { reliability = 0.79, cost = 8, weight = 5 }
component S15 { reliability = 0.67, cost = 6, weight = 7 }

system series(S1, S2, S3, S4, S5, S6, S7, S8, S9, S10, S11, S12, S13, S14, S15)
redundancy all in 1..

constraint cost <= 400
constraint weight <= 414
