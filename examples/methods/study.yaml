# The comparison of methods in docs/results.md: tetris-ne study examples/methods/study.yaml
config: small
seeds: 10
games: 0 # estimates by splitting, which are more precise for their time
vary:
  search.method: [cma, random, de, ga, cem]
