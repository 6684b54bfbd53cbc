"""Progress of a match, and a warning when it will take hours."""

from functools import partial

from tetris_ne.cli.output import ProgressBar, duration, say
from tetris_ne.engine.matches import Match
from tetris_ne.engine.pool import Pool
from tetris_ne.engine.trials import Trial, run_trial

_FORECAST_AFTER_SECONDS = 3
_LONG_SECONDS = 3600
_PIECES_PER_LINE = 2.5


def _seconds_in_all(match: Match, pool: Pool) -> float:
    pieces_per_game = match.total_pieces / max(match.finished, 1)
    if match.finished < 5 and match.backend == "compiled":
        # Too few games have ended to tell, so a moment of splitting guesses their length.
        trial = Trial(match.rules, budget=600_000, splitting=True)
        tally = pool.here(partial(run_trial, [match.player], trial, 0, "compiled"))
        pieces_per_game = float(trial.score(tally)[0]) * _PIECES_PER_LINE
    pieces_per_game = min(pieces_per_game, match.stop or pieces_per_game)
    return len(match.over) * pieces_per_game * match.seconds / match.total_pieces


def play_with_progress(match: Match, pool: Pool, label: str = "games") -> None:
    forecast_due = True

    def on_progress(match: Match) -> None:
        nonlocal forecast_due
        bar.update(match.finished, f"{match.total_lines:,} lines")
        is_time = match.seconds > _FORECAST_AFTER_SECONDS and match.total_pieces
        if forecast_due and is_time and match.finished < len(match.over):
            forecast_due = False
            if (seconds := _seconds_in_all(match, pool)) > _LONG_SECONDS:
                say(
                    f"This will take hours: very roughly {duration(seconds)}. 'tetris-ne estimate' "
                    "gives the mean in a minute, and --max-pieces cuts games short."
                )

    with ProgressBar(label, len(match.over)) as bar:
        match.play(pool, on_progress)
