# Made the network best-10x20. Steered chains reach the top of the tall board, so it trains there.
name: best-10x20
seed: 1
network:
  start: seed
  modules: 128
search:
  population: 24
  generations: 30
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 20
  rollout: 2
  weight_rate: 0.2
validation:
  budget: 4_800_000
  every: 10
