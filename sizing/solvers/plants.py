"""The plant of each design in each project year, and the choice of years to simulate.

A construction stage runs from one phase of purchases to the next. A representative period is a
run of similar years within a stage, which is simulated once, at its mean load and health. A
critical year is one in which a limit is most likely to break.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from sizing.arrays import Designs, Floats, Ints
from sizing.objectives import timeline
from sizing.objectives.timeline import source_health
from sizing.site import Site
from sizing.study.study import Study
from sizing.weather import LOAD_FACTOR, PEAK_FACTOR

HEAT_FACTOR = "heat.factor"
HEALTH = ".health"
"""After a component's name: its output or capacity, relative to a new one."""
CYCLES = ".cycles"
"""After a store's name: its cycles in the middle year of the construction stage."""

_LOAD_STEP = 1.08
"""A load that changes by more than this factor from one year to the next may have a step."""
_MOST_STEPS = 3
_WEIGHT_OF_TIME = 0.003
"""A year counts as this change in ln(load), so that a constant load gives equal periods."""


@dataclass(frozen=True)
class YearlyPlants:
    """The equipment that is installed in each project year.

    Attributes:
        entries: Sizes, settings, the demands' factors and the healths, each [year, design].
        stages: [year, design]: the construction stage, which rises with each phase.
    """

    entries: dict[str, Floats]
    stages: Ints

    @classmethod
    def of(cls, site: Site, designs: Designs) -> "YearlyPlants":
        """Return the designs' plants. A fading battery is half worn, until its cycles are known."""
        study = site.study
        stages = timeline.construction_stages(study, designs)
        years = timeline.project_years(study)[:, None]
        entries = timeline.standing(study, designs, years)
        if study.load_changes:
            entries |= {path: factors[:, None] for path, factors in site.load_factors.items()}
        if study.heat and study.heat_changes:
            entries[HEAT_FACTOR] = study.heat.factors(len(years))[:, None]
        for name in study.fading():
            if store := study.stores().get(name):
                entries[name + HEALTH] = np.array((1 + store.end_of_life_fraction) / 2)
            else:
                entries[name + HEALTH] = source_health(study, designs, name)
        return cls({}, stages).with_entries(entries)

    def with_entries(self, entries: dict[str, Floats]) -> "YearlyPlants":
        """Return the plants with further or other entries, which broadcast to [year, design]."""
        whole = {path: np.broadcast_to(own, self.stages.shape) for path, own in entries.items()}
        return replace(self, entries=self.entries | whole)

    @property
    def healths(self) -> list[str]:
        """The paths of the entries that say how far a component has faded."""
        return [path for path in self.entries if path.endswith(HEALTH)]

    def entry(self, path: str) -> Floats:
        """Return a factor or a health [year, design]. It is 1 where the study has none."""
        return self.entries.get(path, np.ones(self.stages.shape))

    def in_year(self, index: int) -> Designs:
        """Return each design's plant in one year, counted from 0."""
        return {path: values[index].copy() for path, values in self.entries.items()}

    def in_years(self, indices: Ints) -> tuple[Designs, Ints]:
        """Return the distinct plants of some years, and the place of each year's among them.

        Args:
            indices: [choice, design]: years, counted from 0.
        """
        chosen = [np.take_along_axis(own, indices, axis=0).ravel() for own in self.entries.values()]
        distinct, places = np.unique(np.column_stack(chosen), axis=0, return_inverse=True)
        columns = np.ascontiguousarray(distinct.T)
        return dict(zip(self.entries, columns, strict=True)), places.reshape(indices.shape)

    def in_every_year(self) -> tuple[Designs, Ints]:
        """Return the distinct plants of all years, and the place of each year's among them."""
        return self.in_years(np.indices(self.stages.shape)[0])

    def of_design(self, row: int) -> "YearlyPlants":
        """Return the plants of one of the designs."""
        entries = {path: own[:, [row]] for path, own in self.entries.items()}
        return YearlyPlants(entries, self.stages[:, [row]])

    def mean_of(self, is_counted: np.ndarray) -> Designs:
        """Return each design's plant at the mean load and health of some years of one stage."""
        first = is_counted.argmax(axis=0)[None]
        plant = {path: np.take_along_axis(own, first, 0)[0] for path, own in self.entries.items()}
        of_load = [path for path in plant if path.startswith("load.")]
        for path in {*of_load, HEAT_FACTOR, *self.healths} & set(plant):
            plant[path] = (self.entries[path] * is_counted).sum(axis=0) / is_counted.sum(axis=0)
        return plant

    def in_each_stage(self, phases: int) -> np.ndarray:
        """Return [stage, year, design]: whether a year lies in it.

        A stage that a design lacks, since its phases come together or add nothing, repeats its
        last.
        """
        is_inside = self.stages == np.arange(phases + 1)[:, None, None]
        return np.where(is_inside.any(axis=1, keepdims=True), is_inside, is_inside[-1])

    def middle_years(self, phases: int) -> Ints:
        """Return [stage, design]: the middle year of each stage, counted from 0."""
        is_inside = self.in_each_stage(phases)
        return is_inside.argmax(axis=1) + (is_inside.sum(axis=1) - 1) // 2


