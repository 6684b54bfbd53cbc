import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from tetris_ne.support.tables import Table

AWKWARD = ["[a_b, c]", "*50% & $5 #1", r"{x: ~^\}", "<b>|</b>", "_a_ `b` **c**"]
TABLE = Table(["search.mean_rate", "n"], [[cell, "1"] for cell in AWKWARD], ["p < 0.05"], ["n"])


def test_markdown_and_html_show_each_cell_as_it_is():
    parser = MarkdownIt().enable("table")
    cells = [token.children for token in parser.parse(TABLE.markdown()) if token.type == "inline"]
    assert {part.type for cell in cells for part in cell} == {"text"}
    assert ["".join(part.content for part in cell) for cell in cells[2:-1:2]] == AWKWARD
    root = ElementTree.fromstring(f"<div>{TABLE.html()}</div>")
    assert [cell.text for cell in root.iter("td")][::2] == AWKWARD


def test_latex_escapes_all_that_is_special():
    lines = TABLE.latex().splitlines()
    rows = lines[lines.index(r"\midrule") + 1 : lines.index(r"\bottomrule")]
    assert rows[:4] == [
        r"{[}a\_b, c{]} & 1 \\",
        r"{*}50\% \& \$5 \#1 & 1 \\",
        r"\{x: \textasciitilde{}\textasciicircum{}\textbackslash{}\} & 1 \\",
        r"\textless{}b\textgreater{}\textbar{}\textless{}/b\textgreater{} & 1 \\",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles():
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("page.tex").write_text(f"{preamble}\n{TABLE.latex()}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
