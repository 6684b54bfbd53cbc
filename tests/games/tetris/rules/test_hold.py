import json
from collections import Counter
from pathlib import Path

import definition
import numpy as np
import pytest
from common import TINY, lively_genes, rough_board, uses_tensorflow

import tetris_ne
from tetris_ne.env import Policy, TetrisEnv, action_mask
from tetris_ne.games.tetris.evaluation.matches import TetrisMatch, TetrisMatchFile
from tetris_ne.games.tetris.play.backends import BACKENDS, backend_named, choices
from tetris_ne.games.tetris.rules.afterstates import padded
from tetris_ne.games.tetris.rules.baselines import BASELINES
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECES, SWAP
from tetris_ne.games.tetris.rules.records import games_on, new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import after_dealing, after_locking
from tetris_ne.support.seeds import ENDLESS, game_keys

SEED = tetris_ne.load_network("seed").genes


def dt10_by_definition(height):
    weights = np.array(BASELINES["dt10"].weights)

    def worth(boards):
        return weights @ definition.features(*boards, height)[:9]

    def lasting_worth(after):
        return weights[2:] @ definition.features([1], after, after, height)[2:9]

    return worth, lasting_worth


def stream(rules, game):
    """Yield the pieces of a game of seed 0, as they come without a hold."""
    state = new_games(game_keys(0, np.array([game])))[0]
    while True:
        state = after_dealing(state, rules)
        yield PIECES[state["piece"][0]]
        state = after_locking(state, state["rows"], rules)


def game_by_definition(pieces, height, preview, expand, most):
    """Return the lines and the placed pieces of dt10."""
    player = *dt10_by_definition(height), expand
    queue = [next(pieces), next(pieces)]
    rows, held, can_swap = [], None, True
    lines = placed = 0
    while placed < most:
        known = queue[1] if preview else None
        choice = definition.choice_with_hold(rows, queue[0], known, held, can_swap, height, *player)
        if choice is None:
            break
        can_swap = choice != "swap"
        if choice == "swap":
            queue, held = [held, queue[1]] if held else [queue[1], next(pieces)], queue[0]
            continue
        _, locked, rows = list(definition.placements(rows, queue[0], height))[choice]
        queue = [queue[1], next(pieces)]
        lines += locked.count(1023)
        placed += 1
    return lines, placed


@pytest.mark.parametrize(
    ("rules", "most"),
    [({}, 40), ({"pieces": "bag"}, 20), ({"pieces": "bag", "preview": 1, "expand": 2}, 9)],
    ids=str,
)
def test_whole_games_follow_the_definition(rules, most):
    plain = Rules(pieces=rules.get("pieces", "standard"))
    preview, expand = rules.get("preview"), rules.get("expand", 34)
    games = [game_by_definition(stream(plain, i), 4, preview, expand, most) for i in range(3)]
    lines, placed = zip(*games, strict=True)
    found = tetris_ne.evaluate("dt10", height=4, hold=True, games=3, max_pieces=most, **rules)
    assert (found.lines, found.pieces) == (list(lines), sum(placed))


def network_cases(preview):
    """Return a small network, some games of one move, and the definition's choice in each."""
    rng = np.random.default_rng(1)
    genes = np.vstack([SEED[[0, 1]], lively_genes(rng, 1)])
    genes[2, [0, 1, 22, 31]] = 0.5, 0.1, 0.48, 0.51  # a row filter on s′, which sees cleared lines

    def worth(boards):
        return definition.score(genes.tolist(), boards)

    def lasting_worth(after):
        return definition.score(genes[1:].tolist(), [None, after, after])

    games, expected = [], []
    for case in range(24):
        if case % 2 == 0:
            rows = [row & int(rng.integers(1024)) or 1 for row in rough_board(rng, 4)]
            drawn = rng.integers(7, size=3)
        # Each board comes twice, with the two pieces of the choice in either order.
        piece, other = drawn[:2] if case % 2 else drawn[1::-1]
        known, held = (drawn[2], other) if case % 4 < 2 else (other, NO_PIECE)
        known, can_swap = known if preview else NO_PIECE, case % 7 > 0
        state = {"piece": piece, "next": known, "held": held, "can_swap": can_swap}
        games.append(games_on(padded([rows]), **state))
        letters = [(*PIECES, None)[each] for each in (piece, known, held)]
        choice = definition.choice_with_hold(rows, *letters, can_swap, 4, worth, lasting_worth, 2)
        expected.append({"swap": SWAP, None: -1}.get(choice, choice))
    return genes, np.concatenate(games), expected


