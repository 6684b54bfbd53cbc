# Made the network best-10x10: evolve, with more modules, more time and steadier weights.
name: best-10x10
seed: 1
network:
  start: seed
  modules: 160
search:
  population: 24
  generations: 40
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 10
  rollout: 2
  weight_rate: 0.2
validation:
  budget: 3_200_000
  every: 10
