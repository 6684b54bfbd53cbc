# Made the network from-nothing. It starts from flat modules that never fire, so the search found
# every feature that it ends with.
name: from-nothing
seed: 1
network:
  start: flat
  modules: 128
search:
  population: 24
  generations: 24
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 10
validation:
  every: 8
