# The comparison of methods in docs/results.md: tetris-ne study examples/methods/study.yaml
config: judged.yaml
seeds: 10
games: 300
vary:
  - search.method: [cma, de, ga, cem]
  # With every candidate an elite, nothing is selected: this is a random search of the same size.
  - search.method: [cem]
    search.elite_fraction: [1]
  - config: [played.yaml]
