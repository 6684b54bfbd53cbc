"""Nothing that a person made is lost, and what they choose is in view."""

import pytest
from browser import PHONE, STACK, layer, middle_of, press, totals

pytestmark = pytest.mark.early
SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 800}},
    "phone": PHONE,
    "phone on its side": PHONE | {"viewport": {"width": 680, "height": 340}},
}
CHANGES = {
    "network": lambda tab: tab.select_option("#network", "seed"),
    "preview": lambda tab: tab.click("#preview"),
    "hold": lambda tab: tab.click("#hold"),
    "seed": lambda tab: (tab.fill("#seed", "7"), press(tab, "Enter")),
    "next seed": lambda tab: tab.click("#next-seed"),
    "weight": lambda tab: tab.click("#module-on"),
    "address": lambda tab: tab.evaluate("location.hash = 'seed=8'"),
}


@pytest.fixture
def page(page_of):
    return page_of("small", "seed", height=20)


def open_view(tab, name):
    tab.click(f"nav >> text={name}")


def begin_a_match(tab):
    open_view(tab, "Play")
    press(tab, "Space", "ArrowLeft", "Space")
    return layer(tab, "play-board", STACK)


def reload(tab):
    tab.reload()
    tab.wait_for_selector("nav [aria-current=true]")


def is_in_view(tab, selector):
    box = tab.locator(selector).bounding_box()
    return box["y"] >= -1 and box["y"] + box["height"] <= tab.viewport_size["height"] + 1


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_that_ends_a_match_asks_first(visit, page, change):
    tab = visit(page)
    board = begin_a_match(tab)
    for answer, expected in (("dismiss", board), ("accept", [])):
        open_view(tab, "Modules")
        tab.once("dialog", lambda dialog, answer=answer: getattr(dialog, answer)())
        with tab.expect_event("dialog"):
            change(tab)
        open_view(tab, "Play")
        assert layer(tab, "play-board", STACK) == expected


def test_all_work_outlives_a_reload_and_back_and_forward(visit, page):
    tab = visit(page, "#view=modules")
    tab.select_option("#theme", "dark")
    tab.fill("#weight", "1.5")
    press(tab, "Enter", *["ArrowRight"] * 5)
    match = begin_a_match(tab)
    open_view(tab, "Ask")
    tab.click("#clear")
    tab.mouse.click(*middle_of(tab, "ask-board", 3, 0, rows=24))
    open_view(tab, "Watch")
    reload(tab)
    assert totals(tab, "watch")["Pieces"] == "6"
    tab.click("#new-game")
    assert totals(tab, "watch")["Pieces"] == "1"
    tab.go_back()
    assert layer(tab, "ask-board", STACK) == [0b1000]
    tab.go_back()
    assert tab.is_visible("#play-board") and layer(tab, "play-board", STACK) == match
    press(tab, "Space")
    assert totals(tab, "play")["Pieces"] == "3"
    tab.go_back()
    assert tab.input_value("#weight") == "1.5"
    assert tab.get_attribute("html", "data-theme") == "dark"
    tab.go_forward()
    tab.go_forward()
    tab.click("#undo")
    assert layer(tab, "ask-board", STACK) == []


def test_the_watched_game_and_the_chosen_pieces_wait(visit, page):
    tab = visit(page, "#preview=1&hold=1")
    press(tab, *["ArrowRight"] * 9)
    watched = layer(tab, "watch-board", "[data-piece]")
    open_view(tab, "Ask")
    tab.select_option("#next", "S")
    tab.select_option("#held", "L")
    for switch in ("#preview", "#hold") * 2:
        tab.click(switch)
    assert (tab.input_value("#next"), tab.input_value("#held")) == ("4", "6")
    tab.click("#all-moves")
    tab.locator("#moves a").first.click()
    tab.wait_for_selector("#ending:has-text('from Ask')")
    open_view(tab, "Watch")
    assert layer(tab, "watch-board", "[data-piece]") == watched


def test_a_typed_seed_is_played(visit, page):
    tab = visit(page)
    tab.fill("#seed", "42")
    tab.click("#new-game")
    assert tab.input_value("#seed") == "42" and "seed=42&" in tab.url


def test_the_games_keys_reach_the_game_unless_tab_led_to_a_control(visit, page):
    tab = visit(page, "#view=play")
    for count, control in enumerate(("#network", "#theme"), start=1):
        tab.click(control)
        press(tab, "Escape", "ArrowRight", "Space")
        assert totals(tab, "play")["Pieces"] == str(count)
    assert (tab.input_value("#network"), tab.input_value("#theme")) == ("small", "")
    tab.focus("summary")
    press(tab, "Tab", "ArrowDown")
    assert (tab.input_value("#theme"), totals(tab, "play")["Pieces"]) == ("light", "2")


def test_a_link_can_be_followed_while_the_game_runs(visit, page):
    tab = visit(page, reduced_motion="no-preference")
    press(tab, *"+++")
    box = tab.evaluate("document.querySelector('#why a').getBoundingClientRect().toJSON()")
    tab.mouse.click(box["x"] + 5, box["y"] + 5, delay=400)
    tab.wait_for_selector("#ask-board")


@pytest.mark.parametrize("screen", SCREENS.values(), ids=SCREENS)
def test_what_is_chosen_is_in_view(visit, page, screen):
    tab = visit(page, **screen)
    places = set()
    for _ in range(8):
        press(tab, "ArrowRight")
        places |= {(each, tab.locator(each).bounding_box()["y"]) for each in ("#run", "#network")}
    assert len(places) == 2

    open_view(tab, "Ask")
    tab.click("#move-2")
    assert is_in_view(tab, "#ask-board") and is_in_view(tab, "#caption")
    begin_a_match(tab)
    assert is_in_view(tab, "#play-board") and is_in_view(tab, "#pad")
    tab.click("#stop")
    press(tab, "Space")
    assert is_in_view(tab, "#winner")
    tab.locator("text=Open in Ask").last.click()
    tab.wait_for_selector("#own .card")
    assert is_in_view(tab, "#ask-board")
    tab.go_back()
    tab.click("#again")
    assert is_in_view(tab, "#play-board")
