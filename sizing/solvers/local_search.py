"""Local search: polish the best designs by trying their neighbours, and find alternatives.

An alternative is a good design that differs clearly from every better one. Alternatives are found
by Petrowski's clearing: each winner removes all designs within a radius of it, its niche.
"""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from sizing.arrays import Floats, Ints
from sizing.models import fleet
from sizing.solvers.archive import Archive, Trials
from sizing.solvers.staging import StagedSampling

DESIGNS_WITHOUT_GAIN = 2000
"""A genetic search may end once so many designs in a row have brought no gain."""
_POLISH_SHARE = 0.6
"""The polish may try this many designs for each that the generations tried."""
_MOST_AXES_FOR_ALL_DIAGONALS = 5
# Long strides cross the ridges that a limit draws through a fine grid.
_STRIDES = (1, 2, 3, 5, 8, 16, 32, 64, 256, 1024)
_LABEL = "Polishing"

_NICHE_POLISH_SHARE = 0.25
"""Each niche's polish may try this many designs for each that the generations may."""
_NARROWING = (1, 0.7, 0.5, 0.4)
"""Shares of the default radius, tried in turn: in wide ranges, all good designs lie close."""
RADIUS_ROUNDING = 1 - 1e-9
"""Designs that lie exactly a radius apart are in different niches."""


def polish(trials: Trials, most_designs: int | None = None) -> bool:
    """Try the neighbours of the best design, then of the front. Return whether any was new."""
    archive, known_before = trials.archive, len(trials.archive)
    most = most_designs or polish_budget(archive, design_budget(archive))
    _climb(trials, lambda: archive.leader(np.arange(len(archive))), most)
    moves = _moves(len(archive.space.shape))
    short_moves = moves[np.abs(moves).sum(axis=1) <= 2]
    while len(archive) < most:
        front = archive.front(np.arange(len(archive)))
        near = _neighbours(archive, front, short_moves)
        new = near[~np.isin(archive.space.ids(near), archive.ids)]
        if not len(new):
            break
        trials.rows(new[: most - len(archive)], _LABEL)
    return len(archive) > known_before


def find_alternatives(trials: Trials, staging: StagedSampling | None) -> Ints:
    """Return the best design of each niche but the first, polished and confirmed.

    Each is the best design found that lies a radius or more from all before it. A radius that the
    study gives is kept. The default radius narrows until there are enough alternatives.
    """
    archive, search = trials.archive, trials.archive.study.search
    radii: list[float] = []
    shares = _NARROWING[:1] if search.given("niche_radius") else _NARROWING
    for share in shares:
        if not archive.is_feasible().any():
            return np.zeros(0, int)
        radius = share * search.niche_radius
        radii.append(radius)
        _polish_niches(trials, radius)
        if len(_confirmed_winners(archive, staging, radius)) > search.alternatives:
            break
    widest_with_most = max(radii, key=lambda radius: len(_good_winners(archive, radius)))
    return _confirmed_winners(archive, staging, widest_with_most)[1:]


def design_budget(archive: Archive) -> int:
    """Return how many designs a genetic search may try before its local search."""
    return archive.study.search.max_designs or int(np.clip(0.14 * archive.space.size, 300, 12_000))


def polish_budget(archive: Archive, bred: int) -> int:
    """Return how many designs a search may hold after its polish, if it bred so many."""
    counted = min(design_budget(archive), max(bred, DESIGNS_WITHOUT_GAIN))
    seeks_front = len(archive.study.search.objectives) > 1
    polished = counted if seeks_front else min(counted, DESIGNS_WITHOUT_GAIN)
    return int(counted + _POLISH_SHARE * polished)


def places(archive: Archive, rows: Ints) -> Floats:
    """Return where designs lie along each searched size, from 0 to 1. Only purchases count."""
    space, ids = archive.space, archive.ids[rows]
    designs, positions = space.designs(ids), space.positions(ids)
    for column, axis in zip(positions.T, space.axes, strict=True):
        owner = next(iter(axis)).rpartition(".")[0]
        column *= owner != "dispatch" and fleet.installed(archive.study, designs, owner) > 0
    return positions


