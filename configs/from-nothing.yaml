# Made the network from-nothing. It starts from flat modules that never fire, so the search found
# every feature that it ends with.
name: from-nothing
seed: 1
network:
  start: flat
  modules: 128
  families: [square, loop, piece, row, column]
search:
  population: 24
  generations: 18
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  recipe: 1
  height: 10
  boards: 65_536
  new_modules: 14
  revised_modules: 0
  search_generations: 6
validation:
  budget: 640_000
  every: 10
# About half of all starts settle on a weak style of play, near 700 lines.
race:
  starts: 9
stages:
  # With loops alone to choose from, more of them find the strong one.
  - network: {families: [loop]}
    search: {generations: 10}
    fitness: {boards: 16_384, new_modules: 8, revised_modules: 2}
  # The winner goes on with the settings above.
  - network: {modules: 224}
