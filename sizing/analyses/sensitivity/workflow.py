"""Search again as inputs vary."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from sizing.analyses.sensitivity.head_start import HeadStart
from sizing.analyses.sensitivity.result import SensitivityResult
from sizing.arrays import Designs
from sizing.reports.wording import dispatch_choice, purchases
from sizing.results.sensitivity import Case, KeptDesign, SensitivitySummary, Winner
from sizing.site import build_site
from sizing.solvers.archive import direction
from sizing.solvers.auto_sizes import study_with_auto_values
from sizing.solvers.cache import SimulationCache, fingerprint
from sizing.solvers.search import Search
from sizing.solvers.tasks import Engine, Progress
from sizing.solvers.workers import Workers
from sizing.study.plain_tables import resolved_tables
from sizing.study.study import Study, require_study
from sizing.study.validation import as_tables
from sizing.workflows.cases import cases_of, checked_studies, listed_values
from sizing.workflows.outcome.designs import design_entry, limit_entries
from sizing.workflows.outcome.provenance import inputs, provenance
from sizing.workflows.searching import new_search
from sizing.workflows.warnings.answer import search_warnings

_GROUPS_PER_CORE = 2


def sensitivity(
    study: Study,
    values: Mapping[str, Sequence[Any]] | None = None,
    *,
    grid: bool | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> SensitivityResult:
    """Find the best design for each of several values of some inputs.

    Every case is checked before the first is searched. Designs that have been simulated under the
    same physics are only priced again.

    Args:
        study: The base case.
        values: The values to try, by dotted path. By default, those of the study's [sensitivity].
        grid: Try every combination, not one input at a time. By default, as the study says.
        jobs: The most local cores to use. By default, all.
        scheduler: The address of a Dask cluster to run on.
        progress: Called as `progress(task, done, total)` when design-years finish.

    Returns:
        Each case's best design, and how the base case's best fares there.
    """
    require_study(study)
    is_grid = bool(study.at("sensitivity.grid") if grid is None else grid)
    listed = listed_values(values or study.at("sensitivity.values") or {}, is_grid)
    settings = cases_of(listed, is_grid)
    site = build_site(study)
    # With the same values for "auto" sizes, the cases share their simulations and the base design.
    studies = checked_studies(study_with_auto_values(study, site), settings)

    with Workers(jobs, scheduler) as workers:
        engine = Engine(workers, SimulationCache(), progress)
        search = new_search(site, engine, seeks_front=False)
        base, base_design = _search_case(search, {}, None, HeadStart([]))
        runs = _Runs(settings, studies, base_design, HeadStart.of(search), progress)
        cases = runs.all(engine, fingerprint(site, physics_only=True), is_local=not scheduler)

    is_any_feasible = any(case.best for case in [base, *cases])
    summary = SensitivitySummary(
        **provenance(site, "sensitivity", "ok" if is_any_feasible else "infeasible"),
        **inputs(site),
        objectives=list(study.search.objectives),
        grid=is_grid,
        values=listed,
        base_values={path: as_tables(site.study.at(path) or study.at(path)) for path in listed},
        base=base,
        cases=cases,
        messages=base.messages,
    )
    return SensitivityResult(summary.as_saved())


@dataclass(frozen=True)
class _Runs:
    """The cases after the base. Those with the same physics share their simulations."""

    settings: list[dict[str, Any]]
    studies: list[Study]
    base_design: Designs | None
    head_start: HeadStart
    progress: Progress | None
    _telling: threading.Lock = field(default_factory=threading.Lock)

    def all(self, engine: Engine, base_physics: str, is_local: bool) -> list[Case]:
        """Search each case, given the engine that has searched the base.

        One case has too little work to keep several cores busy. So if there are cases enough, each
        core takes cases of its own.
        """
        groups: dict[str, list[int]] = {}
        for index, study in enumerate(self.studies):
            groups.setdefault(fingerprint(build_site(study), physics_only=True), []).append(index)
        is_shared_out = is_local and len(groups) >= _GROUPS_PER_CORE * engine.workers.count
        outer, inner = (
            (engine.workers, Workers(1)) if is_shared_out else (Workers(1), engine.workers)
        )
        tasks = (
            (indices, Engine(inner, engine.cache if physics == base_physics else SimulationCache()))
            for physics, indices in groups.items()
        )
        found: dict[int, Case] = {}
        for cases in outer.map(_Runs._of_group, self, tasks, len(groups)):
            found |= cases
        return [found[index] for index in range(len(self.studies))]

    def _of_group(self, indices: list[int], engine: Engine) -> dict[int, Case]:
        found = {}
        for index in indices:
            engine.progress = partial(self._tell, index)
            search = new_search(build_site(self.studies[index]), engine, seeks_front=False)
            values = self.settings[index]
            found[index], _ = _search_case(search, values, self.base_design, self.head_start)
        return found

    def _tell(self, index: int, task: str, done: int, total: int) -> None:
        if self.progress:
            with self._telling:
                self.progress(f"Case {index + 1} of {len(self.studies)}: {task}", done, total)


def _search_case(
    search: Search, values: dict[str, Any], base_design: Designs | None, head_start: HeadStart
) -> tuple[Case, Designs | None]:
    """Search one case, which is the base if it has no `values`. Return it and its best design."""
    site, engine = search.archive.site, search.archive.sampler.engine
    simulated_before = engine.simulated_design_years
    head_start.give_to(search, values)
    search.run(with_rivals=False)
    archive, front = search.archive, search.front()
    leader = int(front[0]) if len(front) else None
    messages = search_warnings(search, leader)

    best, design, regret = None, None, None
    if leader is not None:
        entry = design_entry(archive, leader)
        bought = purchases(entry.design, resolved_tables(site.study))
        best = Winner(**dict(entry), purchases=[*bought, *dispatch_choice(entry.design)])
        design = archive.space.designs(archive.ids[front[:1]])
    kept = _kept(search, base_design if values else design)
    if kept and best:
        objective = archive.front_metrics[0]
        regret = (kept.value(objective) - best.value(objective)) * direction(objective)
    case = Case(
        values=values,
        status="ok" if best else "infeasible",
        best=best,
        base_design=kept,
        regret=regret,
        simulated_design_years=engine.simulated_design_years - simulated_before,
        messages=messages,
    )
    return case, design


def _kept(search: Search, design: Designs | None) -> KeptDesign | None:
    """Return how the base design fares in this case, unless the case rules it out."""
    archive = search.archive
    if design is None or (design_id := archive.space.find(design)) is None:
        return None
    rows = archive.rows(np.array([design_id]))
    if search.staging and search.staging.confirming_years:
        search.staging.confirm(rows)
    else:
        archive.evaluate(rows, search.sample, "Simulating the base design")
    [row] = rows
    if not archive.years[row]:
        return None
    archive.refine(rows)  # The regret sets it beside a design whose every year was simulated.
    if search.staging:
        search.staging.judge()
    return KeptDesign(
        **dict(design_entry(archive, row)),
        feasible=bool(archive.is_feasible(rows)[0]),
        too_close_to_call=bool(archive.is_doubtful[row]),
        breaks=[limit.metric for limit in limit_entries(archive, row) if not limit.met],
    )
