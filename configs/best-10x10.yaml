# Made the network best-10x10: evolve for longer, with more modules, more boards and rollouts.
name: best-10x10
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
  height: 10
  rollout: 2
  new_modules: 12
  weight_rate: 0.2
validation:
  budget: 6_400_000
  every: 12
stages:
  - {}
  # A full network takes in little, so each round first makes room.
  - repeat: 6
    network: {prune: 40, modules: 256}
    search: {generations: 4}
    fitness: {boards: 262_144}
  - repeat: 3
    network: {prune: 24, modules: 256}
    search: {generations: 4}
    fitness: {boards: 524_288, rollout: 4, weight_rate: 0.15}