def _climb(trials: Trials, leader: Callable[[], int], most_designs: int) -> None:
    """Try a design's neighbours, in ever longer strides, until none takes its place.

    Args:
        trials: Where the designs are tried.
        leader: Returns the archive's row of the design to _climb from.
        most_designs: Once the archive holds so many, only the nearest neighbours are tried.
    """
    archive, shape = trials.archive, trials.archive.space.shape
    moves = _moves(len(shape))
    longest = np.maximum(shape // 8, 1)
    strides = [stride for stride in _STRIDES if stride <= longest.max()]
    reach = 0
    while reach < len(strides) and (reach == 0 or len(archive) < most_designs):
        best = leader()
        long_moves = moves * np.minimum(strides[reach], longest)
        trials.rows(_neighbours(archive, np.array([best]), long_moves), _LABEL)
        reach = reach + 1 if leader() == best else 0


def _moves(axes: int) -> Ints:
    """Return steps of one along any axes at once; in many dimensions, along one or two."""
    if axes <= _MOST_AXES_FOR_ALL_DIAGONALS:
        return np.array(list(itertools.product((0, -1, 1), repeat=axes)))
    single = np.vstack([np.zeros(axes, int), np.eye(axes, dtype=int), -np.eye(axes, dtype=int)])
    double = (single[:, None] + single).reshape(-1, axes)
    return np.unique(double.clip(-1, 1), axis=0)


def _neighbours(archive: Archive, rows: Ints, moves: Ints) -> Ints:
    """Return the distinct designs that the moves reach, those of the shortest moves first."""
    space = archive.space
    moves = moves[np.argsort(np.count_nonzero(moves, axis=1), kind="stable")]
    reached = moves[:, None] + space.indices(archive.ids[rows])
    indices = reached.reshape(-1, len(space.shape)).clip(0, space.shape - 1)
    _, first_places = np.unique(space.ids(indices), return_index=True)
    return indices[np.sort(first_places)]


def _polish_niches(trials: Trials, radius: float) -> None:
    archive = trials.archive
    # The search of "auto" sizes has already refined each good design that differs clearly.
    if len(archive) == archive.space.size or archive.study.auto_sizes():
        return
    for place in range(1, archive.study.search.alternatives + 1):
        # A winner is polished even if it is not yet good enough, since it may become so.
        most = len(archive) + int(_NICHE_POLISH_SHARE * design_budget(archive))
        _climb(trials, partial(_last_winner, archive, radius, place + 1), most)
        if len(_good_winners(archive, radius)) <= place:
            break


def _confirmed_winners(archive: Archive, staging: StagedSampling | None, radius: float) -> Ints:
    winners = _good_winners(archive, radius)
    while staging and not staging.is_confirmed()[winners].all():
        staging.confirm(winners)
        winners = _good_winners(archive, radius)
    return winners


def _good_winners(archive: Archive, radius: float) -> Ints:
    search = archive.study.search
    winners = _winners(archive, radius, search.alternatives + 1)
    winners = winners[archive.is_feasible(winners)]
    first = archive.first_objective(winners)
    return winners[first <= first[:1] + abs(first[:1]) * search.alternatives_within]


def _last_winner(archive: Archive, radius: float, count: int) -> int:
    return int(_winners(archive, radius, count)[-1])


def _winners(archive: Archive, radius: float, count: int) -> Ints:
    """Return the best designs of the first `count` niches."""
    rows = archive.ranked(np.flatnonzero(archive.years > 0))
    points, winners = places(archive, rows), list[int]()
    while len(rows) and len(winners) < count:
        winners.append(rows[0])
        is_apart = np.linalg.norm(points - points[0], axis=1) >= radius * RADIUS_ROUNDING
        rows, points = rows[is_apart], points[is_apart]
    return np.array(winners, int)
