"""Turn a finished or interrupted search into a result."""

import numpy as np
import pandas as pd

from sizing.errors import InputError, Message
from sizing.reports.result import Result
from sizing.results.design import DesignEntry, FrontDesign, LeadingDesign, Refusal
from sizing.results.details import (
    AdequacyWorking,
    Details,
    Generation,
    RunRecords,
    ScreeningValues,
    TracedYear,
)
from sizing.results.summary import RunSummary, ScreeningFacts, Status
from sizing.solvers.archive import knee
from sizing.solvers.risk_inputs import risk_inputs
from sizing.solvers.screening import Screening
from sizing.solvers.search import Search
from sizing.study.uncertainty import UncertainInput
from sizing.workflows.outcome import advice, baselines, designs, methods, project, store
from sizing.workflows.outcome.assumed import fewer_outages, influences
from sizing.workflows.outcome.designs import (
    binding_year,
    design_entry,
    design_table,
    intervals,
    limit_entries,
)
from sizing.workflows.outcome.grid import grid_facts
from sizing.workflows.outcome.operation import Operation, weather_errors
from sizing.workflows.outcome.owner import funding, owner_of
from sizing.workflows.outcome.provenance import inputs, provenance, resource_curves, site_curves
from sizing.workflows.outcome.risk import risk
from sizing.workflows.outcome.stability import frequency_response, stability_facts
from sizing.workflows.warnings import answer
from sizing.workflows.warnings.money import of_base_case, of_leading_design


def result_of(search: Search, command: str, compare_methods: bool = False) -> Result:
    """Return what a search found.

    Args:
        search: The search. If it was interrupted, nothing more is simulated.
        command: "run" or "simulate".
        compare_methods: Also judge the leading design by every other method.
    """
    archive, front, leader = search.archive, search.front(), search.leader()
    has_best = len(front) > 0 or command == "simulate"
    knee_row = None
    if len(front):
        knee_row = int(front[knee(archive.points(archive.front_metrics, front))])

    summary = RunSummary(
        **provenance(archive.site, command, _status(search, has_best)),
        **inputs(archive.site),
        designs=designs.design_counts(search),
        best=None,
        nearest=None,
        search=designs.search_facts(search),
        messages=answer.search_warnings(search, leader, with_savings=has_best),
        limits=[],
        pareto=[
            FrontDesign(**dict(design_entry(archive, row)), knee=bool(row == knee_row))
            for row in front
        ],
    )
    if found := designs.found_sizes(search, leader):
        summary.auto_sizes = found
    details = Details(
        space=designs.searched_sizes(archive),
        site=site_curves(archive.site),
        convergence=[Generation.model_validate(step) for step in search.history],
    )
    hourly = pd.DataFrame({"hour": []})
    rows = archive.ranked(np.arange(len(archive)))

    if leader is not None:
        entry = LeadingDesign(**dict(design_entry(archive, leader)))
        entry.intervals_95 = intervals(archive, leader, archive.metric_names)
        if has_best:
            summary.best = entry
        else:
            summary.nearest = entry
        designs.add_rivals(search, leader, summary)
        summary.limits = limit_entries(archive, leader)
        if margin := designs.margin(search, leader):
            summary.margin = margin
        if archive.study.changes_over_years:
            entry.binding_year = binding_year(summary.limits)
        rows = np.append(leader, rows[rows != leader])
        if search.is_complete:
            hourly = _add_operation(search, leader, entry, summary, details, compare_methods)
            if command == "run" and has_best and archive.study.assumptions == "typical":
                _add_what_matters(search, leader, summary)
    if search.bounding and search.is_complete:
        details.bounded = designs.bounded_boxes(search.bounding, archive)
    if search.screening and search.is_complete:
        summary.screening, details.screening = screening_records(search.screening)

    table = design_table(archive, rows, knee_row)
    pareto = design_table(archive, front, knee_row)
    return Result.of(RunRecords(summary, table, pareto, hourly, details))


