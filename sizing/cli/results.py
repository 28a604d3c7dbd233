"""Summaries as a planner reads them in a terminal."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from sizing.analyses.sensitivity import page
from sizing.cli.terminal import out, print_json, say, table, warn
from sizing.reports import sentences
from sizing.reports.assumed import (
    fewer_outages_text,
    forgone_text,
    indicative_prices_text,
    weightiest,
)
from sizing.reports.base_case import Plan, plan_steps
from sizing.reports.sections.finance import funding_text
from sizing.reports.wording import (
    brief_metric_text,
    dispatch_choice,
    metric_header,
    metric_rows,
    metric_text,
    metric_unit,
    purchases,
    size_label,
    size_text,
)
from sizing.results.design import DesignEntry, LeadingDesign
from sizing.results.sensitivity import Case, SensitivitySummary
from sizing.results.summary import CloseCall, RunSummary
from sizing.schema.metrics import METRICS

_HEADLINE = (
    "lcoe_per_kwh",
    "npc",
    "capital_cost",
    "lole_h_per_year",
    "fuel_l_per_year",
    "renewable_fraction",
    "heating_fuel_saved_l_per_year",
    "insecure_fraction",
    "required_tariff_per_kwh",
    "break_even_tariff_per_kwh",
    "equity_irr",
    "min_dscr",
    "peak_equity",
)
_BY_METHOD = ["lole_h_per_year", "eens_kwh_per_year", "fuel_l_per_year", "lcoe_per_kwh"]
_RIVALS_SHOWN = 3


def show(
    summary: dict[str, Any],
    print_words: Callable[[], None],
    folder: Path,
    as_json: bool,
    failure: str | None = None,
) -> None:
    """Print a command's outcome, its warnings, and where its files are.

    Args:
        summary: The content of summary.json.
        print_words: Prints the outcome for a reader.
        folder: Where the files are.
        as_json: Print the summary in place of the words.
        failure: Why there is no answer, if there is none.
    """
    if as_json:
        print_json(summary)
    else:
        print_words()
    if failure:
        say(failure, "bold red")
    warn(summary["warnings"])
    page = folder / "report.html"
    say(f"Results are in {folder}" + (f". Open {page}" if page.exists() else ""))


def print_run(summary: RunSummary) -> None:
    """Print the leading design, what it saves, and its rivals."""
    out.print(summary.name, style="bold")
    out.print(sentences.coverage(summary))
    leader = summary.leader
    if leader is None:
        return
    out.print()
    _print_plan(summary, leader, "Best design" if summary.best else "Nearest design")
    limited = [limit.metric for limit in summary.limits]
    wanted = dict.fromkeys([*_HEADLINE, *summary.search.objectives, *limited])
    _print_metrics(summary, {"": leader}, [name for name in wanted if name in leader.metrics])
    binding = sentences.binding(summary) if summary.best else None
    _print_sentences(
        sentences.worst_years(summary),
        sentences.saving(summary),
        funding_text(summary),
        binding,
        sentences.margin(summary),
        sentences.flatness(summary),
        sentences.without_limits(summary),
        sentences.nothing_fails(summary),
        fewer_outages_text(summary),
        sentences.how_sure(summary),
    )
    _print_assumed(summary)
    rivals: dict[str, Sequence[DesignEntry]] = {
        "Runners-up": summary.runners_up[:_RIVALS_SHOWN],
        "Better, but too close to a limit to call": summary.close_calls[:_RIVALS_SHOWN],
        "Clearly different designs": summary.alternatives,
    }
    for title, designs in rivals.items():
        if designs:
            out.print(f"\n{title}", style="bold")
            _print_rivals(summary, leader, designs)
            doubts = [own for own in designs if isinstance(own, CloseCall)]
            _print_sentences(*(f"  {sentences.close_call(summary, own)}" for own in doubts))
    _print_methods(summary)
    out.print()


def print_simulation(summary: RunSummary) -> None:
    """Print every metric of the one design, and the limits that it breaks."""
    best = summary.best
    if best is None:
        return
    _print_plan(summary, best, summary.name)
    out.print(sentences.sampling(summary))
    _print_metrics(summary, {"": best}, [name for name in METRICS if name in best.metrics])
    _print_sentences(
        sentences.worst_years(summary),
        funding_text(summary),
        sentences.nothing_fails(summary),
        sentences.how_sure(summary),
    )
    _print_assumed(summary)
    for sentence in sentences.broken_limits(summary):
        out.print(sentence, style="red")
    _print_sentences(sentences.keys_of_broken_limits(summary))
    _print_methods(summary)


def print_sensitivity(summary: SensitivitySummary) -> None:
    """Print each case's best design, and how the base design fares there."""
    objective = summary.objectives[0]
    rows = []
    for case in [summary.base, *summary.cases]:
        best, kept = case.best, case.base_design
        keeping = metric_text(kept, objective) if kept else "–"
        if kept and not kept.feasible:
            keeping += f"\n{page.why_not_kept(kept, summary.currency)}"
        value = metric_text(best, objective) if best else "–"
        rows.append([page.case_name(case), _bought(case, summary.base), value, keeping])
    out.print(f"{summary.name}: {METRICS[objective].label} as inputs vary", style="bold")
    unit = metric_unit(objective, summary.currency)
    shown = table(["Case", "Best design", f"Best\n{unit}", f"Base design\n{unit}"], rows)
    shown.show_lines = True
    out.print(shown)


