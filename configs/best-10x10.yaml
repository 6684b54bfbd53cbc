# Made the network best-10x10: best-10x20, tuned to the short board. Modules on the piece alone
# may now join, and tell it how near the ceiling is.
name: best-10x10
seed: 1
network:
  start: best-10x20
search:
  population: 48
  sigma: 0.03
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
  whiten: true
  diagonal: false
  adapt_sigma: false
fitness:
  height: 10
  splitting: true
  budget: 30_000
validation:
  budget: 4_800_000
  every: 40
stages:
  - repeat: 3
    network: {prune: 12, modules: 100}
    search: {generations: 40, mean_rate: 0.25}
  - search: {generations: 80, mean_rate: 0.1}
