# Made the network best-10x10: evolve for longer, with row filters and longer rollouts.
name: best-10x10
seed: 1
network:
  start: seed
  modules: 128
  families: [square, loop, piece, row]
search:
  population: 24
  generations: 24
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 10
  rollout: 4
  weight_rate: 0.2
validation:
  budget: 3_200_000
  every: 6
