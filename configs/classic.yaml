# The original experiment, kept for reference. It is very slow, and one step size for all genes
# wrecks the seed's thresholds: see docs/training.md.
name: classic
seed: 1
network:
  start: seed
  modules: 6
  switch_off: [loop]
search:
  method: cma
  population: 1000
  generations: 500
  sigma: 0.05
  scales: {input: 1, shape: 1, taps: 1, bias: 1, padding: 1, midpoint: 1, loop: 1, flip: 1, weight: 1}
  diagonal: true
  elitist: true
fitness:
  height: 20
  pieces: standard
  games: 10
validation:
  games: 30
