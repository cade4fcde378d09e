# A fault tree with costs and a common cause: a storage tank overflows.
# Origin: illustrative.
# Optimum: {"units": [2, 1, 1, 1, 1, 1, 2, 1, 1, 2], "unreliability": 0.000433198879795}
model "Tank overflow"

param budget = 36

# An event's units are like devices, and it occurs when all have failed.
defaults { cost = 0 }
event gauge    { probability = 0.05, cost = 2 }
event alarm    { probability = 0.01, cost = 1 }
event operator { probability = 0.1 }
event switch_a { probability = 0.03 }
event switch_b { probability = 0.03 }
event switch_c { probability = 0.03 }
event relay    { probability = 0.004, cost = 3 }
event valve    { probability = 0.02, cost = 8 }
event "pump trip" { probability = 0.06, cost = 5 }
event blackout { probability = 0.002, cost = 6 }

gate "no manual stop" = or(gauge, alarm, operator)
gate "level missed" = vote(2, switch_a, switch_b, switch_c)
gate "flow goes on" = and(valve, "pump trip")
gate "no automatic stop" = or("level missed", relay, "flow goes on")
gate overflow = and("no manual stop", "no automatic stop")
top overflow

cause blackout hits alarm, relay

redundancy gauge, alarm, relay, valve, blackout in 1..3
redundancy "pump trip" in 0..2

constraint cost <= budget
