"""Points and the line limit, against a reading of docs/rules.md that counts one clear at a time."""

import json

import numpy as np
import pytest
from common import BRIEF, FIXTURES, TINY

import tetris_ne
from tetris_ne import InputError
from tetris_ne.env import Policy, TetrisEnv, TetrisVectorEnv
from tetris_ne.evaluation.players import load_player
from tetris_ne.evaluation.statistics import mean_interval
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.report.replay import replay
from tetris_ne.games.tetris.rules import turn
from tetris_ne.games.tetris.rules.records import games_on, new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.seeds import game_keys

SEED = tetris_ne.load_network("seed").genes
SCORINGS = ["nes", "guideline", [10, 40, 90, 160], [0.1, 0, 0.7, 2.5]]
# On so narrow a board every kind of clear is common, and so is death.
NARROW = {"width": 4, "height": 14}
WELL = ["#########."] * 4


def points_for(scoring, cleared, lines_before):
    if not cleared:
        return 0
    if scoring == "nes":
        lines = lines_before + cleared
        level = 18 if lines < 130 else lines // 10 + 6
        return [40, 100, 300, 1200][cleared - 1] * (level + 1)
    if scoring == "guideline":
        return [100, 300, 500, 800][cleared - 1] * (lines_before // 10 + 1)
    return scoring[cleared - 1]


def clears_of(game, limit, **rules):
    """Return the lines that each of the seed's moves clears, in the game without points."""
    env = TetrisEnv(**rules)
    policy = Policy("seed")
    observation, _ = env.reset(seed=0, options={"game": game})
    clears = []
    is_over = False
    while not is_over and sum(clears) < limit:
        observation, lines, is_over, _, _ = env.step(policy(observation))
        clears.append(int(lines))
    return clears


def rewards_of(scoring, clears):
    return [points_for(scoring, lines, sum(clears[:move])) for move, lines in enumerate(clears)]


@pytest.mark.parametrize(("cleared", "expected"), [(1, 197_240), (4, 1_503_600)])
def test_a_game_of_one_kind_of_clear_gives_the_known_total(cleared, expected):
    before = np.arange(0, 230, cleared)
    points = Rules(scoring="nes").payoff.points(np.full(len(before), cleared), before)
    assert points.sum() == expected


@pytest.mark.parametrize("scoring", SCORINGS)
def test_both_turns_give_every_clear_its_points_at_every_level(scoring):
    rules = Rules(scoring=scoring, line_limit=1000)
    cleared, before = np.mgrid[1:5, 0:260].reshape(2, -1)
    rows = np.zeros((len(cleared), 20), np.uint16)
    rows[:, :4] = np.where(np.arange(4) < cleared[:, None], 511, 255)
    games = games_on(rows, piece=0)
    games["lines"] = before
    plain = turn.after_placing(games, np.full(len(games), 9), rules)
    wants_lines = load_player({"lines": 1}).player
    backend_named("compiled")([wants_lines]).advance(games[None], rules, id)
    expected = [points_for(scoring, *each) for each in zip(cleared, before, strict=True)]
    for played in (plain, games):
        assert played["points"].tolist() == expected
        assert played["tetrises"].tolist() == (cleared == 4).tolist()


@pytest.mark.parametrize("scoring", SCORINGS)
def test_whole_games_end_at_the_limit_with_the_sum_of_their_clears(scoring):
    games = [clears_of(game, 60, **NARROW) for game in range(30)]
    found = tetris_ne.evaluate("seed", games=30, scoring=scoring, line_limit=60, **NARROW)
    points = [sum(rewards_of(scoring, clears)) for clears in games]
    lines = list(map(sum, games))
    assert found.points == pytest.approx(points, rel=1e-12)
    assert (found.mean, found.median) == pytest.approx((np.mean(points), np.median(points)))
    assert found.lines == lines and max(lines) > 60
    assert 0 < found.finished == sum(each >= 60 for each in lines) < 30
    assert 0 < found.tetris_rate == 4 * sum(clears.count(4) for clears in games) / sum(lines)
    assert (found.truncated, found.pieces) == (0, sum(map(len, games)))


@pytest.mark.parametrize(("scoring", "limit"), [("nes", 230), ("guideline", 150), ("1,2,3,9", 150)])
def test_a_scoring_has_its_usual_limit(scoring, limit):
    found = tetris_ne.evaluate("seed", games=3, scoring=scoring)
    assert all(limit <= lines < limit + 4 for lines in found.lines)
    assert Rules(scoring=scoring) == Rules(scoring=scoring, line_limit=limit)


def test_a_game_that_finishes_with_its_last_allowed_piece_is_not_cut_short():
    pieces = len(clears_of(0, 20))
    for player in ("seed", Policy("seed")):
        whole = tetris_ne.evaluate(player, games=1, line_limit=20, max_pieces=pieces)
        cut = tetris_ne.evaluate(player, games=1, line_limit=20, max_pieces=pieces - 1)
        assert (whole.finished, whole.truncated, cut.finished, cut.truncated) == (1, 0, 0, 1)


def test_play_that_restarts_goes_on_past_the_limit():
    games = new_games(game_keys(0, np.arange(1)), stop=200)
    backend_named("compiled")([SEED]).advance(games, Rules(line_limit=5), id, restart=True)
    assert games["lines"] > 70


def test_the_environments_reward_points_and_end_at_the_limit():
    rules = {"scoring": "guideline", "line_limit": 25, **NARROW}
    clears = clears_of(0, 25, **NARROW)
    assert sum(clears) >= 25
    single, vector, policy = TetrisEnv(**rules), TetrisVectorEnv(1, **rules), Policy("seed")
    observation, _ = single.reset(seed=0)
    vector.reset(seed=0)
    for move, points in enumerate(rewards_of("guideline", clears), start=1):
        action = policy(observation)
        observation, *outcome, info = single.step(action)
        assert outcome == [points, move == len(clears), False]
        assert [each[0] for each in vector.step([action])[1:4]] == outcome
    assert info["points"] == sum(rewards_of("guideline", clears))
    assert not info["action_mask"].any()
    assert vector.step([0])[-1]["points"] == [0]
    assert "points" not in TetrisEnv().reset()[1]


def test_an_agent_and_a_replay_get_what_the_network_gets():
    rules = {"scoring": "nes", "line_limit": 40, "hold": True, **NARROW}
    network, agent = (
        vars(tetris_ne.evaluate(player, games=8, **rules)) | {"seconds": 0}
        for player in ("seed", Policy("seed"))
    )
    assert network == agent
    *_, last = replay(SEED, Rules(**rules), seed=0)
    assert (last.game["points"], last.game["lines"]) == (network["points"][0], network["lines"][0])


def test_json_gains_its_keys_only_with_their_rules(cli):
    def keys(*words):
        return set(json.loads(cli("evaluate", "seed", "--height", 5, "--json", *words).out))

    assert keys("--line-limit", 5) - keys() == {"finished"}
    assert keys("--scoring", "nes") - keys() == {"points", "tetris_rate", "finished"}


def test_players_are_ranked_and_tested_by_points():
    # Both finish every game, so the one with more singles has fewer of the other clears.
    for_singles = tetris_ne.compare("seed", "bcts", games=2000, height=20, scoring="1,0,0,0")
    for_the_rest = tetris_ne.compare("seed", "bcts", games=2000, height=20, scoring="0,2,3,4")
    (first,), (second,) = for_singles.differences, for_the_rest.differences
    assert first.real and second.real and first.better == second.worse
    assert "mean points" in for_singles._repr_html_() and "tetris_rate" in for_singles.rows[0]


@pytest.mark.parametrize(
    "rules",
    [
        {"scoring": "nes", "height": 5},  # all die
        {"scoring": "nes", "height": 7},  # most do
        {"scoring": "nes", "height": 10},  # one in ten dies
        {"scoring": "guideline", "height": 12},  # one in a hundred
        {"line_limit": 40, "height": 10},  # and the others score almost alike
    ],
)
def test_the_interval_covers_the_mean_of_many_games(rules):
    played = tetris_ne.evaluate("seed", games=3000, **rules)
    scores = np.array(played.points or played.lines)
    limit = Rules(**rules).limit
    rng = np.random.default_rng(0)
    for games in (1, 3, 10, 30, 100, 1000):
        ends = np.array([mean_interval(rng.choice(scores, games), limit) for _ in range(400)])
        assert np.mean((ends[:, 0] <= played.mean) & (played.mean <= ends[:, 1])) >= 0.93
    # It is about the normal interval, and the three deaths that a sample may have missed.
    widest = 1.1 * 2 * 1.96 * scores.std() / 1000**0.5 + 3 * played.mean / 1000
    assert np.median(ends[:, 1] - ends[:, 0]) < widest
    assert played.ci95 == mean_interval(scores, limit)


@pytest.mark.parametrize(
    "given", ["10,40,90,160", "10, 40, 90, 160", "[10 40 90 160]", (10.0, "40", 90, 160)]
)
def test_a_table_is_read_as_people_write_it(given):
    assert Rules(scoring=given).keywords()["scoring"] == [10, 40, 90, 160]
    assert Rules(scoring=np.array([10, 40, 90, 160])) == Rules(scoring=given)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("1,2,3", "four numbers"),
        ("40,100,300,1,200", "four numbers"),
        (5, "four numbers"),
        ({1: 2}, "four numbers"),
        ("1,2,-3,4", "3 of 4 lines"),
        ("1,nan,3,4", "finite"),
        ([1, 2, 3, float("inf")], "finite"),
        ([True, 2, 3, 4], "finite"),
        ("0,0,0,0", "above 0"),
        ("guidelines", "Did you mean 'guideline'"),
        ("", "Choose from"),
    ],
)
def test_a_wrong_scoring_is_refused_with_its_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        Rules(scoring=given)


