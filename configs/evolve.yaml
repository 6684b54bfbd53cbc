# The default: CMA-ES evolves whole modules against a critic, in about two minutes on two cores.
# Many short searches for new modules gain more than long ones, or than revising the present ones.
name: evolve
seed: 1
network:
  start: seed
  modules: 224
  families: [square, loop, piece, row, column]
search:
  method: cma
  population: 24
  generations: 18
  sigma: 0.15
  hold: []
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 10
  pieces: standard
  boards: 65_536
  new_modules: 14
  revised_modules: 0
  search_generations: 6
validation:
  budget: 640_000
  every: 9