@uses_tensorflow
@pytest.mark.parametrize("preview", [0, 1])
def test_a_networks_choice_follows_the_definition_on_both_backends(preview):
    genes, games, expected = network_cases(preview)
    rules = Rules(4, hold=True, preview=preview, expand=2 if preview else None)
    for name in BACKENDS:
        assert choices(backend_named(name)([genes]), games, rules).tolist() == expected
    assert len(set(zip(np.equal(expected, SWAP), games["held"] >= 0, strict=True))) == 4


@pytest.mark.parametrize("name", ["seed", "best-10x10", "best-10x20", "best-sz", "random"])
def test_it_swaps_only_for_a_higher_score_on_boards_of_any_height(name):
    rng = np.random.default_rng(2)
    is_random = name == "random"
    network = (
        tetris_ne.Network(lively_genes(rng, 40)) if is_random else tetris_ne.load_network(name)
    )
    weights = [module.weight for module in network.modules]
    policy, scored = Policy(network), backend_named("compiled")([network.genes])
    swaps = 0
    for _ in range(100):
        rows = rough_board(rng, 17)
        piece, held = rng.integers(7, size=2)
        best = []
        for each in (piece, held):
            boards = [b for b in definition.placements(rows, PIECES[each], 20) if b]
            best.append(max(weights @ scored.outputs(np.array(boards), Rules())))
        board = np.array(definition.grid(rows))
        action = policy({"board": board, "piece": piece, "held": held, "can_swap": 1})
        assert (action == SWAP) == (best[1] > best[0])
        swaps += action == SWAP
    assert 20 < swaps < 60


def test_a_tie_keeps_the_piece_and_a_game_ends_only_when_neither_fits():
    indifferent = {"constant": 1}
    assert not tetris_ne.score(indifferent, [], "T", held="I")["swap"]
    only_a_well = [0b0111111111] * 4
    found = tetris_ne.score(indifferent, only_a_well, "T", held="I", height=4)
    assert (found["swap"], found["choice"]) == (True, [0, 9])
    found = tetris_ne.score(indifferent, only_a_well, "T", held="O", height=4)
    assert (found["swap"], found["choice"]) == (False, None)
    # With nothing held, the unseen piece is a risk that is taken only when there is no other way.
    assert tetris_ne.score(indifferent, only_a_well, "T", hold=True, height=4)["swap"]
    assert not tetris_ne.score(indifferent, only_a_well, "I", hold=True, height=4)["swap"]


def test_weights_that_would_take_a_fatal_placement_take_none_with_a_hold():
    Path("high.dat").write_text("0\n1\n1\n1 1\n")  # the higher the landing, the better
    assert tetris_ne.score("high.dat", [1], "I", height=4)["choice"] is None
    assert tetris_ne.score("high.dat", [1], "I", held="I", height=4)["choice"] == [0, 1]


@pytest.mark.parametrize("preview", [0, 1])
def test_the_environment_swaps_once_for_each_piece_and_shows_no_more_than_it_may(preview):
    env, rng = TetrisEnv(height=4, hold=True, preview=preview), np.random.default_rng(0)
    seen = Counter()
    for game in range(60):
        observation, info = env.reset(seed=0, options={"game": game})
        pieces = stream(Rules(), game)
        queue, held, can_swap, over = [next(pieces), next(pieces)], None, True, False
        while True:
            rows = (observation["board"][::-1] @ (1 << np.arange(10))).tolist()
            shown = {"piece": PIECES.index(queue[0]), "can_swap": can_swap}
            shown |= {"held": PIECES.index(held) if held else 7}
            shown |= {"next": PIECES.index(queue[1])} if preview else {}
            assert {key: observation[key] for key in observation.keys() - {"board"}} == shown
            other = held or (queue[1] if preview else None)
            may_swap = can_swap and (not other or any(definition.placements(rows, other, 4)))
            assert info["action_mask"][SWAP] == may_swap
            assert over == (not may_swap and not any(definition.placements(rows, queue[0], 4)))
            assert (action_mask(observation) == info["action_mask"]).all()
            seen[bool(held), can_swap, may_swap] += 1
            if over:
                break
            action = rng.choice(np.flatnonzero(info["action_mask"]))
            observation, _, over, _, info = env.step(action)
            can_swap = action != SWAP
            if can_swap:
                queue = [queue[1], next(pieces)]
            else:
                queue, held = [held, queue[1]] if held else [queue[1], next(pieces)], queue[0]
    assert len(seen) == 4 + preview


