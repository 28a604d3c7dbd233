"""Clearing keeps the right points, and with it a search holds every peak."""

from itertools import islice

import numpy as np
import pytest

from sizing.synthesis.clearing import evolve, niche_winners

POINTS = np.array([[0.0], [0.1], [0.2], [1.0], [1.1], [3.0]])
COST = np.array([2.0, 1.0, 3.0, 5.0, 4.0, 6.0])


@pytest.mark.parametrize(
    ("radius", "capacity", "expected"),
    [(0.5, 1, [1, 4, 5]), (0.5, 2, [1, 0, 4, 3, 5]), (9, 1, [1]), (0, 1, [1, 0, 2, 4, 3, 5])],
)
def test_each_niche_keeps_its_best(radius, capacity, expected):
    assert list(niche_winners(POINTS, COST, radius, capacity)) == expected


def test_a_cleared_point_clears_nobody():
    assert list(niche_winners(np.array([[0], [2], [4]]), np.arange(3), 3)) == [0, 2]


def test_a_point_without_a_finite_cost_never_wins():
    assert list(niche_winners(POINTS[3:], np.array([np.nan, 1, np.inf]), 0.01)) == [1]
    assert niche_winners(POINTS[:0], COST[:0], 1).size == 0


def test_winners_stand_apart_and_every_loser_is_near_a_better_winner():
    random = np.random.default_rng(0)
    points, cost = random.random((200, 3)), random.random(200)
    winners = niche_winners(points, cost, 0.3)
    near = np.linalg.norm(points[:, None] - points[winners], axis=2) < 0.3
    assert np.array_equal(near[winners], np.eye(winners.size))
    assert (near & (cost[winners] <= cost[:, None])).any(axis=1).all()


def falling_peaks(genes):
    """Five peaks of falling height: a sine to the sixth power under a bell."""
    x = genes[:, 0]
    return -np.exp(-2 * np.log(2) * ((x - 0.1) / 0.8) ** 2) * np.sin(5 * np.pi * x) ** 6


def himmelblau(genes):
    x, y = (12 * genes - 6).T
    return (x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2


HIMMELBLAU_MINIMA = np.array([[3, 2], [-2.8051, 3.1313], [-3.7793, -3.2832], [3.5844, -1.8481]])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("cost_of", "peaks"),
    [(falling_peaks, np.arange(0.1, 1, 0.2)[:, None]), (himmelblau, (HIMMELBLAU_MINIMA + 6) / 12)],
)
def test_clearing_holds_every_peak_where_the_plain_search_loses_some(cost_of, peaks, seed):
    def peaks_held(radius):
        random = np.random.default_rng(seed)
        search = evolve(cost_of, random.random((60, peaks.shape[1])), radius, 2, random)
        elite = next(islice(search, 300, None)).genes[:30]
        return (np.linalg.norm(elite[:, None] - peaks, axis=2).min(axis=0) < 0.01).sum()

    assert peaks_held(0.1) == len(peaks)
    assert peaks_held(0.0) < len(peaks)


def test_losers_do_not_breed():
    children = []

    def cost_of(genes):
        children.append(genes)
        return genes.sum(axis=1)

    genes = np.vstack([np.full(50, 0.2), np.full((19, 50), 0.3)])
    next(islice(evolve(cost_of, genes, 5.0, 1, np.random.default_rng(0)), 1, None))
    assert np.all(np.median(children[1], axis=1) == 0.2)
