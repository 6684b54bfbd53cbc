"""Progress of a match, and a warning when it will take long."""

from tetris_ne.display.progress import ProgressBar
from tetris_ne.display.terminal import say
from tetris_ne.display.words import duration
from tetris_ne.method.evaluation.match_file import MatchFile
from tetris_ne.method.evaluation.matches import LONG_SECONDS, Match
from tetris_ne.workers.pool import Pool

_FORECAST_AFTER_SECONDS = 2


def _seconds_left(match: Match, pool: Pool) -> float:
    pieces_per_game = match.guessed_length(pool)
    pieces_per_game = min(pieces_per_game, match.stop or pieces_per_game)
    return (len(match.over) - match.ended) * pieces_per_game * match.seconds / match.total_pieces


def play_with_progress(
    match: Match, pool: Pool, label: str = "games", file: MatchFile | None = None
) -> None:
    """Play a match under a progress bar, and keep it saved in `file` if there is one."""
    forecast_due = True

    def on_progress(match: Match) -> None:
        nonlocal forecast_due
        bar.update(match.ended, match.so_far())
        if file:
            file.save_if_due()
        is_time = match.seconds > _FORECAST_AFTER_SECONDS and match.total_pieces
        if forecast_due and is_time and match.ended < len(match.over):
            forecast_due = False
            if (seconds := _seconds_left(match, pool)) > LONG_SECONDS:
                say(f"This will take long: very roughly {duration(seconds)}. {match.advice}")

    with ProgressBar(label, len(match.over), match.ended) as bar:
        match.play(pool, on_progress)
