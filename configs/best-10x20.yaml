# Made the network best-10x20. The board grows from stage to stage, and extra S and Z pieces
# stand in for the rows that it lacks. Modules on the piece alone are left out: they can tell
# rows apart, and would learn nothing about those that training never reaches.
name: best-10x20
seed: 1
network:
  start: seed
  families: [square, loop]
search:
  population: 48
  sigma: 0.035
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
  whiten: true
  diagonal: false
  adapt_sigma: false
fitness:
  height: 13
  pieces: {I: 1, O: 1, T: 1, Z: 1.15, S: 1.15, J: 1, L: 1}
  splitting: true
  budget: 40_000
validation:
  height: 20
  pieces: standard
  budget: 8_000_000
  every: 60
stages:
  - network: {modules: 48}
    search: {generations: 30, sigma: 0.05}
    fitness:
      height: 7
      pieces: &more_s_and_z {I: 1, O: 1, T: 1, Z: 1.3, S: 1.3, J: 1, L: 1}
      splitting: false
      budget: 10_000
  - repeat: 3
    network: {prune: 16, modules: 72}
    search: {generations: 30, mean_rate: 0.4}
    fitness: {height: 10, pieces: *more_s_and_z, budget: 20_000}
  - repeat: 3
    network: {prune: 14, modules: 84}
    search: {generations: 40, mean_rate: 0.3, sigma: 0.03}
  - search: {generations: 60, mean_rate: 0.18}
  - search: {generations: 60, mean_rate: 0.1}
