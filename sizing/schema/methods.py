"""What the analytic methods cannot honour."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sizing.schema.base import Fault

if TYPE_CHECKING:
    from sizing.schema.study import Study

_STRATEGIES = ("load-following", "diesel-base-load")
_OF_STARTS = ("min_run_h", "start_failure_probability", "cost_per_start")
_DISTURBANCES = (
    "load_step_fraction",
    "load_step_kw",
    "load_rejection_fraction",
    "wind_drop_fraction",
    "unit_trip",
    "fault_duration_s",
)


def method_faults(study: "Study") -> Iterator[Fault]:
    """Yield each key that needs the order of events, which only the chronological method follows."""
    method = study.reliability.method
    if method == "chronological":
        return

    def refusal(reason: str, remedy: str = "Remove it") -> str:
        return (
            f'cannot be honoured: the {method} method {reason}. {remedy}, or set reliability.method = "chronological"'
        )

    for strategy in study.dispatch.strategies:
        if strategy not in _STRATEGIES:
            yield "dispatch.strategy", refusal(f'has no "{strategy}"', 'Choose "load-following" or "diesel-base-load"')
    for path in (f"diesel.{name}.{key}" for name in study.diesel for key in _OF_STARTS):
        if study.at(path):
            yield path, refusal("does not follow starts and stops")
    if study.storms:
        yield "storms", refusal("takes outages as independent of each other and of the weather")
    for path in (f"stability.{key}" for key in _DISTURBANCES):
        if study.at(path):
            yield path, refusal("does not follow disturbances")
