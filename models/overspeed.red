# A gas turbine's overspeed protection, where each unit's reliability is a choice.
# Origin: the figures are from RePyability's tests. Their attribution to Dhingra (1992) was not checked.
# Optimum: {"unreliability": 4.53253232175e-05}
model "Overspeed protection"

param budget = 400

component V1 {
  reliability in 0.5..0.999999
  cost(n, r) = 1.0e-5 * (-1000 / log(r))^1.5 * (n + exp(n / 4))
  volume(n) = n^2, weight(n) = 6 * n * exp(n / 4)
}
component V2 {
  reliability in 0.5..0.999999
  cost(n, r) = 2.3e-5 * (-1000 / log(r))^1.5 * (n + exp(n / 4))
  volume(n) = 2 * n^2, weight(n) = 6 * n * exp(n / 4)
}
component V3 {
  reliability in 0.5..0.999999
  cost(n, r) = 0.3e-5 * (-1000 / log(r))^1.5 * (n + exp(n / 4))
  volume(n) = 3 * n^2, weight(n) = 8 * n * exp(n / 4)
}
component V4 {
  reliability in 0.5..0.999999
  cost(n, r) = 2.3e-5 * (-1000 / log(r))^1.5 * (n + exp(n / 4))
  volume(n) = 2 * n^2, weight(n) = 7 * n * exp(n / 4)
}

system series(all)
redundancy all in 1..10

constraint cost <= budget
constraint volume <= 250
constraint weight <= 500
