# Five subsystems in series, with resources that grow faster than the units.
# Origin: after Tillman. The figures were not checked against the original.
# Optimum: {"units": [3, 2, 2, 3, 3], "reliability": 0.904467296545}
model "Nonlinear resources, after Tillman"

# name(n) gives a resource's total for n units.
component A { reliability = 0.80, volume(n) = 1 * n^2, cost(n) = 7 * (n + exp(n/4)), weight(n) = 7 * n * exp(n/4) }
component B { reliability = 0.85, volume(n) = 2 * n^2, cost(n) = 7 * (n + exp(n/4)), weight(n) = 8 * n * exp(n/4) }
component C { reliability = 0.90, volume(n) = 3 * n^2, cost(n) = 5 * (n + exp(n/4)), weight(n) = 8 * n * exp(n/4) }
component D { reliability = 0.65, volume(n) = 4 * n^2, cost(n) = 9 * (n + exp(n/4)), weight(n) = 6 * n * exp(n/4) }
component E { reliability = 0.75, volume(n) = 2 * n^2, cost(n) = 4 * (n + exp(n/4)), weight(n) = 9 * n * exp(n/4) }

system series(A, B, C, D, E)
redundancy all in 1..

constraint volume <= 110
constraint cost <= 175
constraint weight <= 200
