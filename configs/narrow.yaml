# The default's method on a board that can be solved. Under a minute on two cores.
# `tetris-ne solve RUN` then gives the champion's exact share of perfect play.
extends: evolve
name: narrow
network:
  modules: 128
search:
  generations: 16
fitness:
  width: 4
  height: 5
  boards: 24_576
  reach: 2
  revised_modules: 0
  search_generations: 24
validation:
  every: 8
