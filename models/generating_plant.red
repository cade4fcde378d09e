# The cheapest mix of generators that carries an island's load.
# Origin: illustrative.
# Optimum: {"units": [0, 8, 3], "unreliability": 0.00011309163112}
model "Generating plant"

param peak = 48         # MW
param hours_short = 2.4 # a year: one day in ten years

component turbine { capacity = 20, mtbf = 1100 h, mttr = 60 h, cost = 13 }
component engine  { capacity = 8, mtbf = 1500 h, mttr = 40 h, cost = 8 }
component transformer { capacity = 30, mtbf = 25 y, mttr = 3 weeks, cost = 3 }

# Capacities add up in parallel, and a series passes the least.
system series(parallel(turbine, engine), transformer)
redundancy turbine in 0..5
redundancy engine in 0..10
redundancy transformer in 1..4

demand peak for 10%, 0.75 * peak for 50%, 0.5 * peak for 40%

constraint unavailability <= hours_short / 8760
minimize cost
