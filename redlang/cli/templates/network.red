# A network: which links should be built, or doubled, so that all sites stay joined?
model "Four sites"
param budget = 30          # try another with --set budget=40

# Each link is carried by a component.
component north_east { availability = 99.5%, cost = 4 }
component east_south { availability = 99%, cost = 3 }
component south_west { availability = 99.5%, cost = 5 }
component west_north { availability = 98%, cost = 2 }
component across     { availability = 99.9%, cost = 8 }

network connects all {     # or: network from north to south
  north_east: north -- east
  east_south: east -- south
  south_west: south -- west
  west_north: west -- north
  across: north -- south
}

redundancy all in 0..2     # with no unit, a link is not built
constraint cost <= budget
maximize availability
