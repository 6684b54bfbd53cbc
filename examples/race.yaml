# A flat start that does not hang on its seed: nine short starts race, and the best goes on.
name: race
seed: 1
network:
  start: flat
  modules: 128
  families: [square, loop, piece, row, column]
search:
  population: 24
  generations: 20
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 10
  boards: 65_536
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
    fitness: {boards: 16_384, search_generations: 6}
  # The winner goes on with the settings above, at the size that it has reached.
  - {}
