# Failure rates known only to a factor: a new pump against a proven one.
# Origin: illustrative.
# Optimum: {"units": [3, 3, 3], "unreliability": 0.000672228701757}
model "Uncertain rates"

param doubt = 10   # the new pump's error factor: its 95% point over its median
mission 2000 h

# Like units share one draw. If the new pump is poor, all its spares are too.
component pump {
  option proven { failure_rate = lognormal(median = 4e-5 /h, error_factor = 1.5), cost = 5 }
  option new    { failure_rate = lognormal(median = 1e-5 /h, error_factor = doubt), cost = 5 }
}
component valve { failure_rate = lognormal(median = 1e-5 /h, error_factor = 3), cost = 2 }
component sensor { unreliability = uniform(0.01, 0.05), cost = 1 }

system series(pump, valve, sensor)
redundancy all in 1..5

constraint unreliability <= 1e-3   # of the mean
minimize cost