def _status(search: Search, has_best: bool) -> Status:
    if not search.is_complete:
        return "partial"
    return "ok" if has_best else "infeasible"


def _add_operation(
    search: Search,
    leader: int,
    entry: LeadingDesign,
    summary: RunSummary,
    details: Details,
    compare_methods: bool,
) -> pd.DataFrame:
    """Add what takes more simulation to the entry, summary and details. Return the trace."""
    archive = search.archive
    operation = Operation.of(archive, leader)
    in_time = _add_methods(operation, leader, summary, compare_methods)
    base = None
    if summary.command == "run" and summary.best:
        base = _add_baselines(operation, entry, summary, details)
    has_turbines = any(
        operation.years.plants.entry(f"turbine.{name}.count").any()
        for name in archive.study.turbine
    )
    if has_turbines and archive.site.measured.is_wind_coarse:
        summary.messages = [answer.COARSE_WIND, *summary.messages]
    if archive.serves()[leader] and (inputs := risk_inputs(archive.site, has_turbines)):
        _add_risk(search, operation, base, inputs, summary)
    if errors := weather_errors(operation):
        entry.weather_se = errors
    _add_project(operation, entry, details)
    summary.messages += of_leading_design(entry)

    labels = archive.site.year_labels
    hourly = in_time.hourly()
    summary.messages += [*advice.of_starts(in_time), *store.of_first_charge(in_time, hourly)]
    entry.costs = operation.costs()
    if archive.study.fuel:
        entry.fuels = project.fuels(operation)
    if archive.study.resources():
        details.site.resources = resource_curves(archive.site, operation.designs)
    entry.worst_weather_year = labels[operation.hardest_weather_year()]
    entry.longest_outage_seen_h = in_time.longest_outage_seen_h()
    summary.messages += answer.salvage_warnings(entry.costs)

    details.by_weather_year = in_time.by_weather_year()
    details.outage_h_by_sample_year = in_time.outage_spread()
    details.traced = TracedYear(
        weather_year=labels[in_time.hardest_weather_year()], sample_year=in_time.traced_year()
    )
    if archive.study.changes_over_years:
        details.traced.project_year = in_time.project_year
    if facts := grid_facts(in_time, hourly, base if in_time is operation else None):
        summary.grid = facts
    _add_features(operation, hourly, details.traced.sample_year, summary, details)
    return hourly


def _add_what_matters(search: Search, best: int, summary: RunSummary) -> None:
    """Add the effects of the assumed values, and the cost of fewer outages."""
    summary.influences = influences(search.archive, best, summary.limits)
    if fewer := fewer_outages(search, best, summary.search.covered_whole_space):
        summary.fewer_outages = fewer


def _add_project(operation: Operation, entry: LeadingDesign, details: Details) -> None:
    """Add the design's purchases, years, funding and controller."""
    study = operation.archive.study
    entry.purchases = project.purchases(operation)
    details.cash_flow = _cash_flow(operation)
    details.quantities = project.yearly_quantities(operation)
    if project.follows_years(study):
        entry.years = project.project_years(operation)
    if controllers := store.controllers(operation):
        entry.controllers = controllers
    if study.finance:
        entry.funding = funding(operation)
    if "equity_irr" in entry.notes:
        words = project.return_in_words(*owner_of(operation).equity_flows())
        entry.notes = entry.notes | {"equity_irr": words or entry.notes["equity_irr"]}


def _add_baselines(
    operation: Operation, entry: LeadingDesign, summary: RunSummary, details: Details
) -> Operation | None:
    """Add diesel alone and the base case. Return the base case's operation."""
    alone, base = baselines.baselines(operation, entry)
    summary.diesel_only = baselines.diesel_only(alone, operation, entry) if alone else None
    summary.base_case = None
    if base:
        summary.base_case = baselines.base_case(base, operation, entry)
        summary.messages += of_base_case(operation.archive.study, summary.base_case)
        details.base_case_cash_flow = _cash_flow(base)
        details.base_case_quantities = project.yearly_quantities(base)
    return base


