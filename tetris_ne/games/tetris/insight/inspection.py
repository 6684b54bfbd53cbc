"""What a network has learned: each module in real play, and the known features among them."""

from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.evaluation.decisions import Covariances
from tetris_ne.games.tetris.evaluation.decisions import sample_decisions
from tetris_ne.games.tetris.insight import known_features
from tetris_ne.games.tetris.network.genes import LOCKED, PIECE, can_vary, decode, identities
from tetris_ne.games.tetris.network.module import Module
from tetris_ne.games.tetris.network.sentences import firing_cells, pattern_of, sentence_of
from tetris_ne.games.tetris.play.stretches import Stretches, genes_and_weights
from tetris_ne.games.tetris.rules.afterstates import cells, with_walls
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves
from tetris_ne.training.start import Start

_ROWS = 6
_BOARDS_TRIED = 40


@dataclass(frozen=True)
class Example:
    """A few rows of a board, top first, with the cells that a module's sentence speaks of."""

    filled: Array  # [row, column]
    marked: Array  # [row, column]
    width: int  # the columns from here on are walls, which the network sees as filled


def example_of(module: Array, boards: Array, rules: Rules) -> Example | None:
    """Return the one of `boards`, [placement, input, row], with the fewest marks, for clarity."""
    is_inverted = pattern_of(module, rules).is_inverted
    tried = cells(with_walls(boards[:_BOARDS_TRIED], rules))
    marks = firing_cells(module, tried[:, module["input"]], inverted=is_inverted)
    shown = tried[:, LOCKED if module["input"] == PIECE else module["input"]]
    examples = []
    for filled, marked in zip(shown, marks, strict=True):
        over_the_stack = int(filled[:, : rules.width].any(axis=1).argmax()) - 1
        top = min(max(over_the_stack, 0), len(filled) - _ROWS)
        rows = slice(top, top + _ROWS)
        if marked[rows].any():
            examples.append(Example(filled[rows], marked[rows], rules.width))
    return min(examples, key=lambda each: (each.marked.sum(), -each.filled.sum()), default=None)


@dataclass(frozen=True)
class Finding:
    """What one module was found to do in real play."""

    index: int
    module: Module
    sentence: str
    decides: float  # the share of moves that would be different without it
    idle: str | None  # why it does nothing, if so
    likeness: known_features.Likeness
    inherited: bool | None  # whether the start had this very module, if that is known
    group: int  # the most decisive of the modules that do the same work
    example: Example | None

    @property
    def is_new(self) -> bool:
        """Tell whether it acts, and no mix of the known features explains it."""
        return self.likeness.is_new and not self.idle


@dataclass(frozen=True)
class Learned:
    """All that was found of a network, over some moves of its own play."""

    modules: list[Finding]  # in the network's order
    features: list[known_features.FeatureFinding]
    explained: float  # the share of the score's variance that the known features explain
    same_move: float  # the share of moves in which their mix chooses as the network does
    start: Start | None

    def groups(self) -> list[list[Finding]]:
        """Return the modules that do the same work, group by group, the most decisive first."""
        groups: dict[int, list[Finding]] = {}
        for finding in self.most_decisive():
            groups.setdefault(finding.group, []).append(finding)
        return list(groups.values())

    def most_decisive(self) -> list[Finding]:
        """Return the modules, first the one that decides the most moves."""
        return sorted(self.modules, key=lambda each: -each.decides)


def inspect_network(
    player: Floats | Stretches,
    start: Start | None,
    rules: Rules,
    moves: int,
    seed: int,
    on_moves: OnMoves,
) -> Learned:
    """Study a network over about that many moves of its own play."""
    # 1. Sample its decisions, and what the modules and the known features make of them.
    played = sample_decisions(player, rules, moves, seed, on_moves)
    genes, weights = genes_and_weights(player)
    modules = decode(genes)
    outputs = played.outputs(player, on_moves)
    features = known_features.features_in(played, on_moves)
    scores = np.einsum("dsm,m->ds", outputs, weights)
    outputs = outputs[..., : len(genes)]  # without any terms for clears
    start_outputs = played.outputs(start.genes, on_moves) if start else outputs[..., :0]
    covariances = Covariances([outputs, features, scores[..., None], start_outputs], played.legal)
    own, known, score, of_start = covariances.columns

    # 2. Find the moves that each module decides.
    chosen = played.choices(scores)
    otherwise = [
        played.choices(scores - outputs[:, :, index] * weight)
        for index, weight in enumerate(modules["weight"])
    ]
    decides = np.mean(otherwise != chosen, axis=1)

    # 3. Compare each module with the known features, the other modules and the start's.
    alike = known_features.likenesses(
        genes, covariances, modules=own, known=known, played=played, on_moves=on_moves
    )
    groups = _groups(covariances.correlations(own, own), decides)
    given = identities(decode(start.genes)) if start else None
    findings = []
    for index, identity in enumerate(identities(modules)):
        module = modules[index]
        is_decided = otherwise[index] != chosen
        is_more_marked = (module["weight"] > 0) != pattern_of(module, rules).is_inverted
        slots = (chosen if is_more_marked else otherwise[index])[is_decided]
        findings.append(
            Finding(
                index=index,
                module=_as_it_acts(Module.from_genes(genes[index])),
                sentence=sentence_of(module, rules),
                decides=float(decides[index]),
                idle=_why_idle(module, alike[index], decides[index]),
                likeness=alike[index],
                inherited=None if given is None else identity in given,
                group=int(groups[index]),
                example=example_of(module, played.boards[is_decided, slots], rules),
            )
        )

    # 4. Ask the same of the network as a whole.
    mixed_scores = features @ covariances.mixes(score, of=known)[:, 0]
    return Learned(
        modules=findings,
        features=known_features.feature_findings(
            covariances,
            modules=own[modules["weight"] != 0],
            of_start=of_start[decode(start.genes)["weight"] != 0] if start else None,
            known=known,
            is_inherited=np.array([each.inherited for each in findings], bool),
        ),
        explained=float(covariances.explained(score, by=known)[0]),
        same_move=float(np.mean(played.choices(mixed_scores.round(6)) == chosen)),
        start=start,
    )


def _groups(correlations: Floats, decides: Floats) -> Array:
    """Give each module the number of the most decisive free one that it is close to."""
    groups = np.full(len(decides), -1)
    for leader in np.argsort(-decides, kind="stable"):
        if groups[leader] < 0:
            groups[(groups < 0) & (np.abs(correlations[leader]) >= known_features.CLOSE)] = leader
            groups[leader] = leader  # which is not close to itself if it never varies
    return groups


def _why_idle(module: Array, likeness: known_features.Likeness, decides: float) -> str | None:
    if not can_vary(module):
        return "its output is a constant"
    if module["weight"] == 0:
        return "its weight is 0"
    if likeness.correlation is None:
        return "it never told placements apart in this sample"
    return None if decides else "it never changed a move in this sample"


def _as_it_acts(module: Module) -> Module:
    """Return a module without the options that its shape ignores, or its flip overrides."""
    if module.shape != "square":
        return replace(module, loop=None, flip=None)
    return replace(module, midpoint=False, loop=None if module.flip else module.loop)
