# Made the network best-marathon, for the guideline's scoring, the bag and hold.
extends: points
name: best-marathon
network:
  clears: true
fitness:
  scoring: guideline
  pieces: bag
  hold: true
  weight_rate: 0.3
validation:
  pieces: bag
  games: 1000
  every: 8
stages:
  # Under the bag it soon finds the well. The guideline's scoring would let it settle for triples.
  - search: {generations: 32}
    fitness: {boards: 8192, scoring: nes}
  # But trouble is so rare there that it would never learn to dig out.
  - network: {modules: 160}
    search: {generations: 24}
    fitness: {pieces: standard}
  - network: {modules: 256}
    search: {generations: 24}
    fitness: {pieces: standard, boards: 49_152, weight_rate: 0.2}
