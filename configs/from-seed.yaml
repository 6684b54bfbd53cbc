# From the seed network past the record at height 10, in about 15 minutes of one core. Modules are
# grown, tuned and pruned in rounds.
name: from-seed
seed: 1
network:
  start: seed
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
  budget: 2_400_000
  every: 30
stages:
  - network: {modules: 48}
    search: {generations: 30}
    fitness:
      height: 7
      pieces: {I: 1, O: 1, T: 1, Z: 1.3, S: 1.3, J: 1, L: 1}
      splitting: false
      budget: 10_000
  - repeat: 4
    network: {prune: 16, modules: 72}
    search: {generations: 30, mean_rate: 0.4}
  - search: {generations: 60, mean_rate: 0.2}
  - search: {generations: 60, mean_rate: 0.1}
