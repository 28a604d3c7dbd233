"""Cut the simulation of many plants over many sample years into tasks, and gather their totals."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Bools, Designs, Ints, Totals
from sizing.dispatch.kernel import FEWEST_YEARS
from sizing.dispatch.simulation import LANES
from sizing.models import fleet
from sizing.models.outages import events_per_year
from sizing.site import Site
from sizing.solvers import evaluators
from sizing.solvers.cache import NoCache, SimulationCache
from sizing.solvers.workers import Workers

Progress = Callable[[str, int, int], None]
"""Takes what is being done, and how many of how many design-years are finished."""

LANES_PER_BATCH = 131_072
"""A lane is one plant in one sample year."""
_HOURLY_LANES_PER_TASK = 8192
_LONGER_FOR_REPEATS = 4
_LANES_OF_A_SMALL_JOB = 1024
"""Starting a task takes about as long as simulating this many lanes, so small jobs are joined."""
_DRAWN_HOURLY_YEARS_PER_TASK = 192
_EVENTS_PER_TASK = 150_000


@dataclass
class Engine:
    """The workers, the cache and the progress that all searches of one command share.

    Attributes:
        workers: Where tasks run.
        cache: What has been simulated.
        progress: Told of each finished task.
        simulated_design_years: The work done so far.
        controllers: The tuned controllers, by the fingerprint of their study.
    """

    workers: Workers = field(default_factory=Workers)
    cache: SimulationCache = field(default_factory=NoCache)
    progress: Progress | None = None
    simulated_design_years: int = 0
    controllers: dict[str, Any] = field(default_factory=dict)

    def report(self, label: str, done: int, total: int) -> None:
        """Report progress, if there is a callback."""
        if self.progress:
            self.progress(label, done, total)


class Job(NamedTuple):
    """Plants to simulate, each in the same sample years.

    Attributes:
        plant_count: How many plants there are.
        plants: Returns a slice of the plants, so that a million need not be in memory at once.
        sample_years: Whole passes through the weather record. Only the last may be cut short.
        is_wanted: [plant, sample year]: the pairs to simulate, if not all.
    """

    plant_count: int
    plants: Callable[[slice], Designs]
    sample_years: Ints
    is_wanted: Bools | None = None

    @property
    def lanes(self) -> int:
        """How many pairs of a plant and a sample year are simulated."""
        if self.is_wanted is None:
            return self.plant_count * len(self.sample_years)
        return int(self.is_wanted.sum())

    def task(self, plants: slice, part: Ints) -> tuple[Designs, Ints, Bools | None]:
        """Return what `evaluate` needs for some of the plants in some of the sample years."""
        is_wanted = None if self.is_wanted is None else self.is_wanted[plants, part]
        return self.plants(plants), self.sample_years[part], is_wanted

    @classmethod
    def of(cls, plants: Designs, sample_years: Sequence[int] | Ints) -> "Job":
        """Return the job for plants that are already in memory."""
        select = partial(fleet.select, plants)
        return cls(fleet.design_count(plants), select, np.asarray(sample_years))


def _joined(jobs: list[Job]) -> tuple[Job, list[tuple[slice, Ints]]]:
    """Return one job that does the work of all, and the rows and columns of each in its totals."""
    years = np.unique(np.concatenate([job.sample_years for job in jobs]))
    each = [job.plants(slice(None)) for job in jobs]
    plants = {path: np.concatenate([own[path] for own in each]) for path in each[0]}
    is_wanted, first = np.zeros((fleet.design_count(plants), len(years)), bool), 0
    places: list[tuple[slice, Ints]] = []
    for job in jobs:
        places.append((slice(first, first + job.plant_count), years.searchsorted(job.sample_years)))
        is_wanted[places[-1]] = True
        first += job.plant_count
    return Job.of(plants, years)._replace(is_wanted=is_wanted), places


class _Batch(NamedTuple):
    job: int
    plants: slice
    parts: Sequence[Ints]


class JobRunner:
    """Runs jobs on the workers. The split into tasks has no bearing on any result."""

    def __init__(self, site: Site, engine: Engine) -> None:
        self.site, self.engine = site, engine
        study = site.study
        counts = {}
        for name, item in study.equipment().items():
            size = item.size_keys[0]
            most = study.largest(f"{name}.{size.key}")
            counts[name] = min(most, 1.0) if size.unit else most
        self._events_per_year = events_per_year(study, counts)

    def batches(
        self, jobs: list[Job], label: str | None = None
    ) -> Iterator[tuple[int, slice, Totals]]:
        """Yield each job's number, a slice of its plants, and their totals [plant, sample year].

        With a label, progress is reported.
        """
        all_lanes = sum(job.lanes for job in jobs)
        batches = [
            batch for number, job in enumerate(jobs) for batch in self._cut(number, job, all_lanes)
        ]
        if not batches:
            return
        tasks = (
            jobs[batch.job].task(batch.plants, part) for batch in batches for part in batch.parts
        )
        task_count = sum(len(batch.parts) for batch in batches)
        results = self.engine.workers.map(evaluators.evaluate, self.site, tasks, task_count)
        done = 0
        for number, plants, parts in batches:
            shape = plants.stop - plants.start, len(jobs[number].sample_years)
            totals: Totals = {}
            for part in parts:
                for name, values in next(results).items():
                    if name not in totals:
                        totals[name] = np.empty(shape)
                    totals[name][:, part] = values
                is_wanted = jobs[number].is_wanted
                lanes = shape[0] * len(part) if is_wanted is None else int(is_wanted[:, part].sum())
                done += lanes
                self.engine.simulated_design_years += lanes
                if label is not None:
                    self.engine.report(label, done, all_lanes)
            yield number, plants, totals
        next(results, None)  # Lets joblib see that all is done.

    def totals(self, jobs: list[Job], label: str | None = None) -> list[Totals]:
        """Return each job's totals, shaped [plant, sample year]."""
        small = [n for n, job in enumerate(jobs) if job.lanes <= _LANES_OF_A_SMALL_JOB]
        if len(small) < 2 or self.site.study.reliability.method != "chronological":
            return self._totals_apart(jobs, label)
        joint, places = _joined([jobs[n] for n in small])
        others = [job for n, job in enumerate(jobs) if n not in small]
        *found, of_joint = self._totals_apart([*others, joint], label)
        for n, (rows, columns) in zip(small, places, strict=True):
            found.insert(n, {name: own[rows].take(columns, 1) for name, own in of_joint.items()})
        return found

    def _totals_apart(self, jobs: list[Job], label: str | None) -> list[Totals]:
        pieces: list[list[Totals]] = [[] for _ in jobs]
        for number, _, totals in self.batches(jobs, label):
            pieces[number].append(totals)
        return [
            {name: np.concatenate([piece[name] for piece in own]) for name in own[0]}
            for own in pieces
        ]

    def _cut(self, number: int, job: Job, all_lanes: int) -> Iterator[_Batch]:
        if not job.plant_count:
            return
        years, repeats = job.sample_years, self._years_repeat(len(job.sample_years))
        lanes_per_task = self._lanes_per_task(all_lanes, _LONGER_FOR_REPEATS if repeats else 1)
        per_batch = min(max(LANES_PER_BATCH // len(years), 1), lanes_per_task)
        if repeats:
            per_batch = min(per_batch, max(lanes_per_task // len(years), LANES))
        if LANES < per_batch < job.plant_count:
            per_batch += -per_batch % LANES
        if job.is_wanted is not None:
            per_batch = job.plant_count
        # Years of one weather side by side, so that a block's lanes share their weather.
        order = np.argsort(years % len(self.site.year_labels), kind="stable")
        lanes = min(per_batch * len(years), job.lanes)
        count = max(round(lanes / lanes_per_task), math.ceil(len(years) / self._most_years()))
        parts = np.array_split(order, min(count, len(years)))
        for first in range(0, job.plant_count, per_batch):
            yield _Batch(number, slice(first, min(first + per_batch, job.plant_count)), parts)

    def _years_repeat(self, years: int) -> bool:
        """Whether each weather year comes so often that the kernel can reuse work within a task."""
        site = self.site
        is_chronological = site.study.reliability.method == "chronological"
        return (
            is_chronological
            and not site.is_random
            and years >= FEWEST_YEARS * len(site.year_labels)
        )

    def _lanes_per_task(self, all_lanes: int, longer: int) -> int:
        """Return a task size that gives every worker a task, and lets Ctrl-C act soon."""
        study = self.site.study
        fewest, most = LANES, 4 * LANES
        if study.reliability.method == "chronological":
            at_this_step = _HOURLY_LANES_PER_TASK * HOURS_PER_YEAR // self.site.record.steps
            usual = at_this_step // max(len(study.diesel), 1)
            # A smaller task spends most of its time in Python, where threads wait for the GIL.
            fewest, most = max(usual // 8, 4 * LANES), longer * usual
        workers = self.engine.workers.count
        tasks = workers * math.ceil(all_lanes / (workers * most))  # As many for each worker.
        return max(LANES * math.ceil(all_lanes / (tasks * LANES)), fewest)

    def _most_years(self) -> float:
        """Return how many sample years a task's memory can hold the events and the weather of."""
        by_events = _EVENTS_PER_TASK / (1 + self._events_per_year)
        if not self.site.is_random:
            return by_events
        by_weather = _DRAWN_HOURLY_YEARS_PER_TASK * HOURS_PER_YEAR // self.site.record.steps
        return min(by_events, max(by_weather, LANES // 2))
