# The cheapest shutdown loop within SIL 3, with its voting and test intervals.
# Origin: illustrative.
# Optimum: {"units": [3, 2, 2], "unreliability": 0.000444384365419}
model "Shutdown loop"

param target = 5e-4   # a margin within SIL 3, which ends at 1e-3

# Rates are of dangerous failures. Those not covered by diagnostics wait for a proof test.
defaults { mttr = 8 h }
component transmitter {
  failure_rate = 1500 FIT, coverage = 60%, test_interval = 1 y
  beta = 5%, beta_detected = 2%, need = 2, cost = 3
}
component logic { failure_rate = 2000 FIT, coverage = 99%, test_interval = 2 y, beta = 2%, cost = 15 }
component valve {
  failure_rate = 2500 FIT, beta = 10%
  option yearly    { test_interval = 1 y, cost = 12 }   # the cost includes its tests
  option twice     { test_interval = 6 months, cost = 15 }
  option quarterly { test_interval = 3 months, cost = 21 }
}

system series(transmitter, logic, valve)
redundancy transmitter in 2..4
redundancy logic, valve in 1..3

constraint pfd <= target
minimize cost
