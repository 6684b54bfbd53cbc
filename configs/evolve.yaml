# The default: CMA-ES evolves whole modules against a critic, in about a minute on two cores.
name: evolve
seed: 1
network:
  start: seed
  modules: 224
  families: [square, loop, piece, row, column]
search:
  method: cma
  population: 32
  generations: 30
  sigma: 0.15
  hold: []
fitness:
  kind: judged
  height: 10
  pieces: standard
  boards: 16_384
  reach: 1.1
  replay: 4
  new_modules: 3
  revised_modules: 4
  search_generations: 10
  weight_rate: 0.5
validation:
  budget: 320_000
  every: 30
