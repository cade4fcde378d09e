# A repairable plant: what is the cheapest design that is up often enough?
model "Compressed air"
param target = 99.95%      # try another with --set target=99.99%

defaults { mttr = 24 h }   # for each component that states no repair time of its own

# Two compressors must run, and one crew repairs them, one at a time.
component compressor { mtbf = 6 months, need = 2, crews = 1, cost = 40 }
component dryer      { mtbf = 2 y, cost = 12 }
component controller { mtbf = 5 y, mttr = 4 h, cost = 5 }

system series(compressor, dryer, controller)

redundancy compressor in 2..5
redundancy dryer, controller in 1..3

constraint availability >= target
minimize cost              # or put a price on downtime: minimize cost + 1e5 * unavailability
