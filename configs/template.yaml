# A tetris-ne config: the default, `evolve`, explained. docs/configs.md lists every key.
name: my-run
seed: 1                  # the same config and seed give the same network

network:
  start: seed            # a shipped name, a file or run relative to this config, flat or random
  modules: 96            # it grows to this size; then new modules push out the least useful
  families: [square, loop, piece]   # also row, column and sideways, which play more slowly

search:                  # one search evolves one module, or tunes all the weights
  method: cma            # or de, ga, cem
  population: 24
  generations: 12        # of the run: each judges new moves, and runs several searches
  sigma: 0.15            # the step size; `scales` adjusts it for each kind of gene
  hold: []               # kinds of gene that stay as they are, such as [padding, loop]
  whiten: true           # shape the steps of the weights by what they do to moves
  elitist: true          # a key of cma: its best candidate competes again

fitness:
  kind: judged           # a critic judges the network's close calls; `played` counts lines instead
  height: 10             # train on the board that the network is meant for
  pieces: standard       # sz, or odds such as {I: 1, O: 1, T: 1, Z: 1.5, S: 1.5, J: 1, L: 1}
  boards: 131_072        # played in a generation, to teach the critic and to find close calls
  new_modules: 8         # searches in a generation for a module to add
  revised_modules: 2     # searches that evolve a present module again
  search_generations: 12 # the length of each search

validation:              # real play, in the same game unless you say otherwise: it picks the champion
  every: 4               # generations

# Stages run in order. Each inherits the search and fitness above.
# stages:
#   - search: {generations: 20}
#   - search: {generations: 20}
#     fitness: {rollout: 2, weight_rate: 0.15}
