"""Make the figures of the designs that the report shows as accurate as the best design's.

The rivals are the runners-up and the best design of each mix of equipment. They are confirmed on
fresh sample years.

To refine a design is to simulate every one of its project years. Representative periods rank
designs well, but reported figures, and the verdict on their limits, come from all the years.
"""

import numpy as np

from sizing.arrays import Ints
from sizing.models import fleet
from sizing.objectives.limits import Bound
from sizing.objectives.timeline import successive_plants
from sizing.schema.metrics import METRICS
from sizing.solvers.archive import Archive, distinct_in_order, non_dominated
from sizing.solvers.staging import StagedSampling, floors

_FIRST_DESIGNS = 16
_REFINING_DESIGN_YEARS, _REFINING_SHARE = 50_000, 0.4
"""The budget for refining, likewise. After it, only the design that seems best is refined."""
_LEAST_SLACK, _SLACK_OF_LIMITS, _SLACK_OF_LOSSES = 0.003, 0.02, 0.25
"""The relative errors allowed for in representative periods, until a greater one is seen."""

RUNNERS_UP = 4
_RIVALS_DESIGN_YEARS, _RIVALS_SHARE = 100_000, 0.25
"""The budget for rivals: design-years, plus a share of the search's own. After it, the leading
rivals are confirmed once, and no more are sought."""
_RIVALS_IN_A_ROUGH_FRONT = 25_000
"""The budget where a search for one objective tried only some designs: many are near-ties."""
_SIFTING_STAGES = 3
_GROWTH = 4
"""Each round sifts this many times the designs of the last, so that a crowd takes few rounds."""


