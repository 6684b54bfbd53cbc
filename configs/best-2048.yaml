# Made the network best-2048.
extends: "2048"
name: best-2048
validation:
  games: 2000
  # Near generations differ by less than these games can tell.
  every: 112
stages:
  - search: {generations: 32}
    fitness: {boards: 32_768, reach: 3, new_modules: 4, revised_modules: 0, weight_rate: 0.5}
  - search: {generations: 48}
    fitness: {boards: 49_152, reach: 1.5, new_modules: 2, revised_modules: 2, weight_rate: 0.4}
  # By now the sample's noise is the limit.
  - search: {generations: 96}
    fitness: {boards: 98_304, games: 1024, reach: 1.5, new_modules: 1, revised_modules: 3}
  - search: {generations: 64}
    fitness: {boards: 196_608, games: 1024, reach: 1.5, new_modules: 2, weight_rate: 0.2}
  - search: {generations: 96}
    fitness:
      boards: 196_608
      games: 2048
      reach: 1.2
      new_modules: 3
      search_generations: 12
      weight_rate: 0.2
