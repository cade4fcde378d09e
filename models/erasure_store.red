# An erasure-coded store: the fewest disks that give a stripe eleven nines.
# Origin: illustrative.
# Optimum: {"units": [15], "unreliability": 8.01065821541e-13}
model "Erasure-coded store"

param data = 10         # any so many shards rebuild a stripe
param rebuild = 2 d
mission 1 y

# With mttr in a model of reliability, lost shards are rebuilt until too few are left.
component shard {
  need = data, crews = 1
  option desktop    { failure_rate = 6% /y, mttr = rebuild, cost = 200 }
  option enterprise { failure_rate = 1.5% /y, mttr = rebuild, cost = 220 }
}

system shard
redundancy shard in data..data + 10

constraint unreliability <= 1e-11
minimize cost
