"""Tables of genes, as other programs write them."""

import json
import sys
from pathlib import Path

import layouts
import numpy as np
import pytest

import tetris_ne
from tetris_ne import InputError

GENES = np.random.default_rng(0).integers(1, 1000, (3, 32)) / 1000


NUMBERED = [str(n) for n in range(32)]


def table(rows, separator=",", index=None, header=None):
    rows = [[*([index(n)] if index else []), *map(str, row)] for n, row in enumerate(rows.tolist())]
    return "".join(separator.join(row) + "\n" for row in [*([header] if header else []), *rows])


TEXTS = {
    "a module per column": table(GENES.T),
    "pandas": table(GENES, index=str, header=["", *NUMBERED]),
    "pandas, no index": table(GENES, header=NUMBERED),
    "pandas, transposed": table(GENES.T, index=str, header=["", "0", "1", "2"]),
    "a pandas series": table(GENES.reshape(-1, 1), index=str, header=["", "0"]),
    "titled and labelled": "Best of run 1, 2026\n\n"
    + table(GENES, index=lambda n: f"module {n}", header=["name", *(f"g{n}" for n in NUMBERED)]),
    "columns in another order": table(GENES[:, ::-1], header=[f"g{n}" for n in NUMBERED[::-1]]),
    "tabs": table(GENES, "\t", index=lambda n: str(n + 1)),
    "semicolons and decimal commas": table(GENES, ";").replace(".", ","),
    "quoted decimal commas": table(GENES, '";"')
    .replace("\n", '"\n"')
    .replace(".", ",")
    .replace(";", ",")
    .join('""')[:-2],
    "wrapped": table(GENES.reshape(-1, 8), " "),
    "repr": repr(GENES.astype(np.float32)),
    "print": str(GENES),
    "flat repr": "genes = " + repr(GENES.ravel()),
    "a list of scalars": str(list(GENES.ravel())),
    "cma's log": '% # columns="iter, evals, sigma, 0, fitness, xbest" seed=1\n'
    + "".join(
        f"{n} 9 0.1 0 -5.0 " + table(genes.reshape(1, -1), " ")
        for n, genes in enumerate((GENES / 2, GENES))
    ),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_a_table_is_read_as_its_network(kind, tmp_path):
    (tmp_path / "genes.dat").write_text(TEXTS[kind])
    np.testing.assert_array_equal(tetris_ne.load_network("genes.dat").genes, GENES)


@pytest.mark.parametrize("arrays", [{"x": GENES}, {"genes": GENES.T, "score": np.ones(1)}])
def test_genes_from_npz(arrays):
    np.savez_compressed("genes.npz", **arrays)
    np.testing.assert_array_equal(tetris_ne.load_network("genes.npz").genes, GENES)


@pytest.mark.parametrize("shape", [(2, 96), (32, 96), (96, 2), (2, 3, 32)])
def test_a_population_is_never_taken_for_a_network(shape, tmp_path):
    population = np.full(shape, 0.5)
    np.save("p.npy", population)
    (tmp_path / "p.txt").write_text(np.array2string(population, threshold=sys.maxsize))
    (tmp_path / "p.csv").write_text(table(population.reshape(shape[0], -1)))
    for name in ("p.npy", "p.txt", "p.csv"):
        with pytest.raises(InputError, match="population"):
            tetris_ne.load_network(name)


def test_a_repr_that_left_genes_out_is_refused(tmp_path):
    (tmp_path / "genes").write_text(repr(np.full((64, 32), 0.5)))
    with pytest.raises(InputError, match="left genes out"):
        tetris_ne.load_network("genes")


@pytest.mark.parametrize("first", [0, 1])
def test_a_first_gene_that_is_whole_is_no_index_of_a_row_with_notes(first, tmp_path):
    cells = [str(first), *map(str, GENES[0, 1:]), "my best"]
    (tmp_path / "genes.csv").write_text(",".join(cells) + "\n")
    assert tetris_ne.load_network("genes.csv").genes.tolist() == [[first, *GENES[0, 1:]]]


SQUARE = np.random.default_rng(1).integers(1, 1000, (32, 32)) / 1000


@pytest.mark.parametrize(
    "text",
    [
        table(SQUARE, header=[f"gene{n}" for n in NUMBERED]),
        table(SQUARE.T, header=[f"module{n}" for n in NUMBERED]),
        table(SQUARE, index=lambda n: f"module {n}"),
        table(SQUARE.T, index=lambda n: f"gene {n}"),
        str(SQUARE.tolist()),
    ],
    ids=["gene titles", "module titles", "module labels", "gene labels", "JSON"],
)
def test_a_square_table_is_read_as_its_titles_say(text, tmp_path):
    (tmp_path / "genes.txt").write_text(text)
    np.testing.assert_array_equal(tetris_ne.load_network("genes.txt").genes, SQUARE)


@pytest.mark.parametrize("numbering", [{}, {"index": str, "header": ["", *NUMBERED]}])
def test_a_square_table_without_titles_is_ambiguous(numbering, tmp_path):
    (tmp_path / "genes.csv").write_text(table(SQUARE, **numbering))
    with pytest.raises(InputError, match="Title its columns"):
        tetris_ne.load_network("genes.csv")


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be, no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
}


