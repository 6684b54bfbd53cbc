# Made the network best-sz. S and Z games are short and vary little, so fitness is whole games.
name: best-sz
seed: 1
network:
  start: seed
  families: [square, loop, piece, row, column]
search:
  population: 64
  sigma: 0.04
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
  whiten: true
  diagonal: false
  adapt_sigma: false
fitness:
  height: 20
  pieces: sz
  games: 8
validation:
  games: 1000
  every: 30
stages:
  - network: {modules: 64}
    search: {generations: 30, sigma: 0.08}
    fitness: {games: 4}
  - repeat: 6
    network: {prune: 30, modules: 100}
    search: {generations: 30, mean_rate: 0.7}
  - search: {generations: 60, mean_rate: 0.3, sigma: 0.02}
