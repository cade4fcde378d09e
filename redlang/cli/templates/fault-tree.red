# A fault tree: which parts should be backed up, to make the top event least likely?
model "Tank overflows"
param budget = 30          # try another with --set budget=40
mission 1 y

# A basic event is the failure of a part. With several units, it occurs only if all of them fail.
event level_switch { failure_rate = 5e-6 /h, cost = 2 }
event transmitter  { failure_rate = 1e-5 /h, cost = 3 }
event inlet_valve  { probability = 0.02, cost = 6 }
event controller   { probability = 0.005, cost = 8 }
event power_cut    { probability = 1e-4, cost = 0 }

# Gates: and(...), or(...), vote(k, ...), not(...) and xor(...).
gate not_detected = and(level_switch, transmitter)
top or(not_detected, controller, inlet_valve)

# A common cause fails all the units of what it hits.
cause power_cut hits transmitter, controller

redundancy level_switch, transmitter, inlet_valve, controller in 1..3
constraint cost <= budget