@pytest.mark.parametrize("rule", [("--scoring", "nes"), ("--line-limit", 9)])
@pytest.mark.parametrize("command", [("estimate", "seed"), ("solve",), ("evaluate", "optimal")])
def test_what_has_no_meaning_under_a_limit_names_evaluate(cli, command, rule):
    result = cli(*command, "--width", 4, "--height", 4, *rule)
    assert result.code == 2 and "Use evaluate" in result.err


def test_a_saved_evaluation_of_a_scored_game_goes_on(cli, tmp_path):
    saved = json.loads((FIXTURES / "evaluation-2-scored.json").read_text())
    assert saved["under_way"] and any(game["points"] for game in saved["under_way"].values())
    (tmp_path / "saved.json").write_text(json.dumps(saved))
    words = ["evaluate", "seed", "--scoring", "nes", "--games", 4, "--json"]
    resumed, whole = (json.loads(cli(*words, *more).out) for more in (["--out", "saved.json"], []))
    assert resumed | {"seconds": 0} == whole | {"seconds": 0}
    other = cli("evaluate", "seed", "--scoring", "guideline", "--out", "saved.json")
    assert other.code == 2 and "scoring nes, not guideline" in other.err


def test_explain_gives_each_move_its_points(cli):
    found = tetris_ne.explain("seed", WELL, "I", scoring="nes")
    assert [move["points"] for move in found.moves] == [1200 * 19, 0, 0]
    assert "for 22,800 points" in str(found)
    assert "points" not in tetris_ne.explain("seed", WELL, "I").moves[0]


