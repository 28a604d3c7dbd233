"""Let the base case show a case with other prices where to look.

Least-cost dispatch weighs prices, so each such case needs its own tuning and simulation. But the
base case's totals, priced anew, are a good first estimate. Only the designs that they put near the
best or below it are simulated at once. Any other is simulated if it reaches the next stage.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sizing.arrays import Ints
from sizing.objectives.estimates import ProjectMoments
from sizing.solvers.bounding import is_worth_bounding
from sizing.solvers.search import Search

_COSTS = ("lcoe_per_kwh", "npc")
_UNMOVED_BY_DISPATCH = "firm_capacity_fraction"
"""A design that breaks a limit on this breaks it at any price, and needs no simulation."""
_LEAST_MARGIN, _MARGIN_PER_ERROR = 0.03, 3
"""Near means within 3 % of the best cost, or three times the greatest overestimate yet seen."""
_PROBED_ONE_IN = 17
"""Some far designs are simulated too, to show that overestimate. A prime meets every size."""


class HeadStart(NamedTuple):
    """The moments of the base case's first stage, in batches with their designs' ids."""

    batches: list[tuple[Ints, ProjectMoments]]

    @classmethod
    def of(cls, base: Search) -> "HeadStart":
        """Return those of a search whose cache has kept them, or none if they would not serve."""
        archive = base.archive
        if not _has_first_stage(base):
            return cls([])
        ids, every_year = archive.ids[archive.years > 0], not archive.takes_periods(base.sample)
        batches = archive.sampler.moments(ids, base.sample, "Pricing again", every_year)
        return cls([(ids[places], moments) for places, moments in batches])

    def give_to(self, search: Search, changed_paths: Iterable[str]) -> None:
        """Do the first stage of a case's search, if only prices have changed."""
        archive, study = search.archive, search.archive.study
        only_prices = all(
            study.role_at(path) == "price" and not path.startswith("limits.")
            for path in changed_paths
        )
        if not (self.batches and only_prices and _has_first_stage(search)):
            return
        archive.rows(np.arange(archive.space.size))
        for ids, moments in self.batches:
            rows = archive.rows(ids)
            archive.enter(rows, moments, search.sample, archive.takes_periods(search.sample))

        is_due, margin = archive.years > 0, _LEAST_MARGIN
        for bound in archive.bounds:
            if bound.metric == _UNMOVED_BY_DISPATCH:
                is_due &= archive.excess(bound) <= 0
        is_probed = np.arange(len(archive)) % _PROBED_ONE_IN == 0
        while True:
            costs = archive.first_objective()
            best = costs[archive.is_feasible()].min(initial=np.inf)
            rows = np.flatnonzero(is_due & (is_probed | (costs <= best + margin * abs(best))))
            if not len(rows):
                return
            is_due[rows], archive.years[rows] = False, 0
            archive.evaluate(rows, search.sample, "Simulating")
            rows = rows[archive.serves(rows)]
            errors = (costs[rows] - archive.first_objective(rows)) / max(abs(best), 1e-12)
            margin = max(margin, _MARGIN_PER_ERROR * errors.max(initial=0))


def _has_first_stage(search: Search) -> bool:
    """Whether every design gets a first look, on which nothing that is reported will rest."""
    archive = search.archive
    is_whole = search.method == "enumerate" and not is_worth_bounding(archive)
    is_plain = archive.study.search.screen != "compact" and not archive.study.auto_sizes()
    seeks_cost = archive.front_metrics[0] in _COSTS
    return search.sampling == "staged" and is_whole and is_plain and seeks_cost
