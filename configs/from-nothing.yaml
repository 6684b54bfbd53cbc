# Made the network from-nothing. It starts from flat modules that never fire, so the search found
# every feature that it ends with.
extends: evolve
name: from-nothing
network:
  start: flat
  modules: 128
fitness:
  replay: 1
validation:
  budget: 640_000
  every: 10
# About half of all starts settle on a weak style of play, near 700 lines.
race:
  starts: 7
stages:
  # With loops alone to choose from, more of them find the strong one.
  - network: {families: [loop]}
    search: {population: 24, generations: 10}
    fitness: {boards: 16_384, new_modules: 8, revised_modules: 2, search_generations: 6}
  # The winner goes on as the default does.
  - network: {modules: 224}
    search: {generations: 14}
    fitness: {replay: 4}
