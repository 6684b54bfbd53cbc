"""SameGame by an evolutionary algorithm on group numbers, or by a grammar of clicks."""

import re

import numpy as np

from tetris_ne.method.optimizers.base import best_first
from tetris_ne.method.optimizers.ga import one_point
from tetris_ne.puzzles.grammatical import Grammar, Settings, evolve, misfit, parse_bnf
from tetris_ne.puzzles.outcome import Outcome
from tetris_ne.puzzles.samegame import Game, play, replay
from tetris_ne.support.arrays import Array


def checked_outcome(game: Game, moves: list[int], generations: int) -> Outcome:
    """Return the outcome of some moves, as the plain rules replay them."""
    *_, end = replay(game, moves)
    return Outcome(not end.columns, moves, end.score, generations)


def solve_by_ea(
    game: Game,
    rng: np.random.Generator,
    *,
    population: int = 100,
    generations: int = 200,
    crossover: float = 0.8,
    mutation: float = 0.2,
    cleared_first: bool = True,
    stop_when_cleared: bool = False,
) -> Outcome:
    """Evolve a list of group numbers by a genetic algorithm."""
    rimmed = np.pad(game.board, 1)
    length = max(game.board.size // game.min_group, 1)
    moves = np.zeros(game.board.size, np.int64)
    lead = game.board.size**2 + 1 if cleared_first or stop_when_cleared else 0

    def drawn(count: int) -> Array:
        return rng.integers(2**31, size=(count, length))

    def rated(genomes: Array) -> Array:
        ends = np.array([play(rimmed, game.min_group, genes, False, moves) for genes in genomes])
        return np.array(
            ends[:, 0] + (ends[:, 1] == 0) * (game.bonus + lead) - game.deducts * ends[:, 3]
        )

    members = drawn(population)
    fitness = rated(members)
    found_at = 0
    for generation in range(1, generations + 1):
        if stop_when_cleared and fitness.max() >= lead:
            break
        mates = members[rng.integers(population, size=population)]
        crossed = one_point(rng, members, mates)[rng.random(population) < crossover]
        children = np.vstack([crossed, drawn(rng.binomial(population, mutation))])
        if len(children):
            child_fitness = rated(children)
            found_at = generation if child_fitness.max() > fitness.max() else found_at
            members = np.vstack([members, children])
            fitness = np.append(fitness, child_fitness)
        ranked = best_first(fitness)
        elites = max(population // 10, 1)
        others = rng.choice(ranked[elites:], population - elites, replace=False)
        survivors = np.concatenate([ranked[:elites], others])
        members, fitness = members[survivors], fitness[survivors]
    made = play(rimmed, game.min_group, members[fitness.argmax()], False, moves)[2]
    return checked_outcome(game, moves[:made].tolist(), found_at)


def click_grammar(game: Game, template: str) -> Grammar:
    """Return `template` with rules for <column> and <row> that fit the board, if it lacks them."""
    for name, size in zip(("column", "row"), game.board.shape, strict=True):
        if not re.search(rf"<{name}>\s*::=", template):
            template += f"\n<{name}> ::= " + " | ".join(map(str, range(1, size + 1)))
    return parse_bnf(template)


def solve_by_grammar(
    game: Game, rng: np.random.Generator, grammar: Grammar, settings: Settings
) -> Outcome:
    """Evolve a list of clicks by grammatical evolution."""
    rimmed = np.pad(game.board, 1)
    moves = np.zeros(game.board.size, np.int64)

    def click(sentence: str) -> tuple[int, int, int, int]:
        numbers = re.findall(r"[0-9]{1,9}", sentence)
        if len(numbers) % 2 or not numbers:
            raise misfit(sentence, "pairs of column and row")
        places = np.array(numbers, np.int64).reshape(-1, 2)
        places = places[(places <= game.board.shape).all(axis=1)]
        return play(rimmed, game.min_group, places @ (rimmed.shape[1], 1), True, moves)

    def cost_of(sentence: str) -> tuple[int, bool]:
        left = click(sentence)[1]
        return left, left == 0

    sentence, generations = evolve(grammar, cost_of, rng, settings)
    made = click(sentence)[2] if sentence else 0
    return checked_outcome(game, moves[:made].tolist(), generations)