def _add_risk(
    search: Search,
    operation: Operation,
    base: Operation | None,
    inputs: list[UncertainInput],
    summary: RunSummary,
) -> None:
    try:
        summary.risk = risk(search, operation, base, inputs)
    except InputError as error:  # The search is done, and its findings stand without the risk.
        text = f"The risk is left out, since [uncertainty] allows an impossible outcome: {error}"
        summary.messages += [Message("impossible-outcome", "uncertainty", text)]
    else:
        summary.messages += answer.idle_distributions(summary.risk)


def _cash_flow(operation: Operation) -> dict[str, list[float]]:
    return {kind: paid.tolist() for kind, paid in operation.cash_flow().items()}


def _add_methods(
    operation: Operation, leader: int, summary: RunSummary, compare_methods: bool
) -> Operation:
    """Add the design's figures under other methods. Return its chronological operation."""
    archive, in_time = operation.archive, operation
    method = archive.study.reliability.method
    places = {str(method): (archive, leader)}
    if method != "chronological":
        simulated = methods.under_method(archive, leader, "chronological")
        places["chronological"] = simulated, 0
        in_time = Operation.of(simulated, 0)
        summary.messages += answer.cross_check_warnings(archive, simulated)
        entries: dict[str, DesignEntry | Refusal] = {
            name: design_entry(*place) for name, place in places.items()
        }
        summary.methods = entries
    if compare_methods:
        summary.methods = methods.compare_methods(archive, leader, places)
    return in_time


def _add_features(
    operation: Operation,
    hourly: pd.DataFrame,
    sample_year: int,
    summary: RunSummary,
    details: Details,
) -> None:
    """Add the sections that this study has. `hourly` is the trace of `sample_year`."""
    archive = operation.archive
    # Only the confirmation of staged sampling starts past the first sample year.
    confirmed_ids = archive.ids[archive.first_year > 0]
    details.confirmed = [archive.space.describe(int(design_id)) for design_id in confirmed_ids]
    if archive.study.stability.disturbs_frequency:
        details.frequency_response = frequency_response(operation, hourly)
    if facts := stability_facts(operation, hourly, sample_year):
        summary.stability = facts
    ratings, curves = store.converter_ratings(operation, hourly, sample_year)
    if ratings:
        summary.converter_ratings = ratings
        details.converter_duration = curves
    analytic = [name for name in summary.judged_methods() if name != "chronological"]
    if analytic:
        details.adequacy = _adequacy(operation, analytic[0])
    summary.messages += list(advice.of_weather_years(operation))
    if summary.status == "infeasible":
        summary.messages += list(advice.of_other_strategies(archive))


def screening_records(found: Screening) -> tuple[ScreeningFacts, ScreeningValues]:
    """Return how well the compact profile ranked the short list, and both rankings' values."""
    compact, full = found.objectives()
    ranks = pd.DataFrame({"compact": compact, "full": full}).rank()
    facts = ScreeningFacts(
        days=found.full.study.search.screen_days,
        screened=len(found.compact),
        short_list=len(found.short_list),
        has_misled=bool(found.has_misled),
        rank_correlation=ranks.corr().iloc[0, 1] if len(full) > 1 else None,
    )
    return facts, ScreeningValues(compact=list(compact), full=list(full))


def _adequacy(operation: Operation, method: str) -> AdequacyWorking:
    """Return the working of an analytic method, which need not be the study's own."""
    from sizing.workflows.outcome.adequacy import adequacy_working  # It loads numba.

    archive = operation.archive
    if method != archive.study.reliability.method:
        archive = methods.under_method(archive, operation.row, method)
    return adequacy_working(archive.site, operation.designs)
