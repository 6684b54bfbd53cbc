# Made the network best-10x10: evolve for longer, with every family, more boards and rollouts.
extends: evolve
name: best-10x10
network:
  modules: 256
  # Sideways loops play slowly, but see along a row, which no other family does.
  families: [square, loop, sideways, piece, row, column]
fitness:
  reach: 2
  rollout: 2
  new_modules: 4
  revised_modules: 0
  search_generations: 24
validation:
  budget: 6_400_000
  every: 12
stages:
  - search: {generations: 24}
    fitness: {boards: 32_768}
  - search: {generations: 48}
    fitness: {boards: 65_536, rollout: 3, new_modules: 6, revised_modules: 4, weight_rate: 0.3}
  # More boards gained nothing with seed 1, whose champion is from the stage before.
  - search: {generations: 36}
    fitness: {boards: 131_072, rollout: 3, new_modules: 6, revised_modules: 4, weight_rate: 0.3}
