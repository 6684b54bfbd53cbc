# The default recipe, cut short, on a board that can be solved. Under a minute on two cores.
# `tetris-ne solve RUN --as-trained` then gives the champion's exact share of perfect play.
extends: evolve
name: narrow
network:
  modules: 128
search:
  generations: 10
fitness:
  width: 4
  height: 5
validation:
  budget: 320_000
  every: 5
