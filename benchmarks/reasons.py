"""How much of each shipped network's score its reasons explain, in its own game."""

import itertools

import tetris_ne
from tetris_ne.games.tetris.insight.reasons import LEARNED_PATTERN, fit_of
from tetris_ne.games.tetris.play.stretches import in_a_game
from tetris_ne.games.tetris.report.replay import replay
from tetris_ne.networks.network import player_of, rules_in

NAMES = [
    "small",
    "from-nothing",
    "best-10x10",
    "best-10x20",
    "best-sz",
    "best-nes",
    "best-marathon",
    "best-nes-12",
    "best-nes-30",
]
SEEDS = range(100, 105)
MOVES = 200  # of each seed's game

print("| network | explained | a learned pattern comes first |\n|---|---|---|")
for name in NAMES:
    network = tetris_ne.load_network(name)
    player = player_of(network)
    rules = rules_in(network)
    games = (itertools.islice(replay(player, rules, seed), MOVES) for seed in SEEDS)
    rivals = [frame.runner_up for game in games for frame in game if frame.runner_up]
    firsts = [rival.reasons[0].name for rival in rivals if rival.reasons]
    share = firsts.count(LEARNED_PATTERN) / len(firsts)
    explained = fit_of(in_a_game(player, 0, rules), rules).explained
    print(f"| `{name}` | {explained:.0%} | {share:.0%} |")
