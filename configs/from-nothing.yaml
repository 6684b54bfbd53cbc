# Made the network from-nothing. It starts from flat modules that never fire, so the search found
# every feature that it ends with.
extends: evolve
name: from-nothing
network:
  start: flat
  modules: 64
fitness:
  reach: 2
  replay: 1
validation:
  budget: 640_000
  every: 12
# About one start in four settles on a weak style of play, near 1,000 lines.
race:
  starts: 4
  stages: 2
stages:
  # On a narrow board most starts find the strong style. At the full width few do.
  - network: {families: [square, loop, piece]}
    search: {population: 24, generations: 9}
    fitness: {width: 5, boards: 16_384, new_modules: 8, revised_modules: 2, search_generations: 6}
  - network: {families: [square, loop, piece]}
    search: {population: 24, generations: 3}
    fitness: {boards: 16_384, new_modules: 8, revised_modules: 2, search_generations: 6}
  # The winner grows to the default's size.
  - network: {modules: 224}
    search: {generations: 12}
    fitness: {boards: 24_576, replay: 4, revised_modules: 0, search_generations: 24}
