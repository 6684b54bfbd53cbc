# Real NES Tetris at 12 taps a second, with one piece known. About five minutes on two cores.
extends: points
name: nes
network:
  clears: true
  # Each speed is another game, and so are the last lines before the next.
  stretches: [120, 130, 200, 220, 230]
fitness:
  taps: 12
validation:
  every: 20
stages:
  - search: {generations: 32}
    fitness: {boards: 8192}
  - network: {modules: 160}
    search: {generations: 24}
  - network: {modules: 256}
    search: {generations: 24}
    fitness: {boards: 49_152, weight_rate: 0.3, revised_modules: 2}
