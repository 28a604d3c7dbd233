"""The records of summary.json for `sensitivity`."""

from typing import Any

from sizing.results.design import DesignEntry
from sizing.results.record import Warned
from sizing.results.summary import Status, Summary


class Winner(DesignEntry):
    """The best design of one case."""

    purchases: list[str]
    """What it buys, in words. A case may change the turbine, which the sizes do not show."""


class KeptDesign(DesignEntry):
    """The best design at the study's own values, as it fares in another case."""

    feasible: bool
    """Whether it is shown to meet that case's limits."""
    too_close_to_call: bool
    """Whether the sample cannot tell."""
    breaks: list[str]
    """The metrics whose limits it is not shown to meet."""


class Case(Warned):
    """One search of a sensitivity run."""

    values: dict[str, Any]
    """By dotted path, the inputs that differ from the study's."""
    status: Status
    best: Winner | None
    """None if no design is feasible."""
    base_design: KeptDesign | None
    """None if this case's sizes or its stability rule leave the base design out."""
    regret: float | None
    """How much worse the base design is than the best, in the first objective's unit."""
    simulated_design_years: int
    """The work that earlier cases had not done."""


class SensitivitySummary(Summary):
    """The summary of `sensitivity`. Its warnings are those at the study's own values."""

    objectives: list[str]
    """The metrics that were sought."""
    grid: bool
    """Whether every combination was tried, or one input at a time."""
    values: dict[str, list[Any]]
    """The values that were tried, by dotted path."""
    base_values: dict[str, Any]
    """The study's own value of each."""
    base: Case
    cases: list[Case]
