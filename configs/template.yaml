# A tetris-ne config: the default, explained. docs/configs.md lists every key.
# A line that begins with # shows a key that you may add.
extends: evolve          # what this file leaves out comes from that shipped config
name: my-run
seed: 1                  # the same config and seed give the same network

network:
  start: seed            # or flat, random, a name such as best-10x10, a file or a run
  modules: 224           # it grows to this size; then new modules push out the least useful
  # pin: [0, 4]          # modules of the start that must stay, as `inspect` numbers them
  families: [square, loop, piece, row, column]   # the first three play fastest; also sideways

search:                  # one search evolves one module
  method: cma            # or de, ga, cem; or random, the control
  population: 32
  generations: 30        # of the run: each judges new moves, and runs several searches
  sigma: 0.15            # the step size
  # scales: {taps: 1.5}  # a factor on the step of one kind of gene
  hold: []               # kinds of gene that stay as they are, such as [padding, loop]

fitness:
  kind: judged           # or played, which counts lines; the config `quick` has a search for that
  height: 10             # train on the board that the network is meant for
  pieces: standard       # or bag, nes, sz, or odds such as {I: 1, O: 1, T: 1, Z: 1.5, S: 1.5}
  # These five are keys of the judged kind alone:
  # boards: 16_384          # played in a generation, to teach the critic and to find near ties
  # replay: 4               # generations whose near-tied pairs are fitted together
  # new_modules: 3          # searches in a generation for a module to add
  # revised_modules: 4      # searches that evolve a present module again
  # search_generations: 10  # the length of each search

validation:              # real play, in the same game unless you say otherwise: it picks the champion
  every: 30              # generations

# Stages run in order. Each inherits the search and fitness above.
# stages:
#   - search: {generations: 20}
#   - search: {generations: 20, sigma: 0.1}
#     fitness: {height: 12}
