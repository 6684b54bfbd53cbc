"""Debian's Chromium, driven by Playwright, for the tests and the benchmark of the page."""

import contextlib
import shutil

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# Without these it would look for updates.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PHONE = {"viewport": {"width": 360, "height": 680}, "has_touch": True, "is_mobile": True}
STACK = "[data-piece]:not(.placed, .second, .sky)"


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


def layer(tab, board, selector):
    """The cells of a board that match a selector, as bits for each row from the bottom up."""
    rows = tab.eval_on_selector(
        f"#{board}",
        """(board, selector) => {
          const width = Number(board.style.getPropertyValue("--columns"));
          const rows = Array(board.children.length / width).fill(0);
          for (const [place, cell] of [...board.children].entries()) {
            rows[Math.floor(place / width)] |= cell.matches(selector) << place % width;
          }
          return rows.reverse();
        }""",
        selector,
    )
    return trimmed(rows)


def trimmed(rows):
    rows = list(rows)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def totals(tab, view):
    words = tab.locator(f"#{view}-totals :is(dt, dd)").all_inner_texts()
    return dict(zip(words[::2], words[1::2], strict=True))


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def middle_of(tab, board, x, y, rows):
    box = tab.locator(f"#{board} i").nth((rows - 1 - y) * 10 + x).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
