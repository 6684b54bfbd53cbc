"""The page as one HTML file, with its style, its script and its contents inside."""

import base64
import html
import json
from pathlib import Path
from string import Template
from typing import Any

from tetris_ne.files.text import printable

_SOURCE = Path(__file__).parent / "source"
_SCRIPT_URL = "data:text/javascript;charset=utf-8;base64,"


def document_of(contents: dict[str, Any]) -> str:
    """Return the text of the page that has some contents."""
    names = ", ".join(network["name"] for network in contents["networks"])
    return Template(_read("page.html")).substitute(
        title=html.escape(printable(names)),
        style=_read("page.css") + _read("board.css"),
        imports=_inert_json({"imports": _scripts()}),
        contents=_inert_json(contents),
    )


def _read(name: str) -> str:
    return (_SOURCE / name).read_text(encoding="utf-8")


def _scripts() -> dict[str, str]:
    """Return each script as a data URL, by the name that imports it. So none needs bundling."""
    urls = {}
    for file in sorted(_SOURCE.rglob("*.js")):
        name = f"page/{file.relative_to(_SOURCE).as_posix()}"
        script = file.read_bytes() + f"//# sourceURL={name}\n".encode()
        urls[name] = _SCRIPT_URL + base64.b64encode(script).decode()
    return urls


def _inert_json(value: Any) -> str:
    """Return JSON without the one character by which a user's text could end its element."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
