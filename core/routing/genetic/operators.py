"""Selection, crossover and mutation: those of Zhou et al. (2017), and better ones. Each acts on a whole brood."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ...jit import lean_kernel
from .genome import Genome, Routes

_FURTHEST_SWITCH = 3.0  # spacings; parents that are further apart are not joined


class Selection(IntEnum):
    TOURNAMENT = 0
    ROULETTE = 1


class Crossover(IntEnum):
    BEST_OF_BOTH = 0
    SINGLE_POINT = 1
    ARITHMETIC = 2


class Mutation(IntEnum):
    STRETCH = 0
    UNIFORM = 1


def select(kind: Selection, scores: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Parents. A low score is good."""
    if kind == Selection.TOURNAMENT:
        first, second = rng.integers(len(scores), size=(2, count))
        return np.where(scores[first] <= scores[second], first, second)
    if scores.min() <= 0:  # a line that runs downhill can gain pressure
        scores = scores - scores.min() + (np.ptp(scores) or 1.0)
    return rng.choice(len(scores), count, p=1 / scores / (1 / scores).sum())


def single_point(mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    cuts = rng.integers(1, mothers.shape[1], (len(mothers), 1))
    return np.where(np.arange(mothers.shape[1]) < cuts, mothers, fathers)


def arithmetic(mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return mothers + rng.random((len(mothers), 1)) * (fathers - mothers)


def best_of_both(genome: Genome, mothers: Routes, fathers: Routes, weights: np.ndarray) -> Routes:
    """The best route that takes each gene from one parent or the other, by `weights` (routes, 5) on the figures."""
    same = mothers.genes == fathers.genes
    figures = np.zeros((2, 2, *mothers.figures.shape))  # by the parents of a segment's two ends
    barred = np.zeros(figures.shape[:-1])
    for own, (first, second) in enumerate(((mothers, fathers), (fathers, mothers))):
        switch = np.where(same[:, :-1, None], second.figures, first.figures)
        new = ~same[:, :-1] & ~same[:, 1:]
        far = new & (np.abs(first.genes[:, :-1] - second.genes[:, 1:]) > _FURTHEST_SWITCH * genome.spacing)
        switch[new & ~far] = genome.segments(first.genes, second.genes, new & ~far)
        figures[own, own], figures[own, 1 - own], barred[own, 1 - own][far] = first.figures, switch, np.inf
    choice = np.zeros(same.shape, np.int64)
    _choose(
        np.einsum("abrsf,rf->abrs", figures, weights) + barred, np.zeros((same.shape[1], 2), np.int64), choice
    )
    route, segment = np.indices(figures.shape[2:4])
    genes = np.where(choice, fathers.genes, mothers.genes)
    return Routes(genes, figures[choice[:, :-1], choice[:, 1:], route, segment])


@lean_kernel
def _choose(score: np.ndarray, came_from: np.ndarray, choice: np.ndarray) -> None:
    for route in range(len(choice)):
        by_mother = by_father = 0.0
        for at in range(choice.shape[1] - 1):
            stay, come = by_mother + score[0, 0, route, at], by_father + score[1, 0, route, at]
            leave, keep = by_mother + score[0, 1, route, at], by_father + score[1, 1, route, at]
            came_from[at, 0], came_from[at, 1] = come < stay, keep < leave
            by_mother, by_father = min(stay, come), min(leave, keep)
        choice[route, -1] = by_father < by_mother
        for at in range(choice.shape[1] - 2, -1, -1):
            choice[route, at] = came_from[at, choice[route, at + 1]]


def mutate(
    kind: Mutation, genome: Genome, genes: np.ndarray, rate: float, rng: np.random.Generator
) -> np.ndarray:
    """`rate` is the chance for each gene."""
    routes, rows = np.nonzero(rng.random(genes.shape) < rate)
    genes = genes.copy()
    if kind == Mutation.UNIFORM:
        genes[routes, rows] = rng.uniform(genome.low[rows], genome.high[rows])
        return genes
    # A stretch round the gene, short more often than long, is pushed aside or pulled straight.
    last, every = genes.shape[1] - 1, np.arange(genes.shape[1])
    reach = np.exp(rng.uniform(0, np.log(last / 2 + 1), len(rows)))
    before, after = np.maximum(np.round(reach * rng.uniform(0.5, 1.5, (2, len(rows)))), 1).astype(int)
    first, final = (rows - before)[:, None], (rows + after)[:, None]
    tent = np.maximum(np.minimum((every - first) / before[:, None], (final - every) / after[:, None]), 0.0)
    size = genome.spacing * reach * np.exp(rng.uniform(np.log(0.03), 0, len(rows)))
    pushed = tent * (size * rng.normal(size=len(rows)))[:, None]
    first, final = np.maximum(first, 0), np.minimum(final, last)
    begin, end = genes[routes[:, None], first], genes[routes[:, None], final]
    chord = begin + (end - begin) * (every - first) / (final - first)
    pulled = np.where((every > first) & (every < final), chord - genes[routes], 0.0)
    np.add.at(genes, routes, np.where(rng.random((len(rows), 1)) < 0.25, pulled, pushed))
    return genome.clipped(genes)
