"""Each view, as a person uses it."""

import itertools
import re

import definition
import pytest
from browser import PHONE, STACK, layer, middle_of, press, totals, trimmed
from pasted_boards import FUMEN, NUMBERS

import tetris_ne
from tetris_ne.games.tetris.insight.explanation import appraise
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.report import moves as words
from tetris_ne.games.tetris.report.replay import replay
from tetris_ne.games.tetris.rules.rules import Rules

pytestmark = pytest.mark.early
ASKED = "#view=ask&board=1007.207.3&piece=T"


@pytest.fixture
def page(page_of):
    return page_of("small", "seed", height=6)


def frames(network, count, seed=0, **rules):
    genes = tetris_ne.load_network(network).genes
    return list(itertools.islice(replay(genes, Rules(**rules), seed), count))


def shown_reasons(tab, selector):
    lines = tab.locator(f"{selector} .reasons li").all_inner_texts()
    return [tuple(line.split("\n")[:2]) for line in lines]


def in_words(rated):
    return [(words.bar(reason, size), reason.text) for reason, size in words.weighed(rated)]


def test_watch_steps_both_ways_with_the_moves_and_reasons_of_the_command(visit, page):
    tab = visit(page, "#seed=3")
    expected = frames("small", 9, seed=3, height=6)
    for key, place in [*(("ArrowRight", place) for place in range(1, 9)), ("ArrowLeft", 7)]:
        press(tab, key)
        frame = expected[place]
        reasons = in_words(frame.runner_up)
        assert layer(tab, "watch-board", ".placed") == trimmed(frame.played.boards[0])
        assert layer(tab, "watch-board", ".outlined") == trimmed(frame.runner_up.move.boards[0])
        assert shown_reasons(tab, "#why") == reasons
        assert totals(tab, "watch")["Lines"] == str(frame.game["lines"])


def test_watch_runs_by_itself_to_the_end_of_a_scored_game(visit, page_of):
    rules = {"scoring": "guideline", "line_limit": 30, "pieces": "bag", "hold": True}
    tab = visit(page_of("small", **rules), reduced_motion="no-preference")
    press(tab, *"++++++")
    tab.wait_for_selector("#ending:has-text('limit of 30 lines')")
    ours = tetris_ne.evaluate("small", games=1, as_trained=True, **rules)
    assert totals(tab, "watch") == {
        "Lines": str(ours.lines[0]),
        "Points": f"{ours.points[0]:,}",
        "Tetris rate": f"{ours.tetris_rate:.0%}",
        "Pieces": str(ours.pieces),
    }


def test_the_network_the_seed_and_the_rules_can_be_changed(visit, page):
    tab = visit(page)
    tab.select_option("#network", "seed")
    tab.check("#preview")
    tab.click("#next-seed")
    press(tab, *["ArrowRight"] * 6)
    frame = frames("seed", 7, seed=1, height=6, preview=1)[-1]
    assert layer(tab, "watch-board", ".placed") == trimmed(frame.played.boards[0])
    assert (
        tab.get_attribute("#watch-next [role=img]", "aria-label")
        == "IOTZSJL"[frame.waiting["next"]]
    )
    tab.fill("#seed", "-1")
    press(tab, "Enter")
    assert "whole number" in tab.inner_text("#message")
    assert totals(tab, "watch")["Pieces"] == "7"


def test_ask_draws_by_mouse_and_keyboard_undoes_and_keeps_the_address(visit, page):
    tab = visit(page, "#view=ask")
    tab.click("#clear")
    tab.mouse.move(*middle_of(tab, "ask-board", 0, 0, rows=10))
    tab.mouse.down()
    tab.mouse.move(*middle_of(tab, "ask-board", 9, 0, rows=10))
    tab.mouse.up()
    assert "row 0 is full" in tab.inner_text("#caption")
    press(tab, "ArrowRight", "Space", "ArrowUp", "ArrowRight", "Space")
    assert layer(tab, "ask-board", STACK) == [0b1111111101, 0b100]
    tab.click("#piece [title=L]")
    shared = visit(page, "#" + tab.evaluate("location.hash")[1:])
    assert shared.inner_text("#moves") == tab.inner_text("#moves")
    assert layer(shared, "ask-board", STACK) == [0b1111111101, 0b100]
    tab.click("#undo")
    press(tab, "Control+z")
    assert layer(tab, "ask-board", STACK) == [0b1111111101]


def test_ask_ranks_a_pasted_board_and_rates_a_move_as_explain_does(visit, page):
    tab = visit(page, "#view=ask&hold=1&board=&held=I&piece=T")
    tab.click("#paste")
    tab.fill("#pasted", FUMEN)
    tab.click("#paste-use")
    for button in ("turn", "turn", "left"):
        tab.click(f"#own-{button}")
    position = Position.on(NUMBERS, Rules(6, preview=1, hold=True), piece=2, next=0)
    ours = appraise(tetris_ne.load_network("small").genes, position, top=68, own=(0, 2)).shown
    (own,) = [rated for rated in ours if rated.is_own]
    assert f"Move {own.rank} of {len(ours)} is {own.grade}" in tab.inner_text("#own")
    assert shown_reasons(tab, "#own") == in_words(own)
    assert shown_reasons(tab, "#moves") == in_words(ours[1]) + in_words(ours[2])
    assert layer(tab, "ask-board", ".placed") == trimmed(
        list(definition.placements(NUMBERS, "T", 6))[2][0]
    )
    tab.click("#all-moves")
    assert tab.locator("#moves .card").count() == len(ours)


