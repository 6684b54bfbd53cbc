"""Pieces a second in the page's Watch view at its top speed, and its longest wait for a frame."""

import argparse
import sys
import tempfile
from pathlib import Path

import tetris_ne

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import chromium, totals

GAMES = {
    "one piece known": "",
    "hold": "#hold=1",
    "preview": "#preview=1",
    "hold and preview": "#hold=1&preview=1",
}
# A key is answered no later than the next frame.
FRAME_GAPS = """async (milliseconds) => {
  const times = [performance.now()];
  while (times.at(-1) < times[0] + milliseconds) {
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times.slice(1).map((time, place) => time - times[place]);
}"""


def pieces_in(tab):
    return int(totals(tab, "watch")["Pieces"].replace(",", ""))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?", default="best-10x10")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        page = tetris_ne.page(options.network, out=Path(scratch) / "page.html", height=20)
        print(f"{options.network} at height 20, in Chromium {browser.version}")
        print("| game | pieces/s | longest frame, ms |\n|---|---|---|")
        for name, address in GAMES.items():
            tab = browser.new_page()
            tab.goto(page.as_uri() + address)
            tab.press("#speed", "End")
            tab.wait_for_timeout(1000)  # for the script to be compiled
            before = pieces_in(tab)
            gaps = tab.evaluate(FRAME_GAPS, 1000 * options.seconds)
            speed = (pieces_in(tab) - before) / (sum(gaps) / 1000)
            print(f"| {name} | {speed:,.0f} | {max(gaps):.0f} |")
            tab.close()


if __name__ == "__main__":
    main()