def test_the_swaps_afterstate_is_the_board_as_it_is_and_a_second_swap_ends_the_game():
    env = TetrisEnv(hold=True, render_mode="ansi")
    env.reset(seed=0)
    board = env.step(0)[0]["board"]
    np.testing.assert_array_equal(env.afterstates()[SWAP], np.dstack([0 * board, board, board]))
    assert env.step(SWAP)[1:3] == (0, False)
    assert ", held " in env.render()
    assert env.step(SWAP)[2]


def test_splitting_keeps_the_held_piece():
    played = tetris_ne.evaluate("seed", games=4000, height=4, hold=True).mean
    estimated = tetris_ne.estimate("seed", seconds=0.5, height=4, hold=True).mean
    assert estimated == pytest.approx(played, rel=0.1)
    assert played > 2 * tetris_ne.evaluate("seed", games=4000, height=4).mean


def test_a_saved_evaluation_keeps_the_held_piece(cli):
    rules, compiled = Rules(5, hold=True), backend_named("compiled")
    match = TetrisMatch(SEED, rules, count=1, seed=0, stop=None, backend=compiled)
    games = new_games(game_keys(0, np.arange(1)), stop=9)
    compiled([SEED]).advance(games, rules, lambda _: None)
    games["stop"] = ENDLESS
    with TetrisMatchFile(Path("games.json"), match):
        match.begun = 1
        match.record(np.arange(1), games[0])
    saved = Path("games.json").read_text()
    words = ["evaluate", "seed", "--height", 5, "--games", 1, "--json", "--out", "games.json"]
    assert "hold True, not False" in cli(*words).err
    whole = tetris_ne.evaluate("seed", height=5, games=1, hold=True)
    assert json.loads(cli(*words, "--hold").out)["lines"] == whole.lines
    Path("games.json").write_text(saved.replace('"held": ', '"held": 1'))
    assert "not one that could be under way" in cli(*words, "--hold").err


def test_the_played_fitness_trains_with_it_and_watch_shows_the_held_piece(cli):
    config = TINY | {"fitness": {"height": 4, "hold": "yes", "budget": 100}}
    run = tetris_ne.train(config, settings={"search.generations": 1})
    assert run.best.game == {"height": 4, "pieces": "standard", "hold": True}
    shown = cli("watch", run.folder).out
    played = tetris_ne.evaluate(run.best, as_trained=True, games=1, max_pieces=200)
    assert f"{played.lines[0]} lines in {played.pieces} pieces." in shown
    assert f"held {next(stream(Rules(), 0))}" in shown.splitlines()[0]
    assert "held" not in cli("watch", run.folder, "--no-hold").out
    words = "height 4, standard pieces, hold"
    assert words in cli("evaluate", run.folder, "--as-trained", "--games", 2).out


def test_the_policy_gradient_refuses_it():
    gradient = {"search": {"method": "critic"}, "fitness": {"games": 2, "hold": True}}
    with pytest.raises(tetris_ne.InputError, match="nor a hold"):
        tetris_ne.train(gradient)


@pytest.mark.parametrize("value", ["false", 2, [True, False], np.ones(2)], ids=repr)
def test_hold_is_true_or_false(value):
    with pytest.raises(tetris_ne.InputError, match="hold must be true or false"):
        tetris_ne.evaluate("seed", hold=value)
