import pytest

from tetris_ne.report import plots
from tetris_ne.studies import figures


@pytest.fixture(autouse=True)
def _figures_only_where_asked(request, monkeypatch):
    """Drawing a study's figures takes longer than its tiny runs do."""
    if "figures" not in request.keywords:
        monkeypatch.setattr(figures, "plot_points", lambda *_: None)
        monkeypatch.setattr(figures, "plot_curves", lambda *_: None)
        monkeypatch.setattr(plots, "figure_bytes", lambda *_: b"")