def _bought(case: Case, base: Case) -> str:
    if case.best is None:
        return "none is feasible"
    if case.values and base.best and case.best.purchases == base.best.purchases:
        return "as the base"
    return "\n".join(case.best.purchases)


def _print_plan(summary: RunSummary, leader: LeadingDesign, heading: str) -> None:
    """Print the design in a line, or step by step if it owns or defers anything."""
    plan, run_by = Plan.of(leader.design, summary.study), dispatch_choice(leader.design)
    if not (plan.starts_from_owned or plan.later):
        bought = ", ".join([*purchases(leader.design, summary.study), *run_by])
        out.print(f"{heading}: {bought}", style="bold")
        return
    out.print(", run by ".join([heading, *run_by]), style="bold")
    rows = [[f"  {step.action}", step.what] for step in plan_steps(leader, summary.study)]
    shown = table(["", ""], rows)
    shown.columns[0].no_wrap, shown.columns[1].justify = True, "left"
    out.print(shown)
    out.print()


def _print_assumed(summary: RunSummary) -> None:
    if summary.assumed:
        lines = weightiest(summary)
        heading = f"{len(summary.assumed)} values are assumed, and `sizing check` lists them."
        out.print(f"\n{heading}{' These matter most:' if lines else ''}", style="bold")
        _print_sentences(*(f"  {name} {effect}" for name, effect in lines))
    _print_sentences(indicative_prices_text(summary), forgone_text(summary))


def _print_sentences(*texts: str | None) -> None:
    for text in filter(None, texts):
        out.print(text)


def _print_metrics(
    summary: RunSummary, designs: Mapping[str, DesignEntry], metrics: list[str]
) -> None:
    rows = [
        [f"  {label}", *values, unit]
        for label, unit, values in metric_rows(summary, designs, metrics)
    ]
    shown = table(["", *designs, ""], rows)
    shown.columns[-1].justify = "left"
    out.print(shown)


def _print_rivals(summary: RunSummary, leader: DesignEntry, rivals: Sequence[DesignEntry]) -> None:
    paths = dict.fromkeys(path for rival in rivals for path in rival.design)
    differing = [
        path
        for path in paths
        if any(rival.design.get(path) != leader.design.get(path) for rival in rivals)
    ]
    limited = [
        limit.metric
        for limit in summary.limits
        if limit.binds or not (limit.assumed and sentences.has_room(limit))
    ]
    metrics = dict.fromkeys([*summary.search.front_metrics, *limited])
    headers = ["\n".join(size_label(path)) for path in differing]
    headers += [metric_header(name, summary.currency) for name in metrics]
    rows = []
    for rival in rivals:
        sizes = [size_text(rival.design.get(path)) for path in differing]
        # A console has no room for ranges.
        rough = rival.model_copy(update={"intervals_95": {}})
        rows.append(sizes + [brief_metric_text(rough, name) for name in metrics])
    shown = table(headers, rows)
    shown.columns[0].justify = "right"
    out.print(shown)


def _print_methods(summary: RunSummary) -> None:
    if judged := summary.judged_methods():
        out.print("\nThe same design by each method", style="bold")
        _print_metrics(summary, judged, _BY_METHOD)
    for name, refusal in summary.refusing_methods().items():
        out.print(f"{name}: {refusal.refused[0]}")