WORDS = [repr(gene) for gene in GENES.ravel().tolist()]


@pytest.mark.parametrize(
    "text",
    [
        ",".join(WORDS),
        " ".join(WORDS),
        "# genes\n" + "\n".join(WORDS) + "\n",
        "[" + ", ".join(WORDS) + "]",
        json.dumps(GENES.tolist(), indent=1),
        json.dumps({"format": 1, "genes": GENES.tolist()}, indent=1),
        json.dumps({"format": "1", "genes": [WORDS[:32], WORDS[32:64], WORDS[64:]]}),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_genes_mean_the_same_however_they_were_saved(text, save, tmp_path):
    (tmp_path / "genes").write_bytes(save(text))
    np.testing.assert_array_equal(tetris_ne.load_network("genes").genes, GENES)


def test_genes_from_npy():
    np.save("genes.npy", GENES.ravel())
    np.testing.assert_array_equal(tetris_ne.load_network("genes.npy").genes, GENES)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,05 " * 32, "line 1: the comma in '0,05' is ambiguous"),
        ("0,1\n" * 32, "ambiguous"),
        ("0.5\n" * 31 + "nan", "line 32: 'nan'"),
        ("0.5 " * 31, "31 genes"),
        ("0.5,,0.5", "missing"),
        ("#N/A," + "0.5," * 31 + "\n" + "0.5," * 32, "line 1: '#N/A'"),
        ('{"format": 3, "genes": []}', "format 3 is newer"),
        ('{"format": 1, "format": 1}', "repeated"),
        ('{"format": 1, "genes": [[0.5]]}', "module 0 has 1 genes"),
        ('{"format": 1, "genes": [[0.5', "not valid JSON"),
    ],
)
def test_wrong_genes_are_refused_with_the_file(text, cause, tmp_path):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError, match=rf"bad\.txt.*{cause}"):
        tetris_ne.load_network("bad.txt")


MODULE = ["0.5"] * 32


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("header", [[], [[f"g{n}" for n in range(32)]]])
@pytest.mark.parametrize(
    "cell", ["#REF!", "#N/A", "#NV", "#BEZUG!", "#ЗНАЧ!", "nan", "Err:502", "50%", "todo", "####"]
)
def test_a_broken_first_row_of_genes_is_named(cell, header, separator):
    Path("genes.csv").write_text(layouts.table([*header, [cell] * 32, MODULE], separator))
    with pytest.raises(InputError, match=f"line {1 + len(header)}"):
        tetris_ne.load_network("genes.csv")


def test_a_first_row_of_genes_out_of_range_is_no_header():
    Path("genes.csv").write_text(layouts.table([np.arange(32) * 1.5 + 2, MODULE]))
    with pytest.raises(InputError, match="gene 0 of module 0 is 2"):
        tetris_ne.load_network("genes.csv")
