# The judged fitness, for under a minute of one core.
name: methods
network:
  modules: 96
search:
  population: 24
  generations: 3
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  recipe: 1
  height: 10
validation:
  budget: 320_000
  every: 1
