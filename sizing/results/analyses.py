"""The records of summary.json for `storage`, `compact` and `availability`.

A time that is infinite is None.
"""

from typing import Literal

from pydantic import Field

from sizing.results.design import Sizes
from sizing.results.record import Record
from sizing.results.summary import Summary
from sizing.synthesis.compact import Attempt, Indicator
from sizing.synthesis.storage import Cells, Method, StorageNeed

TargetKind = Literal["wind", "storage"]


class Need(Record):
    """The battery that leaves no load unserved."""

    usable_kwh: float
    """The deepest fall below full."""
    capacity_kwh: float
    """That energy over the usable depth."""
    charge_kw: float
    """The greatest surplus at the bus."""
    discharge_kw: float
    """The greatest deficit at the bus."""
    cells: int
    """The fewest cells that hold the energy and pass both powers."""

    @classmethod
    def of(cls, need: StorageNeed) -> "Need":
        """Return the figures of a need that was found."""
        return cls(**{name: getattr(need, name) for name in Need.model_fields})


class YearNeed(Need):
    """One year's need, from a full battery."""

    year: str
    """Its label."""
    bounded: bool
    """Whether its generation covers its load and the battery's losses."""


class DrawnNeeds(Record):
    """The spread of the need over the drawn series of one method and duration.

    Each figure of `Need` has its own unit, and stands as NAME_mean, NAME_sd, NAME_p05, NAME_median
    and NAME_p95.
    """

    model_config = Record.model_config | {"extra": "allow"}
    __pydantic_extra__: dict[str, int | float]

    method: Method
    """Whether the wind's speed or the turbines' power was drawn."""
    days: int
    """The length of each series."""

    def percentiles(self, figure: str) -> tuple[float, float, float]:
        """Return the 5th percentile, the median and the 95th percentile of a figure of `Need`."""
        low, median, high = (getattr(self, f"{figure}_{part}") for part in ("p05", "median", "p95"))
        return low, median, high


class MeanPowers(Record):
    """Means over the record, in kW."""

    wind: float
    solar: float
    load: float

    @property
    def generation(self) -> float:
        """Wind and sun together."""
        return self.wind + self.solar


class RecordFacts(Record):
    """The series that stands for the site."""

    days: int
    """Its length."""
    step_minutes: int
    is_synthetic: bool
    """Whether its wind was drawn."""
    height_m: float | None = None
    """The height of its wind speeds."""


class StorageSummary(Summary):
    """The summary of `storage`."""

    design: Sizes
    """The turbines and the array."""
    bounded: bool
    """Whether generation covers the load and the battery's losses, so that a battery can do."""
    need: Need | None
    """None where the need has no bound."""
    over_record: Need
    """The need over the record once, which is finite in any case."""
    repeated_usable_kwh: float | None
    """The usable energy if the record follows itself."""
    mean_kw: MeanPowers
    battery: Cells
    """The kind of battery that is assumed."""
    record: RecordFacts
    years: list[YearNeed]
    draws: list[DrawnNeeds]
    """Empty without turbines."""
    verdict: str = ""
    """The answer in a sentence."""


class ProfileMatch(Record):
    """How well a profile matches the record."""

    file: str
    """The name of its table."""
    error: float
    """The sum of the squared relative errors."""
    distribution_error: float
    """The part of that which comes from the distribution of speeds."""
    indicators: list[Indicator]


class PhaseSweepSummary(Record):
    """The storage need as the profile is delayed against the load."""

    worst_shift_h: float
    """The delay of the profile that needs most."""
    worst: Need
    """The need at that delay."""
    least_usable_kwh: float
    """The least usable energy at any delay."""
    share_of_record: float | None
    """The worst usable energy over the record's, if that has a bound."""


