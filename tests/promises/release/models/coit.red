# Erlang lives, with active or cold spares as the solver sees fit.
# Origin: after Coit (2003). The figures were not checked against the original.
# Optimum: {"units": [4, 2, 3, 3, 3, 2, 2, 2, 2, 3, 2, 2, 2, 2], "reliability": 0.987519797511}
model "Choice of standby strategy, after Coit"

param p = 0.99   # the chance that a standby switch works for the mission
mission 100 h

component S1 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 2, rate = 0.00532), cost = 1, weight = 3 }
  option b { lifetime = erlang(shape = 1, rate = 0.000726), cost = 1, weight = 4 }
  option c { lifetime = erlang(shape = 2, rate = 0.00499), cost = 2, weight = 2 }
  option d { lifetime = erlang(shape = 3, rate = 0.00818), cost = 2, weight = 5 }
}
component S2 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 3, rate = 0.00818), cost = 2, weight = 8 }
  option b { lifetime = erlang(shape = 1, rate = 0.000619), cost = 1, weight = 10 }
  option c { lifetime = erlang(shape = 2, rate = 0.00431), cost = 1, weight = 9 }
}
component S3 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 3, rate = 0.0133), cost = 2, weight = 7 }
  option b { lifetime = erlang(shape = 3, rate = 0.011), cost = 3, weight = 5 }
  option c { lifetime = erlang(shape = 3, rate = 0.0124), cost = 1, weight = 6 }
  option d { lifetime = erlang(shape = 2, rate = 0.00466), cost = 4, weight = 4 }
}
component S4 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 2, rate = 0.00741), cost = 3, weight = 5 }
  option b { lifetime = erlang(shape = 3, rate = 0.0124), cost = 4, weight = 6 }
  option c { lifetime = erlang(shape = 2, rate = 0.00683), cost = 5, weight = 4 }
}
component S5 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 1, rate = 0.000619), cost = 2, weight = 4 }
  option b { lifetime = erlang(shape = 2, rate = 0.00431), cost = 2, weight = 3 }
  option c { lifetime = erlang(shape = 3, rate = 0.00818), cost = 3, weight = 5 }
}
component S6 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 3, rate = 0.00436), cost = 3, weight = 5 }
  option b { lifetime = erlang(shape = 3, rate = 0.00567), cost = 3, weight = 4 }
  option c { lifetime = erlang(shape = 2, rate = 0.00268), cost = 2, weight = 5 }
  option d { lifetime = erlang(shape = 1, rate = 0.000408), cost = 2, weight = 4 }
}
component S7 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 3, rate = 0.0105), cost = 4, weight = 7 }
  option b { lifetime = erlang(shape = 2, rate = 0.00466), cost = 4, weight = 8 }
  option c { lifetime = erlang(shape = 2, rate = 0.00394), cost = 5, weight = 9 }
}
component S8 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 3, rate = 0.015), cost = 3, weight = 4 }
  option b { lifetime = erlang(shape = 1, rate = 0.00105), cost = 5, weight = 7 }
  option c { lifetime = erlang(shape = 3, rate = 0.0105), cost = 6, weight = 6 }
}
component S9 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 2, rate = 0.00268), cost = 2, weight = 8 }
  option b { lifetime = erlang(shape = 1, rate = 0.000101), cost = 3, weight = 9 }
  option c { lifetime = erlang(shape = 1, rate = 0.000408), cost = 4, weight = 7 }
  option d { lifetime = erlang(shape = 1, rate = 0.000943), cost = 3, weight = 8 }
}
component S10 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 3, rate = 0.0141), cost = 4, weight = 6 }
  option b { lifetime = erlang(shape = 2, rate = 0.00683), cost = 4, weight = 5 }
  option c { lifetime = erlang(shape = 1, rate = 0.00105), cost = 5, weight = 6 }
}
component S11 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 2, rate = 0.00394), cost = 3, weight = 5 }
  option b { lifetime = erlang(shape = 2, rate = 0.00355), cost = 4, weight = 6 }
  option c { lifetime = erlang(shape = 2, rate = 0.00314), cost = 5, weight = 6 }
}
component S12 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 1, rate = 0.00236), cost = 2, weight = 4 }
  option b { lifetime = erlang(shape = 2, rate = 0.00769), cost = 3, weight = 5 }
  option c { lifetime = erlang(shape = 3, rate = 0.0133), cost = 4, weight = 6 }
  option d { lifetime = erlang(shape = 3, rate = 0.011), cost = 5, weight = 7 }
}
component S13 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 2, rate = 0.00215), cost = 2, weight = 5 }
  option b { lifetime = erlang(shape = 3, rate = 0.00436), cost = 3, weight = 5 }
  option c { lifetime = erlang(shape = 3, rate = 0.00665), cost = 2, weight = 6 }
}
component S14 {
  strategy = any, switch = p
  option a { lifetime = erlang(shape = 3, rate = 0.011), cost = 4, weight = 6 }
  option b { lifetime = erlang(shape = 1, rate = 0.000834), cost = 4, weight = 7 }
  option c { lifetime = erlang(shape = 2, rate = 0.00355), cost = 5, weight = 6 }
  option d { lifetime = erlang(shape = 3, rate = 0.00436), cost = 6, weight = 9 }
}

system series(S1, S2, S3, S4, S5, S6, S7, S8, S9, S10, S11, S12, S13, S14)
redundancy all in 1..6

constraint cost <= 130
constraint weight <= 170
