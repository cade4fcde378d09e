# A block diagram: where do spares buy the most reliability within a budget?
model "Cooling water"
param budget = 40          # try another with --set budget=50
mission 1 y

# Each component is one place in the diagram. State a reliability, a failure_rate or an mtbf.
component intake { reliability = 0.99, cost = 6 }
component pump   { mtbf = 8 y, cost = 4 }
component grid   { failure_rate = 0.2 /y, cost = 5 }
component diesel { reliability = 0.9, cost = 9 }

# Blocks nest: series(...), parallel(...) and atleast(k, ...).
block power = parallel(grid, diesel)
system series(intake, pump, power)

# What may be chosen: how many like units stand in each place.
redundancy intake, pump in 1..4
redundancy diesel in 0..2

constraint cost <= budget
maximize reliability       # or: constraint reliability >= 99%, and minimize cost
