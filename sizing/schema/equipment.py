"""The tables [diesel.NAME], [pv] and [grid], and what all equipment shares."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from sizing.schema.base import Fault, Fraction, NonNegative, Number, Section, Switch, idle, key
from sizing.schema.sizes import Count, Size

Hours = Annotated[Number, Field(ge=0.1)]
Life = Annotated[Number, Field(ge=0.1)]
REPLACEMENT = "The price of a replacement. Unset, it is the capital price."


class Equipment(Section):
    """Something that can fail and be repaired. Without `mttf_h` and `mttr_h` it never fails."""

    mttf_h: Hours | None = key(None, "Mean time to failure, in calendar hours.")
    mttr_h: Hours | None = key(None, "Mean time to repair.")
    storm_mttf_h: Hours | None = key(None, "Mean time to failure in a storm; overrides `storms.failure_factor`.")
    storm_mttr_h: Hours | None = key(None, "Mean time to repair in a storm; overrides `storms.repair_factor`.")

    def faults(self) -> Iterator[Fault]:
        if self.mttf_h is not None:
            yield from self.missing(["mttr_h"], "what fails needs a repair time")
        elif self.mttr_h is not None and not self.fails_otherwise():
            yield from self.missing(["mttf_h"], "a repair time needs a time to failure")

    def fails_otherwise(self) -> bool:
        """Whether something other than `mttf_h` can call for a repair."""
        return False

    def idle_keys(self) -> dict[str, str]:
        return {} if self.mttf_h else idle(["storm_mttf_h", "storm_mttr_h"], "mttf_h is not set")


class Diesel(Equipment):
    """A type of diesel set."""

    count: Count = key(1, "How many sets.")
    rated_kw: Size = key(..., "The rating of one set.")
    min_load_fraction: Fraction = key(0.3, "A running set gives at least this share of its rating.")
    idle_fuel_l_per_kw_hour: NonNegative = key(0.033, "Fuel per kW of rating and running hour.", le=2)
    fuel_l_per_kwh: NonNegative = key(0.273, "Fuel per kWh of output, on top of that.", le=2)
    min_run_h: NonNegative = key(0.0, "A set that starts runs at least this long.", le=168)
    start_failure_probability: Fraction = key(0.0, "The chance that a start fails and needs a repair.")

    capital_cost_per_kw: NonNegative = key(..., "The installed price.")
    replacement_cost_per_kw: NonNegative | None = key(None, REPLACEMENT)
    om_cost_per_kw_hour: NonNegative = key(0.0, "Upkeep per kW of rating and running hour.")
    cost_per_start: NonNegative = key(0.0, "Wear per start of one set.")
    life_hours: Number = key(15000.0, "Running hours until a set is replaced.", ge=100)

    inertia_s: Number = key(1.0, "The inertia constant H, on the set's rating.", ge=0.05, le=30)
    droop: Number = key(0.04, "The governor's fall in speed from no load to full load.", ge=0.001, le=0.2)
    governor_lag_s: Number = key(0.5, "The time constant of governor and engine.", ge=0.01, le=30)
    reactance_pu: Number = key(0.3, "Transient reactance to the bus, on the set's rating.", ge=0.01, le=3)

    def fails_otherwise(self) -> bool:
        return self.start_failure_probability > 0

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.fails_otherwise() and self.mttf_h is None:
            yield from self.missing(["mttr_h"], "a set that fails to start needs a repair time")


class Pv(Equipment):
    """The solar array, with its inverter. It fails as one unit."""

    capacity_kw: Size = key(..., "The peak rating.")
    capital_cost_per_kw: NonNegative = key(..., "The installed price.")
    replacement_cost_per_kw: NonNegative | None = key(None, REPLACEMENT)
    om_cost_per_kw_year: NonNegative = key(0.0, "Yearly upkeep.")
    life_years: Life = key(25.0, "Years until it is replaced.")


class Block(Section):
    """A planned outage of the grid link."""

    start_h: NonNegative = key(..., "Hours from 1 January 00:00 to its start.", lt=8760)
    duration_h: Hours = key(..., "How long it lasts, in whole steps. What passes New Year falls in January.", le=8760)
    every_h: Hours | None = key(None, "It comes again at this interval until the year ends.", ge=1)


class Grid(Equipment):
    """A weak link to a larger grid. It imports only, and holds the frequency while it is up."""

    import_limit_kw: Size = key(..., "The most that the link carries.")
    price_per_kwh: NonNegative = key(..., "The price of imported energy.")
    capital_cost_per_kw: NonNegative = key(0.0, "The price of the link, which lasts as long as the project.")
    co2_kg_per_kwh: NonNegative = key(0.0, "The emissions of imported energy.")
    charges_battery: Switch = key(False, "Keep the battery full from the link, for the link's outages.")
    blocks: tuple[Block, ...] = key((), "Planned outages.")

    def block_faults(self, step_minutes: int) -> Iterator[Fault]:
        for number, block in enumerate(self.blocks, 1):
            steps = block.duration_h * 60 / step_minutes
            if abs(steps - round(steps)) > 1e-3:
                yield (
                    "grid.blocks",
                    f"has a duration_h, in block {number}, that is not a whole number of {step_minutes}-minute steps. "
                    "Round it, or lower dispatch.step_minutes",
                )


class ConverterRating(Section):
    """How the converters of the battery and of doubly-fed turbines are rated from their duty."""

    share_of_hours: Fraction = key(0.99, "The reported rating covers this share of the year.", gt=0)