def test_what_cannot_be_read_gets_a_message_and_the_board_stays(visit, page):
    tab = visit(page, ASKED)
    tab.click("#paste")
    tab.fill("#pasted", "..........\n<b>#</b>")
    tab.click("#paste-use")
    assert "line 2 must have 10 cells" in tab.inner_text("#paste-fault")
    tab.click("#paste-cancel")
    damaged = {
        ASKED[:-11]: "piece",
        "#board=1024&piece=T": "board",
        "#board=1.1.1.1.1.1.1&piece=T": "board",
        "#board=1&piece=Q": "piece",
        "#board=1&move=0.9&piece=T": "move",
        "#board=1&move=0.0.swap&piece=T": "move",
        "#preview=1&board=1&piece=T": "next",
        "#network=1": "does not have",
        "#seed=9223372036854775808": "seed",
        "#view=constructor": "view",
        "#%E0%A4%A": "unknown part",
    }
    for address, part in damaged.items():
        tab.evaluate("address => { location.hash = address }", address)
        tab.wait_for_function("() => location.hash.endsWith('board=1007.207.3&piece=T')")
        assert part in tab.inner_text("#message")
        assert layer(tab, "ask-board", STACK) == NUMBERS


def test_play_has_the_networks_pieces_a_ghost_a_hint_and_a_result(visit, page):
    tab = visit(page)
    tab.click("nav >> text=Play")
    first = frames("small", 1, height=6)[0]
    press(tab, "h")
    assert layer(tab, "play-board", ".outlined") == trimmed(first.played.boards[0])
    press(tab, "ArrowUp", *["ArrowRight"] * 9)
    ghost = layer(tab, "play-board", ".ghost")
    assert any(row >> 9 for row in ghost)
    press(tab, "Space")
    assert layer(tab, "play-board", STACK) == ghost
    assert layer(tab, "rival-board", STACK) == trimmed(first.played.boards[0])

    # Each piece goes to the first place where it fits, until none does.
    for attempt in range(2000):
        if tab.is_hidden("#briefing"):
            break
        if layer(tab, "play-board", ".ghost"):
            press(tab, "Space")
        elif attempt % 10:
            press(tab, "ArrowRight")
        else:
            press(tab, "z", *["ArrowLeft"] * 9)
    tab.wait_for_selector("#result >> text=small won")
    yours = totals(tab, "play")
    its = frames("small", 100, height=6)[int(yours["Pieces"]) - 1 :]
    ahead = next(frame for frame in its if frame.game["lines"] > int(yours["Lines"]))
    assert f"from {ahead.game['drawn']} pieces, and could go on" in tab.inner_text("#result")

    assert "fits nowhere" in tab.inner_text("#winner")
    assert layer(tab, "play-board", ".sky[data-piece]")

    worst = tab.locator("#result .card p").first.inner_text().split(" ", 2)[2]
    tab.locator("text=Open in Ask").first.click()
    tab.wait_for_selector("#own .card")
    assert worst in tab.inner_text("#own")
    tab.go_back()
    tab.wait_for_selector("#result >> text=small won")


def test_play_by_touch_on_a_phone_with_hold_and_preview(visit, page):
    tab = visit(page, "#view=play&hold=1&preview=1", **PHONE)
    in_hand = tab.get_attribute("#play-board .sky[data-piece]", "data-piece")
    coming = tab.get_attribute("#play-next [role=img]", "aria-label")
    tab.tap("#swap")
    assert tab.get_attribute("#play-held [role=img]", "aria-label") == in_hand
    assert tab.is_disabled("#swap")
    tab.touchscreen.tap(*middle_of(tab, "play-board", 0, 3, rows=10))
    tab.tap("#drop")
    placed = layer(tab, "play-board", f"[data-piece={coming}]:not(.sky)")
    assert sum(row.bit_count() for row in placed) == 4
    assert any(row & 1 for row in placed)
    tab.tap("#stop")
    assert "A draw" in tab.inner_text("#result")


