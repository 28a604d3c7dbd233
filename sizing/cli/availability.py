"""`sizing availability`: the Markov analysis of one design."""

import math
import os
from typing import Any

from sizing.cli.options import Json, Out, Settings, StudyFile, read_study, results_folder

Summary = dict[str, Any]
Table = tuple[list[str], list[list[str]]]


def availability(study: StudyFile, settings: Settings = None, out: Out = None, as_json: Json = False) -> None:
    """Find how often and how long one design's equipment leaves it without supply."""
    # The solvers make many short calls to BLAS, where threads cost more than they save. numpy reads this on import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    loaded = read_study(study, settings)
    from sizing.cli import results
    from sizing.workflows.availability import availability as analyse

    folder, result = results_folder(out, study, "availability"), analyse(loaded)
    result.save(folder)
    results.show(result.summary(), _print, folder, as_json)


def _print(summary: Summary) -> None:
    from sizing.cli.terminal import out, table
    from sizing.reports.wording import purchases

    out.print(summary["name"], style="bold")
    out.print(f"Design: {', '.join(purchases(summary['design'], summary['study']))}\n")
    out.print("\n".join(_tree_lines(summary)))
    for title, (headers, rows) in {
        "In the long run": _long_run(summary),
        "What matters most": _importance(summary),
        "Storm duration": _storm_sweep(summary),
        "Battery and supercapacitor": _topologies(summary),
        "From a start with everything working": _over_time(summary),
    }.items():
        if rows:
            out.print(f"\n{title}", style="bold")
            out.print(table(headers, rows))
    out.print("\nOnly equipment failures count here. `sizing simulate` also counts calms and an empty battery.")


def _tree_lines(summary: Summary) -> list[str]:
    tree, storms = summary["tree"], summary["storms"]
    lines = [f"{'Default fault' if tree['is_default'] else 'Fault'} tree, with {tree['top']} at the top:"]
    lines += [f"  {name}: {gate['fails_when']}" for name, gate in tree["gates"].items()]
    for name, trigger in tree["triggers"].items():
        how_many = f"{trigger['running']} at a time" if "running" in trigger else ""
        when = f"while {trigger['when']} is down" if "when" in trigger else ""
        lines.append(f"  {name} runs " + ", ".join(filter(None, [" and ".join(trigger["wakes"]), how_many, when])))
    if tree["never_fail"]:
        lines.append(f"  Never failing: {', '.join(tree['never_fail'])}")
    if storms:
        spells = _number(storms["mean_duration_h"]), _number(storms["mean_interval_h"])
        lines.append("Storms last {} h on average, with {} h between them.".format(*spells))
    return [*lines, f"States in the chain: {summary['states']:,}"]


def _long_run(summary: Summary) -> Table:
    cases = {"Design": summary, "No storms": summary["without_storms"], "No storage": summary["without_storage"]}
    cases = {name: case for name, case in cases.items() if case}
    labels = {
        "downtime_h_per_year": "Downtime, h/year",
        "failure_frequency_per_year": "Failures a year",
        "mean_up_time_h": "Mean up time, h",
        "mttr_h": "Mean time to repair, h",
    }
    return ["", *cases], [
        ["Availability", *(_nines(case["availability"]) for case in cases.values())],
        *([label, *(_number(case[name]) for case in cases.values())] for name, label in labels.items()),
        ["Mean time to first failure, h", _number(summary["mttf_h"])],
    ]


def _importance(summary: Summary) -> Table:
    return ["Equipment", "Units", "Availability", "Of downtime", "Of failures"], [
        [
            row["component"],
            str(row["units"]),
            _nines(row["unit_availability"]),
            f"{row['downtime_share']:.1%}",
            f"{row['failure_share']:.1%}",
        ]
        for row in summary["importance"]
    ]


def _storm_sweep(summary: Summary) -> Table:
    return ["Mean, h", "Of all time", "Availability", "Downtime, h/year"], [
        [
            _number(row["mean_duration_h"]),
            f"{row['storm_share']:.1%}",
            _nines(row["availability"]),
            _number(row["downtime_h_per_year"]),
        ]
        for row in summary["storm_sweep"]
    ]


def _topologies(summary: Summary) -> Table:
    return ["Topology", "MTTF, h", "MTTR, h", "Store up", "Supply up"], [
        [
            f"{row['rank']}. {row['kind']}",
            _number(row["mttf_h"]),
            _number(row["mttr_h"]),
            _nines(row["storage_availability"]),
            _nines(row["availability"]),
        ]
        for row in summary["topologies"]
    ]


def _over_time(summary: Summary) -> Table:
    return ["After, h", "Availability", "No failure yet"], [
        [_number(row["time_h"]), f"{row['availability']:.6f}", f"{row['reliability']:.6f}"]
        for row in summary["over_time"]
    ]


def _number(value: float | None) -> str:
    from sizing.reports.wording import number

    return "infinite" if value is None else f"{value:.3g}" if value > 1e12 else number(value)


def _nines(share: float) -> str:
    """Write a share with enough decimals to show how far below 1 it is."""
    decimals = 2 - math.floor(math.log10(1 - share)) if share < 1 else 0
    return f"{share:.{min(max(decimals, 6), 15)}f}"
