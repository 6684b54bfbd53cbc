# Made the network best-nes-30: real NES Tetris at 30 taps a second, with one piece known.
extends: best-nes-12
name: best-nes-30
network:
  # At this rate it is level 39 that ends the game, and not level 29.
  stretches: [130, 220, 230, 300, 320, 330]
fitness:
  taps: 30