def test_modules_show_where_they_fire_and_change_the_play(visit, page_of):
    tab = visit(page_of("seed", height=6), "#view=modules&module=3&board=1007.207.3&piece=T")
    seed = tetris_ne.load_network("seed")
    sentence = tetris_ne.inspect(seed, height=6, moves=300).modules[3]["sentence"]
    assert sentence[1:] in tab.inner_text("#module")
    assert tab.locator("#modules label").count() == 6
    rows = layer(tab, "watch-board", "[data-piece]")
    under_a_filled_cell = [above & ~row for row, above in itertools.pairwise(rows)]
    assert layer(tab, "watch-board", ".marked") == trimmed(under_a_filled_cell)

    usual = layer(tab, "watch-board", ".placed")
    tab.fill("#weight", "20")
    press(tab, "Enter")
    genes = seed.genes.copy()
    genes[3, 31] = 1
    best = tetris_ne.explain(tetris_ne.Network(genes), NUMBERS, "T", height=6).moves[0]
    assert layer(tab, "watch-board", ".placed") != usual
    assert layer(tab, "watch-board", ".outlined") == usual
    placements = tetris_ne.score(seed, NUMBERS, "T", height=6)["placements"]
    slots = [(each["rotation"], each["column"]) for each in placements]
    boards = list(definition.placements(NUMBERS, "T", 6))[
        slots.index((best["rotation"], best["column"]))
    ]
    assert layer(tab, "watch-board", ".placed") == trimmed(boards[0])
    tab.uncheck("#module-on")
    assert "off, was −2.000" in tab.inner_text("#modules")
    tab.check("#module-on")
    assert tab.input_value("#weight") == "20"
    tab.fill("#search", "is holes")
    assert tab.locator("#modules label:visible").count() == 1
    tab.click("#restore")
    assert tab.input_value("#weight") == "-2"


def test_small_plays_its_own_game_and_is_worse_without_its_holes(visit, page_of):
    tab = visit(page_of("best-marathon", "small"), "#view=modules")
    tab.select_option("#network", "small")
    assert tab.inner_text("#rules").startswith("Height 10")
    tab.fill("#search", "is holes")
    tab.locator("#modules label:visible").first.click()
    tab.uncheck("#module-on")
    tab.wait_for_selector("#trial:text-matches('is [0-9,]+ lines with')")
    changed, unchanged = re.findall(r"([\d,]+) lines", tab.inner_text("#trial").replace(",", ""))
    genes = tetris_ne.load_network("small").genes.copy()
    genes[int(tab.inner_text("#module strong")[1:]), 31] = 0.5
    ours = tetris_ne.evaluate(tetris_ne.Network(genes), games=10, height=10)
    assert abs(int(changed) - ours.mean) <= 0.5 and int(unchanged) > 1.5 * int(changed)


def test_the_end_of_a_watched_game_says_why_and_it_runs_again(visit, page_of):
    tab = visit(page_of("seed", height=4), reduced_motion="no-preference")
    press(tab, *"++++++")
    tab.wait_for_selector("#ending:has-text('fits nowhere')")
    last = frames("seed", 1000, height=4)[-1]
    letter = "IOTZSJL"[last.waiting["no room"]]
    assert tab.get_attribute("#watch-next [role=img]", "aria-label") == letter
    press(tab, *"------")
    tab.click("#run")
    assert int(totals(tab, "watch")["Pieces"]) < last.game["drawn"]


def test_a_fatal_move_is_drawn_and_a_pair_has_both_pieces(visit, page):
    tab = visit(page, "#view=ask&board=1.1.1.1.1&move=0.0&piece=I")
    assert "fatal" in tab.inner_text("#caption")
    assert layer(tab, "ask-board", ".placed") == [0] * 5 + [1] * 4
    tab = visit(page, "#view=ask&preview=1&board=1007.207.3&next=O&piece=T")
    assert sum(row.bit_count() for row in layer(tab, "ask-board", ".second")) == 4


def test_a_name_and_an_origin_stay_text_and_fit_a_phone(visit, tmp_path):
    text = (
        "</script><!--<script>alert(1)</script><img src=x>&amp; $title ${style} \u2028" + "W" * 50
    )
    origin = {"run": text, text: [text, float("nan")], "surrogate": "\ud800"}
    network = tetris_ne.Network(tetris_ne.load_network("seed").genes, origin)
    tab = visit(tetris_ne.page(network, out=tmp_path / "page.html", hold=True, preview=1), **PHONE)
    tab.click("summary")
    assert tab.text_content("#network") == text
    assert f"{text}{text}, nan" in tab.text_content("#notes")
    assert tab.title().startswith(text[:40])
    assert tab.locator("img").count() == 0
    for view in ("Watch", "Ask", "Play", "Modules"):
        tab.tap(f"nav >> text={view}")
        assert tab.evaluate("document.documentElement.scrollWidth") == 360


def test_under_gravity_a_level_is_chosen_and_a_tuck_is_shown_as_one_or_as_out_of_reach(
    visit, page_of
):
    page = page_of("small", taps=10)
    tab = visit(page, "#view=ask&board=1.1.7&move=0.2&piece=O")
    tab.click("#own-tuck")
    assert "tucked in at row 0" in tab.inner_text("#own")
    for _ in range(6):
        tab.click("#own-right")
    tab.select_option("#ask-level", label="39")
    tab.reload()
    assert "cannot be reached at level 39 with 10 taps" in tab.inner_text("#caption")

    tab.click("nav >> text=Watch")
    tab.select_option("#level", label="19")
    assert totals(tab, "watch")["Level"] == "19" and totals(tab, "watch")["Lines"] == "130"
    assert tab.locator("#hold").is_hidden()
