# Weights tuned by play, on randomly proposed modules: a minute or two on two cores.
name: quick
seed: 1
network:
  start: seed
  modules: 32
search:
  method: cma
  population: 32
  generations: 60
  sigma: 0.05
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
  whiten: true
fitness:
  height: 8
  pieces: standard
  budget: 20_000
validation:
  height: 10
  every: 15
