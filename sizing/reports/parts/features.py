"""Sections that only some studies have."""

from typing import TYPE_CHECKING

from sizing.reports.charts import features as charts
from sizing.reports.page import Block, Notice, Section
from sizing.reports.parts.blocks import chart, metric_table
from sizing.reports.wording import number
from sizing.schema.metrics import METRICS

if TYPE_CHECKING:
    from sizing.reports.result import Result

_STABILITY_METRICS = [name for name, metric in METRICS.items() if metric.needs in ("disturbance", "frequency", "fault")]
_METHOD_METRICS = ("lole_h_per_year", "eens_kwh_per_year", "fuel_l_per_year", "renewable_fraction", "lcoe_per_kwh")


def stability(result: "Result") -> Section | None:
    if not result.leader:
        return None
    note = (
        "Each step of the year is tested against the study's disturbances. Extremes are those of a year's worst step."
    )
    table = metric_table(
        "Riding through disturbances", result.summary, {"Value": result.leader}, _STABILITY_METRICS, note=note
    )
    blocks: list[Block] = [table]
    if response := result.details.get("frequency_response"):
        if collapse_h := response["collapse_h"]:
            text = f"For {number(collapse_h)} h of the traced year, a disturbance would black out the grid."
            blocks.insert(0, Notice("The frequency can collapse", [text]))
        day, hour = divmod(int(response["hour"]), 24)
        note = (
            f"In the traced year's worst step{' short of a collapse' * bool(collapse_h)}: day {day + 1}, hour {hour}."
        )
        blocks.append(chart("Frequency after each disturbance", charts.frequency_response(result), note))
    return Section("Stability", blocks)


def screening(result: "Result") -> Section | None:
    if not (found := result.summary.get("screening")):
        return None
    text = (
        f"{found['screened']:,} designs were first ranked on a compact profile of {found['days']} days, and the best "
        f"{found['short_list']:,} went on to the full record, which gives every other figure here."
    )
    if (correlation := found["rank_correlation"]) is not None:
        text += f" On that short list the two rankings have a rank correlation of {correlation:.2f}, where 1 is the same order."
        text += " That is weak, so a better design may have been left out: raise search.short_list." * (
            correlation < 0.5
        )
    note = "Each point is a design of the short list. The nearer they lie to a rising line, the better the screen."
    return Section("Screening", [text, chart("The two rankings", charts.screening(result), note)])


def methods(result: "Result") -> Section | None:
    if not (entries := result.summary.get("methods")):
        return None
    named = {name.replace("-", " ").capitalize(): entry for name, entry in entries.items()}
    judged = {name: entry for name, entry in named.items() if "metrics" in entry}
    note = "The chronological method follows the year step by step. The analytic ones work from probabilities."
    return Section(
        "Methods",
        [
            metric_table("The same design by each method", result.summary, judged, _METHOD_METRICS, note=note),
            *(
                f"{name} cannot judge it. {entry['refused'][0].rstrip('.')}."
                for name, entry in named.items()
                if name not in judged
            ),
        ],
    )
