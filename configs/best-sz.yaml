# Made the network best-sz. S and Z games are short and vary little, so fitness is whole games.
name: best-sz
seed: 1
network:
  start: seed
  families: [square, loop]
search:
  population: 64
  sigma: 0.06
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
  whiten: true
  diagonal: false
fitness:
  height: 20
  pieces: sz
  games: 10
validation:
  games: 1000
  every: 30
stages:
  - network: {modules: 48}
    search: {generations: 30, sigma: 0.1}
    fitness: {games: 4}
  - repeat: 5
    network: {prune: 24, modules: 72}
    search: {generations: 30}
  - search: {generations: 60, mean_rate: 0.3, sigma: 0.03}
