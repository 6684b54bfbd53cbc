# Twelve modules, few enough to read. It grows to twice that, and is then cut down, which ends
# better than growing to twelve.
extends: evolve
name: small
network:
  modules: 24
  families: [square, loop, piece]
search:
  population: 48
fitness:
  boards: 24_576
  reach: 2
  rollout: 2
  new_modules: 2
  revised_modules: 0
  search_generations: 40
validation:
  every: 28
stages:
  - search: {generations: 10}
  - network: {modules: 12}
    search: {generations: 18}
