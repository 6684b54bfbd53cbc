"""The docs and the shipped files stay in step with the product."""

import re
import shlex
from dataclasses import replace

import pytest
import yaml
from common import ROOT

import tetris_ne
from tetris_ne.method.stage import Growth
from tetris_ne.studies.design import Designer
from tetris_ne.studies.question import Question, question_of
from tetris_ne.support.package import shipped_configs, shipped_networks
from tetris_ne.support.pool import Pool
from tetris_ne.training.config import flattened
from tetris_ne.training.config_file import load_config
from tetris_ne.training.preparing import prepare, stage_plan
from tetris_ne.training.schema import schema_for

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_config_page_lists_every_key_with_its_default():
    rows = re.findall(
        r"^\| `([^`]+)` \| `([^`]+)` \|", (ROOT / "docs/configs.md").read_text(), re.M
    )
    schema = schema_for({})
    config = load_config({}, {})
    expected = flattened(config.model_dump() | {"validation": {"every": config.validation.every}})
    expected["game"] = config.game  # which a dump leaves unsaid
    for name, variants in schema.variants.items():
        for section in variants.sections.values():
            expected = flattened({name: section().model_dump()}) | expected
    expected["extends"] = None  # it is resolved before the schema sees a config
    assert {key: yaml.safe_load(default) for key, default in rows} == expected


@pytest.mark.parametrize("page", ["README.md", "docs/api.md", "docs/commands.md"])
def test_the_examples_run(page, capsys):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
    assert examples
    for example in examples:
        exec(example, {})
        assert capsys.readouterr().out


def test_the_tutorial_runs_and_shows_what_it_says(cli, tmp_path):
    text = (ROOT / "docs/tutorial.md").read_text()
    (config,) = re.findall(r"```yaml\n(.*?)```", text, re.S)
    (tmp_path / "short.yaml").write_text(config)
    printed = {}
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.S)).splitlines():
        program, command, *arguments = shlex.split(line)
        result = cli(command, *arguments)
        assert (program, result.code) == ("tetris-ne", 0), result.err
        printed[command] = printed.get(command, "") + result.out
    assert list(printed) == ["evaluate", "train", "inspect", "compare", "plot", "study"]
    for words in ("is holes", "loop down over 0", " new ("):
        assert words in printed["inspect"]
    assert (tmp_path / "modules.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "progress.pdf").read_bytes().startswith(b"%PDF")
    for name in ("runs.png", "results.csv", "table.tex"):
        assert (tmp_path / "runs/sizes" / name).is_file()


def test_the_file_on_the_studies_page_is_a_study(tmp_path):
    (text,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/studies.md").read_text(), re.S)
    (tmp_path / "study.yaml").write_text(text)
    assert len(Designer(question_of(Question("study.yaml")), workers=1).variants) == 4


def test_the_api_page_names_the_whole_api():
    text = (ROOT / "docs/api.md").read_text()
    for name in set(tetris_ne.__all__) - {"__version__"}:
        assert getattr(tetris_ne, name) and f"`{name}" in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", shipped_configs())
def test_every_stage_of_a_shipped_config_opens(name):
    config, start = prepare(name, {})
    stages = {id(stage): index for index, stage in enumerate(config.plan())}
    with Pool(1) as pool:
        for index in stages.values():
            # Growth is tested elsewhere, and here would take minutes.
            plan = replace(stage_plan(config, index), growth=(Growth(families=[]),))
            plan = replace(plan, search=plan.search.model_copy(update={"whiten": False}))
            assert config.plan()[index].fitness.open(plan, pool, start, {}).state()


@pytest.mark.parametrize("name", shipped_networks())
def test_shipped_networks_name_their_config_and_beat_the_seed(name):
    assert tetris_ne.load_network(name).origin["run"] == load_config(name, {}).name
    game = tetris_ne.load_network(name).game
    assert game == load_config(name, {}).validation.rules.keywords()
    handicap = {}
    if game.keys() == {"height", "pieces"} and game["pieces"] == "standard":
        game["height"] = 8  # or its games would take hours
        handicap = {"max_pieces": 2500}  # enough to pass the seed, whose games are whole
    games = 10 if "scoring" in game else 150
    ours = tetris_ne.evaluate(name, games=games, **game, **handicap)
    seed = tetris_ne.evaluate("seed", games=games, **game)
    assert ours.mean > seed.mean


def test_the_template_is_the_default_config():
    assert load_config("template", {"name": "evolve"}) == load_config("evolve", {})
