# Twelve modules, few enough to read. It grows to twice that, and is then cut down, which ends
# better than growing to twelve.
extends: evolve
name: small
network:
  modules: 24
  families: [square, loop, piece]
fitness:
  rollout: 2
  new_modules: 4
  search_generations: 40
stages:
  - search: {generations: 8}
  - network: {modules: 12}
    search: {generations: 16}
