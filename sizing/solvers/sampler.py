"""Find the moments of designs on a sample of years: from the cache, or by simulation.

Before a design's first simulation, its least-cost controller is tuned, and the cycles of a fading
store are counted. Both are done once.
"""

import math
from collections.abc import Iterator

import numpy as np

from sizing.arrays import Designs, Floats, Ints, Totals
from sizing.dispatch import tuning
from sizing.dispatch.simulation import LANES
from sizing.models import fleet
from sizing.objectives.estimates import ProjectMoments
from sizing.site import Site
from sizing.solvers import evaluators
from sizing.solvers.cache import fingerprint
from sizing.solvers.plants import CYCLES, YearlyPlants
from sizing.solvers.project_years import EveryYear, ProjectYears
from sizing.solvers.space import Space
from sizing.solvers.tasks import LANES_PER_BATCH, Engine, Job, JobRunner
from sizing.solvers.workers import Workers
from sizing.study.study import Study
from sizing.weather import spliced_year

_MOST_DESIGNS_PER_TASK, _FEWEST_DESIGNS_PER_TASK = 512, 32

_RECALLED_AT_ONCE = 8192
_MOST_CHANGING_DESIGNS_PER_BATCH = 4096
_REMEMBERED_DESIGNS = 3


class Controllers:
    """How each design is run in each construction stage.

    That is the settings of least-cost dispatch, and the yearly cycles of a store that may fade.
    """

    def __init__(self, site: Site, space: Space) -> None:
        self._site, self._space = site, space
        self._is_tuned = "least-cost" in site.study.dispatch.strategies or _may_fade(site.study)
        self._ids: Ints = np.zeros(0, int)
        self._settings: dict[str, Floats] = {}

    def tune(self, ids: Ints, engine: Engine) -> None:
        """Tune, on the workers, those of the designs that are new."""
        if not self._is_tuned or not len(new := np.setdiff1d(ids, self._ids)):
            return
        per_worker = -(-len(new) // engine.workers.count)
        per_task = int(np.clip(per_worker, _FEWEST_DESIGNS_PER_TASK, _MOST_DESIGNS_PER_TASK))
        parts = [new[first : first + per_task] for first in range(0, len(new), per_task)]
        tasks = ((self._space.designs(part),) for part in parts)
        pieces: list[tuple[Ints, dict[str, Floats]]] = [(self._ids, self._settings)]
        for index, found in enumerate(engine.workers.map(_tuned, self._site, tasks, len(parts))):
            pieces.append((parts[index], found))
            if len(parts) > 1:
                done = index * per_task + len(parts[index])
                engine.report("Tuning the controllers", done, len(new))
        self._keep(pieces)

    def settings(self, ids: Ints) -> dict[str, Floats]:
        """Return the settings of tuned designs by dotted path, each [stage, design]."""
        places = np.searchsorted(self._ids, ids)
        return {path: values[:, places] for path, values in self._settings.items()}

    def _keep(self, pieces: list[tuple[Ints, dict[str, Floats]]]) -> None:
        """Join the pieces. Designs that need no settings get zeros, which nothing reads."""
        stages = len(self._site.study.phase) + 1
        ids = np.concatenate([own for own, _ in pieces])
        order = np.argsort(ids, kind="stable")
        joined = {}
        for path in dict.fromkeys(path for _, found in pieces for path in found):
            parts = [found.get(path, np.zeros((stages, len(own)))) for own, found in pieces]
            joined[path] = np.concatenate(parts, axis=1)[:, order]
        self._ids = ids[order]
        self._settings = joined


class Sampler:
    """Simulates the designs of one space at one site.

    Attributes:
        is_random: Whether two sample years of one weather year can differ.
        weather_years: How many weather years the site has.
        controllers: The settings of least-cost dispatch.
    """

    def __init__(
        self, site: Site, space: Space, engine: Engine, controllers: Controllers | None = None
    ) -> None:
        """If `controllers` are given, they are not tuned again, and `engine` must be a new one."""
        self.site, self.space, self.engine = site, space, engine
        self.is_random = evaluators.is_random(site)
        self.weather_years = len(site.year_labels)
        self._physics = "variant" if controllers else fingerprint(site, physics_only=True)
        self.controllers: Controllers = controllers or engine.controllers.setdefault(
            self._physics, Controllers(site, space)
        )
        self._runner = JobRunner(site, engine)
        self._years = ProjectYears(self._runner)
        self._latest: dict[tuple[int, range], EveryYear] = {}

    def at_site(self, site: Site) -> "Sampler":
        """Return a sampler of the same designs and controllers, under other physical inputs."""
        other = Sampler(site, self.space, self.engine, self.controllers)
        other._physics = f"{self._physics}-{fingerprint(site, physics_only=True)}"
        return other

    def moments(
        self, ids: Ints, sample: range, label: str, every_year: bool = False
    ) -> Iterator[tuple[Ints, ProjectMoments]]:
        """Yield batches as they finish: their places in `ids`, and their moments.

        Args:
            ids: The designs.
            sample: The sample years.
            label: What the progress is called.
            every_year: Simulate each project year that differs, not only representative stages.
        """
        detail = f"{self._years.cases_key}{int(every_year)}"
        page, cache = f"{self._physics}-{sample.start}-{len(sample)}-{detail}", self.engine.cache
        is_known = np.zeros(len(ids), bool)
        for first in range(0, len(ids), _RECALLED_AT_ONCE):
            part = slice(first, first + _RECALLED_AT_ONCE)
            is_known[part], known = cache.recall(page, ids[part])
            if known is not None and len(known.means):
                yield first + np.flatnonzero(is_known[part]), known
        unknown = np.flatnonzero(~is_known)
        unknown = unknown[_quickest_order(self.site, self.space, ids[unknown])]
        self.controllers.tune(ids[unknown], self.engine)
        if self.site.study.changes_over_years:
            batches = self._of_changing_years(ids[unknown], sample, label, every_year)
        else:
            identical = self._totals(ids[unknown], sample, label)
            batches = ((batch, self._years.of_identical_years(own)) for batch, own in identical)
        for batch, moments in batches:
            cache.keep(page, ids[unknown[batch]], moments)
            yield unknown[batch], moments

    def _totals(self, ids: Ints, sample: range, label: str) -> Iterator[tuple[slice, Totals]]:
        """Yield batches of designs whose years are all alike, with totals [design, sample year]."""
        job = Job(
            len(ids), lambda batch: self._plants_of_identical_years(ids[batch]), np.array(sample)
        )
        for _, batch, totals in self._runner.batches([job], label):
            totals = self._years.with_peak(totals, {})
            if len(ids) <= _REMEMBERED_DESIGNS:  # One of so few is likely to be reported.
                for row, design_id in enumerate(ids[batch].tolist()):
                    own = {name: values[[row]] for name, values in totals.items()}
                    self._remember(design_id, sample, self._in_identical_years(design_id, own))
            yield batch, totals

    def _in_identical_years(self, design_id: int, totals: Totals) -> EveryYear:
        plants = self.plants(np.array([design_id]))
        return EveryYear(plants, totals, np.zeros_like(plants.stages))

    def _remember(self, design_id: int, sample: range, years: EveryYear) -> None:
        self._latest = dict(list(self._latest.items())[1 - _REMEMBERED_DESIGNS :])
        self._latest[design_id, sample] = years

    def every_year(self, design_id: int, sample: range, label: str) -> EveryYear:
        """Return one design's plant and totals in every project year."""
        if (design_id, sample) not in self._latest:
            ids = np.array([design_id])
            simulated = self._years.every_year(
                self.space.designs(ids), self.plants(ids), sample, label
            )
            self._remember(design_id, sample, simulated)
        return self._latest[design_id, sample]

    def plants(self, ids: Ints) -> YearlyPlants:
        """Return what stands in each project year, with the controller's settings."""
        self.controllers.tune(ids, self.engine)
        plants = YearlyPlants.of(self.site, self.space.designs(ids))
        settings = {
            path: np.take_along_axis(by_stage, plants.stages, axis=0)
            for path, by_stage in self.controllers.settings(ids).items()
        }
        return plants.with_entries(settings)

    def _plants_of_identical_years(self, ids: Ints) -> Designs:
        settings = self.controllers.settings(ids)
        return self.space.designs(ids) | {path: values[0] for path, values in settings.items()}

    def _of_changing_years(
        self, ids: Ints, sample: range, label: str, every_year: bool
    ) -> Iterator[tuple[slice, ProjectMoments]]:
        if every_year and len(ids) == 1:  # It is likely to be reported, so its totals are kept.
            yield (
                slice(0, 1),
                self._years.of_every_year(self.every_year(int(ids[0]), sample, label)),
            )
            return
        study = self.site.study
        plants_per_design = study.economics.project_years if every_year else 1 + len(study.phase)
        fitting = LANES_PER_BATCH // (len(sample) * plants_per_design)
        per_batch = int(np.clip(fitting, 1, _MOST_CHANGING_DESIGNS_PER_BATCH))
        workers = self.engine.workers
        # Much of a batch is done in Python between its tasks. So if there are batches enough,
        # each worker takes whole ones, and no core waits for that.
        is_shared_out = workers.count > 1 and per_batch >= 2 * LANES and len(ids) > per_batch
        if is_shared_out:
            count = workers.count * math.ceil(2 * len(ids) / (per_batch * workers.count))
            per_batch = LANES * math.ceil(len(ids) / (count * LANES))
        batches = [slice(n, min(n + per_batch, len(ids))) for n in range(0, len(ids), per_batch)]
        tasks = (
            (self.space.designs(ids[batch]), self.plants(ids[batch]), sample, every_year)
            for batch in batches
        )
        if is_shared_out:
            found = workers.map(_on_one_worker, self.site, tasks, len(batches))
        else:
            found = ((self._years.moments(*task), 0) for task in tasks)
        for batch, (moments, design_years) in zip(batches, found, strict=True):
            self.engine.simulated_design_years += design_years
            yield batch, moments
            self.engine.report(label, batch.stop * len(sample), len(ids) * len(sample))


def _quickest_order(site: Site, space: Space, ids: Ints) -> Ints:
    """Return the order in which to simulate designs. It has no bearing on any result.

    A block of the kernel works out the frequency if any of its lanes needs that. One with a large
    store seldom does, so such designs go together.
    """
    if not site.study.stability.disturbs_frequency or len(ids) <= LANES:
        return np.arange(len(ids))
    return fleet.store_kwh(site.study, space.designs(ids)).argsort(kind="stable")


def _may_fade(study: Study) -> bool:
    uncertain = [f"{name}.end_of_life_fraction" in study.uncertainty for name in study.stores()]
    return study.store_fades or any(uncertain)


def _tuned(site: Site, designs: Designs) -> dict[str, Floats]:
    """Return settings [stage, design], tuned for what stands in each stage's middle year."""
    study = site.study
    plants = designs
    places: Ints = np.arange(fleet.design_count(designs))[None]
    if study.changes_over_years:
        yearly = YearlyPlants.of(site, designs)
        plants, places = yearly.in_years(yearly.middle_years(len(study.phase)))
    found = tuning.controller_settings(study, plants, site.record)
    if _may_fade(study):
        totals = evaluators.chronological_totals(site, plants | found, spliced_year(site.record))
        means = {name: values[:, 0] for name, values in totals.items()}
        for name, store in study.stores().items():
            found[name + CYCLES] = store.cycles(name, plants, means)
    return {path: np.asarray(values, float)[places] for path, values in found.items()}


def _on_one_worker(
    site: Site, designs: Designs, plants: YearlyPlants, sample: range, every_year: bool
) -> tuple[ProjectMoments, int]:
    """Return a batch's moments, and the design-years that they took."""
    engine = Engine(Workers(1))
    moments = ProjectYears(JobRunner(site, engine)).moments(designs, plants, sample, every_year)
    return moments, engine.simulated_design_years
