# Made the network best-sz. Evolution levels off far lower in this game, so a critic teaches the
# weights by a gradient. Modules are grown and pruned in rounds.
name: best-sz
seed: 1
network:
  start: seed
  families: [square, loop, piece, row]
search:
  method: critic
  population: 80
  whiten: true
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
fitness:
  height: 20
  pieces: sz
  games: 4
validation:
  games: 1000
  every: 20
# Most critics settle on a weaker style of play, and it shows by the ninth stage.
race: {starts: 6, stages: 9}
stages:
  # The critic learns the game by playing it.
  - search: {guidance: 1, population: 20, sigma: 0.004, generations: 30, critic_rate: 0.005}
    fitness: &long {games: 20}
  - search: {guidance: 1, population: 20, sigma: 0.004, generations: 15, critic_rate: 0.003}
    fitness: *long
  - search: {guidance: 1, population: 20, sigma: 0.004, generations: 25, critic_rate: 0.002}
    fitness: *long
  - search: {guidance: 1, population: 20, sigma: 0.004, generations: 15, critic_rate: 0.0006}
    fitness: *long
  # The network grows, and imitates it.
  - network: {modules: 40}
    search: &imitate {guidance: 1, sigma: 0.02, generations: 2, critic_rate: 0.0005}
  - network: {prune: 8, modules: 80}
    search: *imitate
  - network: {prune: 12, modules: 112}
    search: *imitate
  # The network plays. Its steps must shrink as it grows, or its play can collapse.
  - network: {prune: 24, modules: 144}
    search: {sigma: 0.015, generations: 6, critic_rate: 0.002}
  - network: {prune: 24, modules: 144}
    search: {sigma: 0.015, generations: 3, critic_rate: 0.002}
  - repeat: 4
    network: {prune: 16, modules: 168}
    search: {sigma: 0.004, generations: 5, critic_rate: 0.0015}
  - repeat: 4
    network: {prune: 20, modules: 200}
    search: {sigma: 0.0025, generations: 10, critic_rate: 0.001}
  - repeat: 3
    network: {prune: 20, modules: 232}
    search: {sigma: 0.0015, generations: 10, critic_rate: 0.0006}
  - search: {sigma: 0.001, generations: 20, critic_rate: 0.0006}
  - search: {sigma: 0.0004, generations: 20, critic_rate: 0.0006}
  # By now the gradient's noise is the limit, so each step takes more games.
  - repeat: 6
    network: {prune: 24, modules: 256, families: [square, loop, piece, row, column]}
    search: {sigma: 0.0008, generations: 20, critic_rate: 0.0003}
    fitness: {games: 16}
  - search: {sigma: 0.0004, generations: 60, critic_rate: 0.0003}
    fitness: {games: 16}
  - search: {sigma: 0.0002, generations: 30, critic_rate: 0.0001}
    fitness: {games: 32}
  - search: {sigma: 0.00007, generations: 20, critic_rate: 0.0001}
    fitness: {games: 32}
