# A pumping station whose parts come from a CSV catalogue.
# Origin: illustrative.
# Optimum: {"units": [3, 5, 3, 1, 3], "unreliability": 0.00040655311548}
model "Pumping station"

param budget = 60000

# `redlang models pump_station.csv` prints the table.
components from "pump_station.csv"

system series(intake, pump, parallel(valve, bypass), controller)

redundancy pump in 2..6 mixed
redundancy bypass in 0..1
redundancy all in 1..3

constraint cost <= budget
constraint footprint: weight + 150 * units(pump) <= 2600