def confirm_rivals(staging: StagedSampling) -> None:
    """Sample until the rivals rest on fresh years. One that fails gives way to the next."""
    archive = staging.archive
    rows = np.flatnonzero(archive.serves())
    if len(rows) < 2:
        return
    mix_of_row = np.zeros(len(archive), int)
    mix_of_row[rows] = mixes(archive, rows)
    spare = _RIVALS_DESIGN_YEARS + _RIVALS_SHARE * archive.years.sum()
    if staging.seeks == "rough front":
        spare = _RIVALS_IN_A_ROUGH_FRONT
    width = 0
    while len(shown := _unconfirmed(staging, _groups(archive, rows, mix_of_row), 0)):
        if width and spare > 0:
            # Some were overrated, so sift the next in line on the search's years first.
            for years in staging.stages[1:_SIFTING_STAGES]:
                next_in_line = _unconfirmed(staging, _groups(archive, rows, mix_of_row), width)
                waiting = next_in_line[archive.years[next_in_line] < years]
                waiting = waiting[archive.first_year[waiting] == 0]
                archive.evaluate(waiting, range(years), "Sifting the rivals")
                spare -= len(waiting) * years
            # In a crowd near a limit one after another fails, so more are confirmed at once.
            behind = min(width // _GROWTH**2, int(max(spare, 0) // staging.confirming_years))
            shown = _unconfirmed(staging, _groups(archive, rows, mix_of_row), behind)
        staging.confirm(shown)
        if spare <= 0:
            break
        spare -= len(shown) * staging.confirming_years
        width = max(_GROWTH * width, _GROWTH)

    # Fresh years can move any design onto the front, or into doubt.
    staging.run()
    refine_confirmed(staging)
    leaders = np.array([ranked[0] for ranked, _ in _groups(archive, rows, mix_of_row)])
    nearest = leaders[~archive.is_feasible(leaders)]
    staging.look_afresh(nearest[archive.first_year[nearest] != staging.first_fresh])


def refine_confirmed(staging: StagedSampling) -> None:
    """Refine the best confirmed design, until the best is one that has been refined."""
    archive, count = staging.archive, 1.0
    while len(confirmed := np.flatnonzero(staging.is_confirmed())):
        ranked = archive.ranked(confirmed)
        is_ahead = np.logical_and.accumulate(archive.is_approximate[ranked])
        is_lost_cause = not archive.is_feasible(ranked[:1])[0] and not is_ahead.all()
        if not is_ahead[0] or is_lost_cause:
            return
        archive.refine(ranked[is_ahead][: int(count)])
        count *= 1.3
        staging.judge()
        staging.run()


class Refinement:
    """For a search in which all designs have one sample: refine all that could be the best."""

    def __init__(self, archive: Archive, sample: range) -> None:
        self._archive = archive
        self._work_per_design = archive.study.economics.project_years * len(sample)
        self._years = len(sample)
        self._refined = 0
        self._slack = _LEAST_SLACK
        self._slack_of_bounds = [_first_slack(bound) for bound in archive.held_bounds]

    def run(self) -> None:
        """Refine the best designs, the front and their near rivals, as far as the work allows."""
        archive, count = self._archive, 1
        while archive.is_approximate.any():
            ranked = archive.ranked(np.flatnonzero(archive.years))
            rows = self._contenders(ranked)[: self._designs_affordable()]
            is_open = archive.is_feasible(ranked[:1])[0] or not self._refined
            if not len(rows) and archive.is_approximate[ranked[0]] and is_open:
                rows = ranked[archive.is_approximate[ranked]][:count]
                count *= 2
            if not len(rows):
                return
            self._refine(rows[: max(_FIRST_DESIGNS, self._refined)])

    def _designs_affordable(self) -> int:
        searched = len(self._archive) * self._years
        spare = _REFINING_DESIGN_YEARS + _REFINING_SHARE * searched
        return max(int(spare // self._work_per_design) - self._refined, 0)

    def _contenders(self, ranked: Ints) -> Ints:
        """Return the designs not yet refined that matter, those that matter most first."""
        archive = self._archive
        first = archive.first_objective(ranked)
        best = first[0] if archive.is_feasible(ranked[:1])[0] else np.inf
        may_win = (first - self._slack * abs(first) <= best) & archive.serves(ranked)
        for bound, slack in zip(archive.held_bounds, self._slack_of_bounds, strict=True):
            may_win &= archive.excess(bound, ranked) <= slack
        # Past the floors, one design after another would seem to lose no load, until it is refined.
        front = archive.front(ranked)
        points = np.maximum(archive.points(archive.front_metrics, front), floors(archive))
        rows = distinct_in_order(
            ranked[:_FIRST_DESIGNS], ranked[may_win], front[non_dominated(points)]
        )
        return rows[archive.is_approximate[rows]]

    def _refine(self, rows: Ints) -> None:
        """Refine, and widen each slack to twice the greatest error that this reveals."""
        archive = self._archive
        before = archive.first_objective(rows)
        excesses = [archive.excess(bound, rows) for bound in archive.held_bounds]
        archive.refine(rows)
        self._refined += len(rows)
        gains = (before - archive.first_objective(rows)) / np.maximum(abs(before), 1e-12)
        self._slack = max(self._slack, 2 * float(gains.max()))
        for index, bound in enumerate(archive.held_bounds):
            is_near = abs(excesses[index]) < 1
            gains = excesses[index][is_near] - archive.excess(bound, rows[is_near])
            self._slack_of_bounds[index] = max(
                self._slack_of_bounds[index], 2 * gains.max(initial=0)
            )


def _first_slack(bound: Bound) -> float:
    return _SLACK_OF_LOSSES if METRICS[bound.metric].is_loss else _SLACK_OF_LIMITS


def mixes(archive: Archive, rows: Ints) -> Ints:
    """Return a number for each design's mix: the kinds of equipment that it ever has."""
    study = archive.study
    plants = successive_plants(study, archive.space.designs(archive.ids[rows]))
    kinds = dict.fromkeys(name.partition(".")[0] for name in study.components())
    found = np.zeros(len(rows), int)
    for plant in plants:
        for bit, kind in enumerate(kinds):
            found |= (fleet.installed(study, plant, kind) > 0) << bit
    return found


def without_repeats(archive: Archive, rows: Ints) -> Ints:
    """Drop each design that differs from an earlier one only in the year of an empty phase."""
    if not archive.study.phase:
        return rows
    return rows[archive.space.without_repeats(archive.ids[rows])]


def _groups(archive: Archive, rows: Ints, mix_of_row: Ints) -> list[tuple[Ints, int]]:
    """Return all designs, and those of each mix, best first, with how many of them are shown."""
    ranked = archive.ranked(rows)
    mix = mix_of_row[ranked]
    return [
        (without_repeats(archive, ranked), 1 + RUNNERS_UP),
        *((ranked[mix == own], 1) for own in np.unique(mix)),
    ]


def _unconfirmed(staging: StagedSampling, groups: list[tuple[Ints, int]], width: int) -> Ints:
    """Return the unconfirmed designs that would be shown, and so many behind them in each group."""
    is_feasible, is_confirmed = staging.archive.is_feasible(), staging.is_confirmed()
    found = [np.zeros(0, int)]
    for ranked, places in groups:
        feasible = ranked[is_feasible[ranked]]
        if not is_confirmed[feasible[:places]].all():
            # What lies behind enough confirmed designs can never be shown.
            is_needed = is_confirmed[feasible].cumsum() < places
            is_needed[places + width :] = False
            found.append(feasible[is_needed & ~is_confirmed[feasible]])
    return np.unique(np.concatenate(found))
