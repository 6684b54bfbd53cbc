# Made the network from-nothing. It starts from one flat module that never fires, so every
# feature that it ends with was proposed at random and kept by selection.
name: from-nothing
seed: 1
network:
  start: flat
  modules: 1
search:
  population: 48
  sigma: 0.05
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
  whiten: true
  diagonal: false
  adapt_sigma: false
fitness:
  height: 10
  splitting: true
  budget: 20_000
validation:
  budget: 1_000_000
  every: 40
stages:
  - repeat: 4
    network: {prune: 16, modules: 40}
    search: {generations: 20, sigma: 0.08}
    fitness: {height: 6, splitting: false, budget: 2_000}
  - repeat: 4
    network: {prune: 16, modules: 48}
    search: {generations: 20, mean_rate: 0.7}
    fitness: {height: 7, splitting: false, budget: 6_000}
  - search: {generations: 40, mean_rate: 0.4}
