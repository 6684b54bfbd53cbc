# The default: CMA-ES evolves whole modules against a critic, in under two minutes on two cores.
name: evolve
seed: 1
network:
  start: seed
  modules: 96
search:
  method: cma
  population: 24
  generations: 12
  sigma: 0.15
  hold: []
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 10
  pieces: standard
validation:
  every: 4
