# Made the network from-nothing. It starts from flat modules that never fire, so the search found
# every feature that it ends with. Many seeds settle on a weak style of play instead, as 1 does.
name: from-nothing
seed: 2
network:
  start: flat
  modules: 96
  families: [square, loop, piece, row]
search:
  population: 24
  generations: 24
  sigma: 0.15
  whiten: true
  elitist: true
fitness:
  kind: judged
  height: 10
  boards: 65_536
validation:
  every: 6
