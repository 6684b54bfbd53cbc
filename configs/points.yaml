# Plays for points under the NES's scoring, with one piece known. About five minutes on two cores.
extends: evolve
name: points
network:
  modules: 96
fitness:
  height: 20
  scoring: nes
  boards: 24_576
  reach: 2
  rollout: 2
  replay: 3
  new_modules: 2
  revised_modules: 0
  search_generations: 12
validation:
  games: 200
  every: 16
stages:
  # Many cheap generations find the well.
  - search: {generations: 32}
    fitness: {boards: 8192}
  - network: {modules: 160}
    search: {generations: 20}
  # By now the sample's noise is the limit.
  - network: {modules: 224}
    search: {generations: 16}
    fitness: {boards: 49_152, weight_rate: 0.3}
