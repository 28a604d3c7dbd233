"""Good designs that differ clearly from one another, by Petrowski's clearing."""

from functools import partial
from typing import Any

import numpy as np
from pymoo.core.survival import Survival

from sizing.arrays import Ints
from sizing.solvers.book import Book
from sizing.solvers.genetic import climb
from sizing.solvers.problem import BookProblem
from sizing.solvers.staging import Race
from sizing.synthesis.clearing import niche_winners

_MOST_CANDIDATES = 20_000


class Clearing(Survival):
    """Only the winners of each niche live on to breed."""

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: BookProblem, pop: Any, n_survive: int, **kwargs: Any) -> Any:
        book, search = problem.book, problem.book.study.search
        rows = problem.rows(pop.get("X"))
        distinct = np.unique(rows)
        rank = np.argsort(book.ranked(distinct))[np.searchsorted(distinct, rows)]
        capacity = max(n_survive // (2 * (search.alternatives + 1)), 2)
        winners = niche_winners(book.space.positions(book.ids[rows]), rank.astype(float), search.niche_radius, capacity)
        pop.set("rank", rank)
        return pop[winners[:n_survive]]


def find_alternatives(problem: BookProblem, race: Race | None) -> Ints:
    """Return the winners of the niches other than the best design's, each polished and confirmed."""
    book = problem.book
    if len(book) < book.space.size:
        for place in range(1, book.study.search.alternatives + 1):
            if len(_winners(book)) > place:
                climb(problem, partial(_winner, book, place), 0)
    while race and not race.is_confirmed()[winners := _winners(book)].all():
        race.confirm(winners)
    return _winners(book)[1:]


def _winner(book: Book, place: int) -> int:
    return int(_winners(book)[: place + 1][-1])


def _winners(book: Book) -> Ints:
    search = book.study.search
    rows = book.ranked(np.flatnonzero(book.is_feasible()))[:_MOST_CANDIDATES]
    if not len(rows):
        return rows
    first = book.points(book.front_metrics[:1], rows)[:, 0]
    rows = rows[first <= first[0] + abs(first[0]) * search.alternatives_within]
    order = np.arange(len(rows), dtype=float)
    return rows[niche_winners(book.space.positions(book.ids[rows]), order, search.niche_radius)][
        : search.alternatives + 1
    ]
