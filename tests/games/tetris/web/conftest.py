import functools

import pytest
from browser import CHROMIUM, chromium

import tetris_ne


@pytest.fixture(scope="module")
def browser():
    """It lasts for one file only, since no other event loop can run beside Playwright's."""
    if not CHROMIUM:
        pytest.skip("the page is not tested, since there is no chromium on the PATH")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def page_of(tmp_path_factory):
    """Writes each page once."""

    @functools.cache
    def written(*networks, **rules):
        out = tmp_path_factory.mktemp("page") / "page.html"
        return tetris_ne.page(*networks, out=out, **rules)

    return written


@pytest.fixture
def visit(browser):
    """Opens a page, which stands still at first. It may neither fail nor ask for another file."""
    faults = []
    contexts = []

    def opened(file, address="", **options):
        contexts.append(browser.new_context(**{"reduced_motion": "reduce", **options}))
        tab = contexts[-1].new_page()
        tab.set_default_timeout(60_000)
        tab.on("pageerror", lambda error: faults.append(error.stack))
        tab.on("console", lambda message: faults.append(message.text))
        tab.on("request", lambda request: faults.extend({request.url} - {file.as_uri()}))
        tab.goto(file.as_uri() + address)
        tab.wait_for_selector("nav [aria-current=true]")
        return tab

    yield opened
    for context in contexts:
        context.close()
    assert not faults
