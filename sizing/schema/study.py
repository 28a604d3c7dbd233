"""The whole study file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PrivateAttr, StringConstraints

from sizing.errors import InputError
from sizing.schema.availability import DEFAULT_GATES, Availability
from sizing.schema.base import Fault, Section, idle, key
from sizing.schema.battery import Battery
from sizing.schema.equipment import ConverterRating, Diesel, Equipment, Grid, Pv
from sizing.schema.load import Load
from sizing.schema.methods import method_faults
from sizing.schema.metrics import METRICS, MetricName, Needs
from sizing.schema.operation import Dispatch, Storms
from sizing.schema.place import Air, Place, Solar
from sizing.schema.search import Economics, Limit, Reliability, Search, Sensitivity
from sizing.schema.stability import Stability
from sizing.schema.synthesis import Compact, Storage
from sizing.schema.turbine import Turbine
from sizing.schema.wind import Wind

MAX_TYPES = 24
# A dot would make the dotted paths ambiguous.
Name = Annotated[str, StringConstraints(pattern=r"^[^.\x00-\x1f]{1,60}$")]


class Study(Section):
    """A site, the equipment to choose from, and what is wanted of it."""

    format: Literal[1] = key(1, "The version of this file's format.")
    name: str = key("Study", "The title of the report.", max_length=200)

    site: Place = Field(default_factory=Place)
    load: Load
    wind: Wind | None = None
    air: Air | None = None
    solar: Solar | None = None
    turbine: dict[Name, Turbine] = Field(default_factory=dict, max_length=MAX_TYPES)
    pv: Pv | None = None
    diesel: dict[Name, Diesel] = Field(default_factory=dict, max_length=MAX_TYPES)
    battery: Battery | None = None
    grid: Grid | None = None
    dispatch: Dispatch = Field(default_factory=Dispatch)
    storms: Storms | None = None
    stability: Stability = Field(default_factory=Stability)
    economics: Economics = Field(default_factory=Economics)
    limits: dict[MetricName, Limit] = Field(default_factory=dict)
    reliability: Reliability = Field(default_factory=Reliability)
    search: Search = Field(default_factory=Search)
    sensitivity: Sensitivity | None = None
    availability: Availability | None = None
    storage: Storage | None = None
    compact: Compact | None = None
    converter_rating: ConverterRating | None = None

    _file: Path | None = PrivateAttr(None)
    _code_page: str | None = PrivateAttr(None)
    """The guess by which names in the file were read, if they needed one."""

    @property
    def file(self) -> Path | None:
        """The file that the study came from, if any."""
        return self._file

    @property
    def folder(self) -> Path:
        """Where the study's relative paths start."""
        return self._file.parent if self._file else Path()

    @property
    def guards_lost_load(self) -> bool:
        """Whether a limit or a price keeps the search from saving money by shedding load."""
        bounds = {METRICS[name]: limit.max for name, limit in self.limits.items() if limit.max is not None}
        is_limited = any(metric.is_loss and (metric.unit or bound < 1) for metric, bound in bounds.items())
        return is_limited or self.economics.lost_load_cost_per_kwh > 0

    def equipment(self) -> dict[str, Equipment]:
        """Return all equipment by dotted name."""
        return {
            **{f"turbine.{name}": turbine for name, turbine in self.turbine.items()},
            **{f"diesel.{name}": diesel for name, diesel in self.diesel.items()},
            **{name: item for name in ("pv", "battery", "grid") if (item := getattr(self, name))},
        }

    def at(self, path: str) -> Any:
        """Return the value or table at a dotted path, or None where a table on the way is absent."""
        found: Any = self
        for part in path.split("."):
            found = found.get(part) if isinstance(found, dict) else getattr(found, part, None)
        return found

    def lacks(self, needs: Needs) -> str | None:
        """Say what the study would need for a metric, or None if it has it."""
        stability = self.stability
        if needs == "record":
            return "a wind record, not synthetic wind" if self.wind and self.wind.is_random else None
        if needs != "nothing" and self.reliability.method != "chronological":
            return 'reliability.method = "chronological"'
        has = {"disturbance": stability.is_dynamic, "frequency": stability.disturbs_frequency}
        if not has.get(needs, True):
            return "a disturbance in [stability], such as load_step_fraction"
        return "stability.fault_duration_s" if needs == "fault" and not stability.fault_duration_s else None

    def metric_names(self) -> list[str]:
        """List the metrics that this study yields."""
        return [name for name, metric in METRICS.items() if not self.lacks(metric.needs)]

    def given(self, *names: str) -> list[str]:
        return [path for path in names if self._is_given(*path.rpartition(".")[::2])]

    def _is_given(self, table: str, name: str) -> bool:
        section = self.at(table) if table else self
        return section is not None and name in section.model_fields_set and getattr(section, name) is not None

    def faults(self) -> Iterator[Fault]:
        if not (self.turbine or self.diesel or self.pv or self.grid):
            yield "", "has nothing that makes power. Add [diesel.NAME], [turbine.NAME], [pv] or [grid]"
        yield from method_faults(self)
        wanted = [(f"limits.{name}", name) for name in self.limits]
        for path, name in [*wanted, *(("search.objectives", name) for name in self.search.objectives)]:
            if lacking := self.lacks(METRICS[name].needs):
                yield path, f"cannot be honoured: {name} needs {lacking}. Set that, or choose another metric"
        for name, limit in self.limits.items():
            if not METRICS[name].unit and max(limit.min or 0, limit.max or 0) > 1:
                yield f"limits.{name}", "must be at most 1 (a share, not per cent: 0.05 is 5 %)"
        if self.search.screen == "compact" and not (self.turbine and self.wind and not self.wind.is_random):
            yield "search.screen", "needs turbines and a wind record to compact. Remove it"
        if self.search.screen == "compact" and self.reliability.method != "chronological":
            yield "search.screen", 'needs reliability.method = "chronological". Remove one of them'
        if self.turbine:
            yield from self.missing(["wind"], "the turbines need it")
        if self.pv:
            yield from self.missing(["solar"], "the array needs it")
        if self.diesel and self.economics.fuel_price_per_l is None:
            yield "economics.fuel_price_per_l", "is missing: the diesel sets need it. Add it"
        if self.storms and self.storms.above_m_s:
            yield from self.missing(["wind"], "storms.above_m_s needs it")
        if self.air and self.air.from_weather and self.wind and self.wind.is_random:
            yield (
                "air.from_weather",
                "needs the wind record itself, not synthetic wind. Give constants instead",
            )
        if self.stability.fault_duration_s and not (
            self.diesel and any(turbine.directly_coupled for turbine in self.turbine.values())
        ):
            yield "stability.fault_duration_s", "needs a diesel and a turbine with directly_coupled = true"
        for name, turbine in self.turbine.items():
            if self.wind and (self.wind.roughness_m or 0) >= (turbine.hub_height_m or 1e9):
                yield f"turbine.{name}.hub_height_m", "is not above wind.roughness_m. Give both in metres"
        yield from self.grid.block_faults(self.dispatch.step_minutes) if self.grid else ()
        if tree := self.availability:
            known = [*self.equipment(), *tree.part, *(tree.gate or DEFAULT_GATES)]
            yield from ((f"availability.{path}", problem) for path, problem in tree.unknown_names(known))

    def idle_keys(self) -> dict[str, str]:
        found: dict[str, str] = {}
        if self.storms is None:
            failing = [*self.equipment(), *(f"availability.part.{name}" for name in self.at("availability.part") or ())]
            keys = [f"{name}.{time}" for name in failing for time in ("storm_mttf_h", "storm_mttr_h")]
            found |= idle([*keys, "availability.storm_durations_h"], "there is no [storms]")
        for name in self.diesel:
            if not self.stability.disturbs_frequency:
                keys = [f"diesel.{name}.droop", f"diesel.{name}.governor_lag_s"]
                found |= idle(keys, "[stability] sets no disturbance of the frequency")
            if not self.stability.is_dynamic:
                found[f"diesel.{name}.inertia_s"] = "[stability] sets no disturbance"
        if self.stability.fault_duration_s is None:
            keys = [f"diesel.{name}.reactance_pu" for name in self.diesel]
            keys += [f"turbine.{name}.directly_coupled" for name in self.turbine]
            found |= idle(keys, "stability.fault_duration_s is not set")
        if self.battery is None:
            found["grid.charges_battery"] = "there is no [battery]"
        if not any(item.mttf_h for item in self.equipment().values()) and not (
            self.availability or self.at("battery.topology")
        ):
            found["storms"] = "no equipment has mttf_h"
        if not (self.battery or any(turbine.doubly_fed for turbine in self.turbine.values())):
            found["converter_rating"] = "there is no battery and no doubly-fed turbine"
        if not self.turbine:
            found["air"] = "there are no turbines"
        return found


def require_study(study: object) -> None:
    if not isinstance(study, Study):
        raise InputError(f"A Study is needed, not a {type(study).__name__}. Make one with load_study or build_study")
