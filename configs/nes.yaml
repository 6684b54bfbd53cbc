# Real NES Tetris at 12 taps a second, with one piece known. About ten minutes on two cores.
extends: points
name: nes
fitness:
  taps: 12
