# The same method on 2048, from a count of the tiles. A few minutes on two cores.
name: "2048"
game: "2048"
network:
  modules: 256
search:
  population: 32
fitness:
  search_generations: 8
validation:
  every: 8
stages:
  # Rivals from far behind teach it when a merge is not worth making.
  - search: {generations: 32}
    fitness: {boards: 32_768, reach: 3, new_modules: 4, revised_modules: 0, weight_rate: 0.5}
  - search: {generations: 40}
    fitness: {boards: 49_152, reach: 1.5, new_modules: 2, revised_modules: 2, weight_rate: 0.4}
