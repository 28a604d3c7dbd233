"""The least-cost rule of one plant, as set points."""

from sizing.results.record import Record


class TargetCharge(Record):
    """The state of charge that the controller aims for. One above 1 means a full battery."""

    soc: dict[str, list[float]]
    """By season: at the end of each hour of the day, if wind and sun cover the load."""
    soc_per_kw: dict[str, list[float]]
    """By season and hour: what each kW of load that they leave adds to it."""
    least_soc: float
    """The target is never lower: the battery's floor, or the share that is held back."""


class ChargeBand(Record):
    """What the sets do while the battery's charge is above its target, or below it."""

    is_below_target: bool
    start_kw: float | None
    """The load, less wind and sun, above which it pays to start a set. None if it never does."""
    stop_kw: float | None
    """The same load below which it pays to stop the last set. None if it always does."""
    is_topped_up: bool
    """Whether a running set also charges the battery."""
    is_relieved: bool
    """Whether the battery takes what load it can from a running set."""
    is_heat_wanted: bool = False
    """Whether it is the rule for times at which all the sets' recovered heat is used."""
