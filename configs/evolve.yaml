# The default: CMA-ES evolves whole modules against a critic, in about a minute on two cores.
name: evolve
seed: 1
network:
  start: seed
  modules: 224
  families: [square, loop, piece, row, column]
search:
  method: cma
  population: 48
  generations: 18
  sigma: 0.15
  hold: []
fitness:
  kind: judged
  recipe: 2
  height: 10
  pieces: standard
  boards: 24_576
  replay: 4
  new_modules: 4
  revised_modules: 0
  search_generations: 14
  weight_rate: 0.5
validation:
  budget: 320_000
  every: 18
