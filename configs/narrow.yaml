# The judged fitness, for a short time, on a board that can be solved. Under a minute on two cores.
# `tetris-ne solve RUN` then gives the champion's exact share of perfect play.
name: narrow
network:
  modules: 128
  families: [square, loop, piece, row, column]
search:
  population: 24
  generations: 10
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  recipe: 1
  boards: 65_536
  new_modules: 14
  revised_modules: 0
  search_generations: 6
  width: 4
  height: 5
validation:
  budget: 320_000
  every: 5
