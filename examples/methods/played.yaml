# The played fitness, at about the cost of judged.yaml.
extends: quick
search:
  generations: 45
validation:
  budget: 320_000
  every: 15