def test_the_played_fitness_trains_for_points_and_its_champion_records_the_game(cli):
    settings = {"fitness.scoring": "0,0,1,1", "fitness.width": 4, "fitness.height": 12}
    settings |= {"fitness.line_limit": 20, "fitness.budget": 1000, "search.sigma": 0.1}
    run = tetris_ne.train(TINY, settings=settings, out="run")
    game = {"width": 4, "height": 12, "pieces": "standard", "scoring": [0, 0, 1, 1]}
    assert run.best.game == game | {"line_limit": 20}
    both = tetris_ne.compare({"new": run.best, "old": "seed"}, games=500, as_trained=True)
    assert [pair.better for pair in both.differences if pair.real] == ["new"]
    assert run.best.origin["validated"] == pytest.approx(both.players["new"].mean, rel=0.3)
    assert "points per game" in tetris_ne.plot("run").axes[0].get_ylabel()
    assert "Mean points on test games" in cli("resume", "run").out
    assert "points" not in cli("watch", "run", "--scoring", "none").out


def test_a_study_scores_its_champions_in_points():
    settings = {"fitness.scoring": "guideline", "fitness.line_limit": 10}
    found = tetris_ne.study(BRIEF, settings=settings, seeds=1, games=50, out="study")
    (run,) = found.runs
    played = tetris_ne.evaluate(f"study/{run['folder']}", games=50, as_trained=True)
    assert run["mean"] == played.mean > 100
    assert "mean points" in str(found)
    with pytest.raises(InputError, match="has no estimate"):
        tetris_ne.study(BRIEF, settings=settings, seeds=1, games=0, out="other")
