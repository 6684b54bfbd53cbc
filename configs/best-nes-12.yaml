# Made the network best-nes-12: real NES Tetris at 12 taps a second, with one piece known.
extends: nes
name: best-nes-12
validation:
  games: 1000
stages:
  - search: {generations: 32}
    fitness: {boards: 8192}
  - network: {modules: 160}
    search: {generations: 24}
  - network: {modules: 256}
    search: {generations: 24}
    fitness: {boards: 49_152, weight_rate: 0.3, revised_modules: 2}
  # From here on the sample's noise is the limit.
  - search: {generations: 60}
    fitness: {boards: 98_304, reach: 2.5, weight_rate: 0.2, revised_modules: 2}
  - search: {generations: 20}
    fitness: {boards: 196_608, reach: 2.5, rollout: 3, weight_rate: 0.15, revised_modules: 2}
