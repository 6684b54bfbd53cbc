"""One whole visit in Debian's Firefox. Playwright cannot drive it, so this speaks Marionette."""

import base64
import io
import json
import shutil
import socket
import subprocess
import time

import pytest
from PIL import Image

import tetris_ne

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
RIGHT = "\ue014"  # WebDriver's name for that arrow key


class Firefox:
    def __init__(self, port):
        self.stream = socket.create_connection(("127.0.0.1", port), timeout=120).makefile("rwb")
        self.read()
        self.ask("NewSession")

    def read(self):
        size = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(size)))

    def ask(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self.read()
        assert not error, error
        return result.get("value")

    def on(self, selector, command, **parameters):
        (element,) = self.ask("FindElement", using="css selector", value=selector).values()
        return self.ask(command, id=element, **parameters)

    def click(self, selector):
        self.on(selector, "ElementClick")

    def text(self, selector):
        return self.on(selector, "GetElementText")

    def press(self, keys):
        strokes = [{"type": way, "value": key} for key in keys for way in ("keyDown", "keyUp")]
        self.ask("PerformActions", actions=[{"type": "key", "id": "keys", "actions": strokes}])


@pytest.fixture
def firefox(tmp_path):
    if not FIREFOX:
        pytest.skip("there is no Firefox on the PATH")
    preferences = {"marionette.port": 0, "ui.prefersReducedMotion": 1}
    lines = [f'user_pref("{name}", {value});' for name, value in preferences.items()]
    (tmp_path / "user.js").write_text("\n".join(lines))
    command = [FIREFOX, "--headless", "--marionette", "--offline", "--profile", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        port = tmp_path / "MarionetteActivePort"
        while not (port.exists() and port.read_text()):
            assert process.poll() is None
            time.sleep(0.1)
        browser = Firefox(int(port.read_text()))
        yield browser
        browser.stream.close()
        process.terminate()


def test_a_whole_visit(firefox, page_of):
    firefox.ask("Navigate", url=page_of("small", height=6).as_uri())
    firefox.press(RIGHT * 19)
    lines = tetris_ne.evaluate("small", height=6, games=1, max_pieces=20).lines[0]
    assert firefox.text("#watch-totals").split()[:2] == ["Lines", str(lines)]
    assert "runner-up" in firefox.text("#why")
    picture = firefox.on("#watch-board", "TakeScreenshot")
    board = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB")
    assert board.width > 200 and (0x62, 0xB6, 0xCF) in {each for _, each in board.getcolors(10**6)}

    firefox.click("[data-opens=ask]")
    firefox.click("#clear")
    firefox.click("#ask-board i:last-child")
    firefox.click("[data-opens=play]")
    firefox.press(f" {RIGHT} ")
    firefox.ask("Refresh")
    firefox.click("#stop")
    assert "from 2 pieces" in firefox.text("#result")
    firefox.ask("Back")
    assert "board=512&" in firefox.ask("GetCurrentURL")

    firefox.click("[data-opens=modules]")
    firefox.click("#module-on")
    assert "match" in firefox.ask("GetAlertText")
    firefox.ask("AcceptAlert")
    assert "off, was" in firefox.text("#modules")
