# Made the network best-10x20. Steered chains reach the top of the tall board, so it trains there.
name: best-10x20
seed: 1
network:
  start: seed
  modules: 256
  families: [square, loop, piece, row, column]
search:
  population: 24
  generations: 24
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  recipe: 1
  height: 20
  rollout: 2
  new_modules: 12
  weight_rate: 0.2
# No affordable validation tells such networks apart, so the last one is taken.
validation:
  budget: 1_600_000
  every: 40
stages:
  - {}
  # A full network takes in little, so each round first makes room.
  - repeat: 4
    network: {prune: 40, modules: 256}
    search: {generations: 4}
    fitness: {boards: 262_144}
