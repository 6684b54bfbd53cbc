"""The search methods on the judged fitness, and CMA-ES on the played one, at equal time."""

import argparse
import contextlib
import json
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure

import tetris_ne
from tetris_ne.engine.backends import backend_named
from tetris_ne.engine.workers.pool import Pool
from tetris_ne.evaluation.statistics import t_margin
from tetris_ne.evaluation.trials import Trial, total, try_in_parts
from tetris_ne.fitness.judged.module_search import as_point
from tetris_ne.game.rules import Rules
from tetris_ne.network.network import load_network
from tetris_ne.network.proposals import propose
from tetris_ne.report.plots import COLOURS, draw_baselines, save_figure, tidy

RULES, SEEDS = Rules(10), range(1, 6)
# Runs end by the clock, and spend none of their time on validation.
UNVALIDATED = {"search.generations": 1000, "validation.every": 1000, "validation.budget": 20_000}


class RandomProposals:
    """In place of a search: the played fitness's random patterns, and mutants of the network's."""

    def __init__(self, folder, space, population):
        self.space, self.population = space, population
        self.parents = load_network(folder / "latest.json").modules

    def ask(self, rng):
        modules = (
            propose(rng, self.parents, ["square", "loop", "piece"]) for _ in range(self.population)
        )
        return np.array([as_point(each.to_genes(), self.space.steps) for each in modules])

    def tell(self, fitness):
        pass

    def step_size(self):
        return 1.0


def contenders(folder):
    judged = {
        f"{name}, judged": {"settings": {"search.method": name}}
        for name in ("cma", "de", "ga", "cem")
    }
    proposals = {
        "settings": {"search.scales.weight": 0},
        "optimizer": partial(RandomProposals, folder),
    }
    return judged | {"random proposals, judged": proposals, "cma, played": {"config": "quick"}}


def trained(name, seed, seconds):
    """The last network that was ready in time."""
    with TemporaryDirectory() as scratch, contextlib.suppress(TimeoutError):
        folder, start = Path(scratch), time.process_time()
        options = {"config": "evolve", "settings": {}} | contenders(folder)[name]
        options["settings"] |= UNVALIDATED | {"seed": seed}
        networks = [load_network("seed")]

        def keep(_):
            if time.process_time() - start > seconds:
                raise TimeoutError
            networks.append(load_network(folder / "latest.json"))

        tetris_ne.train(**options, out=folder, workers=1, on_generation=keep)
    return networks[-1]


def estimated(network):
    trial = Trial(RULES, budget=4_000_000, splitting=True)
    with Pool(1) as pool:
        parts = try_in_parts(pool, network.genes, trial, 2026, backend_named("compiled"))
    return float(trial.score(total(parts)))


def plot(scores, seconds, path):
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    for place, own in enumerate(scores.values()):
        axes.bar(place, np.mean(own), 0.6, color=COLOURS[0], alpha=0.3)
        axes.plot(place + np.linspace(-0.15, 0.15, len(own)), own, "o", color=COLOURS[0], ms=4)
    axes.set_xticks(
        range(len(scores)), [name.replace(", ", ",\n").replace("m p", "m\np") for name in scores]
    )
    axes.set_title(f"After {seconds:g} seconds of one core: each seed, and their mean")
    draw_baselines(axes, RULES)
    tidy(axes, "", "estimated lines per game, height 10")
    save_figure(figure, path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=40)
    parser.add_argument(
        "--results", type=Path, default=Path("methods.json"), help="continued if it exists"
    )
    parser.add_argument("--plot", type=Path, default=Path("methods.png"))
    options = parser.parse_args()
    scores = json.loads(options.results.read_text()) if options.results.exists() else {}
    trained("cma, judged", 0, 0)  # compiles
    for seed in SEEDS:
        for name in contenders(None):
            if len(scores.setdefault(name, [])) < seed:
                scores[name].append(estimated(trained(name, seed, options.seconds)))
                options.results.write_text(json.dumps(scores))
    for name, own in scores.items():
        each = ", ".join(f"{score:,.0f}" for score in own)
        print(f"| {name} | {np.mean(own):,.0f} ± {t_margin(own):,.0f} | {each} |")
    plot(scores, options.seconds, options.plot)


if __name__ == "__main__":
    main()
