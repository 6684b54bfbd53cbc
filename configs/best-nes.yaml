# Made the network best-nes: the NES's scoring and pieces, to be played with a preview.
extends: points
name: best-nes
network:
  clears: true
fitness:
  pieces: nes
validation:
  preview: 1
  line_limit: 230
  games: 400
  every: 8
stages:
  - search: {generations: 32}
    fitness: {boards: 8192}
  - network: {modules: 160}
    search: {generations: 24}
  # Shorter games show more of the stacking for each piece played.
  - network: {modules: 256}
    search: {generations: 40}
    fitness: {boards: 49_152, weight_rate: 0.3, line_limit: 120}
