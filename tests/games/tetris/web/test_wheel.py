"""`make wheel-check` writes a page with the installed wheel, and tries it here."""

import os
from pathlib import Path

import pytest
from browser import totals


@pytest.mark.first
@pytest.mark.skipif("PAGE_OF_THE_WHEEL" not in os.environ, reason="`make wheel-check` runs it")
def test_the_page_of_the_wheel_plays_and_has_its_style(visit):
    tab = visit(Path(os.environ["PAGE_OF_THE_WHEEL"]))
    tab.click("#step")
    assert totals(tab, "watch")["Pieces"] == "2"
    assert tab.locator("#watch-board i").first.bounding_box()["width"] >= 14