def fewest_periods(site: Site) -> int:
    """Return how many representative periods keep the phases and the load's steps apart."""
    changes = abs(np.diff(np.log(site.load_factors[LOAD_FACTOR])))
    usual = np.median(changes) if len(changes) else 0.0
    steps = int((changes > np.log(_LOAD_STEP) + usual).sum())
    return 1 + len(site.study.phase) + min(steps, _MOST_STEPS)


def representative_periods(plants: YearlyPlants, count: int) -> Ints:
    """Return [year, design]: each year's representative period, from 0 to `count` − 1."""
    factors = tuple(plants.entry(LOAD_FACTOR)[:, 0].tolist())
    patterns, pattern_of = np.unique(plants.stages, axis=1, return_inverse=True)
    found = [_split(tuple(stages), factors, count) for stages in patterns.T.tolist()]
    return np.array(found).T[:, pattern_of.ravel()]


@lru_cache(maxsize=4096)
def _split(stages: tuple[int, ...], factors: tuple[float, ...], count: int) -> Ints:
    """Cut where a stage starts, then wherever a cut most reduces the variance within periods."""
    years = np.arange(len(stages))
    points = np.column_stack([np.log(factors), _WEIGHT_OF_TIME * years])
    sums = np.vstack([np.zeros(2), points.cumsum(axis=0)])

    def explained(first: Ints, end: Ints) -> np.ndarray:
        return np.square(sums[end] - sums[first]).sum(axis=1) / (end - first)

    starts = np.append(True, np.diff(stages) != 0)
    while starts.sum() < count:
        edges, cuts = np.append(years[starts], len(years)), years[~starts]
        after = np.searchsorted(edges, cuts)
        first, end = edges[after - 1], edges[after]
        gains = explained(first, cuts) + explained(cuts, end) - explained(first, end)
        starts[cuts[gains.argmax()]] = True
    return starts.cumsum() - 1


def critical_years(study: Study, plants: YearlyPlants, with_easiest: bool) -> Ints:
    """Return [choice, design]: the years, from 0, in which a limit is most likely to break.

    In each stage, they are the year of highest load, and the year of highest load relative to the
    health of panels and battery. Some limits, such as on dumped energy, need the easiest year too.
    A limit that begins in a later year has critical years of its own, among those from then on.
    """
    load = plants.entry(LOAD_FACTOR)
    stress = load / np.prod([plants.entry(path) for path in plants.healths], axis=0)
    scores: list[Floats] = [load + 1e-6 * stress]
    if plants.healths:
        scores.append(stress)
    peak = plants.entry(PEAK_FACTOR)
    if PEAK_FACTOR in plants.entries and (np.diff(peak, axis=0) * np.diff(load, axis=0) < 0).any():
        scores.append(peak)  # The peak may fall while the energy grows.
    if with_easiest:
        scores.append(-stress)
    is_inside = plants.in_each_stage(len(study.phase))
    years, found = np.arange(len(load))[:, None], []
    for from_year in sorted({1, *(limit.from_year or 1 for limit in study.limits.values())}):
        is_counted = is_inside & (years >= from_year - 1)
        # A stage that ends before the limit begins takes the project's last year instead.
        is_counted |= ~is_counted.any(axis=1, keepdims=True) & (years == len(load) - 1)
        found += [np.where(is_counted, score, -np.inf).argmax(axis=1) for score in scores]
    return np.concatenate(found)


def nearest_year(plants: YearlyPlants, years: Ints) -> Ints:
    """Return [year, design]: which of `years` [choice, design] is nearest in the same stage."""
    count = len(plants.stages)
    distance = abs(np.arange(count)[:, None, None] - years)
    is_elsewhere = plants.stages[:, None] != np.take_along_axis(plants.stages, years, axis=0)
    return np.argmin(distance + count * is_elsewhere, axis=1)
