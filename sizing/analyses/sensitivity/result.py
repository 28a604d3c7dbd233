"""The result of a sensitivity run, in memory and on disk."""

import json
from typing import Any

import pandas as pd

from sizing.analyses.sensitivity.page import sensitivity_fragment, sensitivity_page
from sizing.results.folder import Content
from sizing.results.result import BaseResult
from sizing.results.sensitivity import Case, SensitivitySummary

FILES = ("sensitivity.csv", "report.html", "summary.json")
_USUAL_METRICS = ("lcoe_per_kwh", "npc", "capital_cost", "lole_h_per_year")


class SensitivityResult(BaseResult[SensitivitySummary]):
    """What `sensitivity` returns."""

    record_type = SensitivitySummary

    @property
    def cases(self) -> pd.DataFrame:
        """One row a case, the base first: its inputs, its best design and the base design."""
        summary = self.record
        return pd.DataFrame([_row(summary, case) for case in [summary.base, *summary.cases]])

    def summary_tables(self) -> dict[str, pd.DataFrame]:
        return {"sensitivity": self.cases}

    def report_files(self) -> dict[str, Content]:
        return {"report.html": sensitivity_page(self.record)}

    def _repr_html_(self) -> str:
        return sensitivity_fragment(self.record)

    def __repr__(self) -> str:
        return f"SensitivityResult({len(self.record.cases)} cases)"


def _row(summary: SensitivitySummary, case: Case) -> dict[str, Any]:
    metrics = dict.fromkeys([*summary.objectives, *_USUAL_METRICS])
    best, kept = case.best, case.base_design
    row: dict[str, Any] = {"varied": " + ".join(case.values) or "nothing", "status": case.status}
    for path, value in (summary.base_values | case.values).items():
        row[f"input.{path}"] = json.dumps(value) if isinstance(value, list | dict) else value
    if best:
        row |= best.design
    for name in metrics:
        for column in (name, f"{name}_se"):
            row[column] = best.metrics.get(column) if best else None
    for name in metrics:
        row[f"base_design.{name}"] = kept.metrics.get(name) if kept else None
    row["base_design.feasible"] = kept.feasible if kept else None
    row["regret"] = case.regret
    return row