class CompactSummary(Summary):
    """The summary of `compact`. It has the fields of `ProfileMatch` for the best profile."""

    targets: TargetKind
    """What the profile is made to match."""
    threshold: float
    """The greatest error that counts as a match."""
    reached: bool
    """Whether the profile is within it."""
    days: int | None
    """The profile's length, or None if none was made."""
    error: float | None
    is_shortest_sought: bool
    """Whether the length was searched."""
    record: RecordFacts
    design: Sizes | None
    """The turbines and the array, if the study has one choice of them."""
    bounded: bool | None
    """Whether that design's storage need has a bound."""
    phase_sweep: PhaseSweepSummary | None
    record_need: Need | None = None
    """That design's need over the whole record."""
    mean_kw: MeanPowers | None = None
    file: str = ""
    distribution_error: float = 0.0
    indicators: list[Indicator] = Field(default_factory=list)
    alternatives: list[ProfileMatch] = Field(default_factory=list)
    """The winners of other niches that also reach the threshold."""
    attempts: list[Attempt] = Field(default_factory=list)
    """Each length that was tried."""
    verdict: str = ""
    """The answer in a sentence."""


class LongRunFigures(Record):
    """The supply in the steady state."""

    availability: float
    """The share of time with supply."""
    unavailability: float
    """The share without, which keeps its digits however small it is."""
    downtime_h_per_year: float
    failure_frequency_per_year: float
    """Separate losses of supply."""
    mean_up_time_h: float | None
    """The mean length of a spell with supply."""
    mttr_h: float | None
    """The mean length of one without."""


class StormFacts(Record):
    """How storms and calm spells follow one another."""

    mean_duration_h: float
    mean_interval_h: float
    """The mean length of a calm spell."""
    storm_share: float
    """The share of all time."""


class StormCase(LongRunFigures, StormFacts):
    """The supply under storms of one duration."""


class EquipmentImportance(Record):
    """How much one type of equipment matters."""

    component: str
    units: int
    unit_availability: float
    downtime_share: float
    """The share of the supply's downtime that repairing this equipment alone would end."""
    failure_share: float
    """The share of the supply's failures that begin as one of its units fails."""
    birnbaum: float
    """The probability that the supply hangs on one given unit."""


class AfterStart(Record):
    """The supply some time after a start with everything working."""

    time_h: float
    availability: float
    reliability: float
    """The probability that it has not failed yet."""


class TopologyCase(Record):
    """One wiring of battery and supercapacitor. Wirings with equal figures share a rank."""

    rank: int
    kind: str
    mttf_h: float | None
    mttr_h: float | None
    storage_availability: float
    full_service_availability: float
    """The share of time in which every part of the store works."""
    availability: float
    """The supply's, with this store."""
    unavailability: float


class GateFacts(Record):
    """A gate, with the keys of [availability.gate.NAME]."""

    kind: str
    inputs: list[str]
    k_failed: int | None = None
    k_working: int | None = None
    needs_kw: float | None = None
    fails_when: str
    """Its rule, in words."""


class TriggerFacts(Record):
    """A trigger, with the keys of [availability.trigger.NAME]."""

    wakes: list[str]
    when: str | None = None
    running: int | None = None
    rest_mttf_h: float | None = None


class TreeFacts(Record):
    """The fault tree in force."""

    is_default: bool
    top: str
    """The gate that stands for the supply."""
    gates: dict[str, GateFacts]
    triggers: dict[str, TriggerFacts]
    never_fail: list[str]
    """The equipment in the tree that has no rate of failure."""


class AvailabilitySummary(Summary, LongRunFigures):
    """The summary of `availability`. A comparison that the study has no ground for is empty."""

    mttf_h: float | None
    """From everything working to the first loss of supply."""
    storms: StormFacts | None
    without_storms: LongRunFigures | None
    without_storage: LongRunFigures | None
    importance: list[EquipmentImportance]
    """What matters most comes first."""
    over_time: list[AfterStart]
    storm_sweep: list[StormCase]
    topologies: list[TopologyCase]
    """The best first."""
    design: Sizes
    tree: TreeFacts
    states: int
    """How many the Markov chain has."""
