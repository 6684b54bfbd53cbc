# Made the network best-10x20. Importance sampling reaches the top of the tall board, so it trains there.
extends: evolve
name: best-10x20
network:
  modules: 256
  # Columns would halve its speed.
  families: [square, loop, piece, row]
fitness:
  height: 20
  reach: 2
  rollout: 2
  new_modules: 4
  revised_modules: 0
  search_generations: 24
validation:
  budget: 12_800_000
  every: 8
stages:
  - search: {generations: 24}
    fitness: {boards: 32_768}
  # By now the sample's noise is the limit.
  - search: {generations: 24}
    fitness: {boards: 98_304, rollout: 3, new_modules: 5, revised_modules: 3, weight_rate: 0.3}
