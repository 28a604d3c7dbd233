"""The tables of a study file, side by side."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import Field, PrivateAttr

from sizing.arrays import Floats
from sizing.components.base import Component, Role
from sizing.components.battery import Battery
from sizing.components.diesel import Diesel
from sizing.components.equipment import Equipment
from sizing.components.flexible_load import FlexibleLoad
from sizing.components.flywheel import Flywheel
from sizing.components.grid import Grid
from sizing.components.heater import Heater
from sizing.components.hydro import Hydro, River
from sizing.components.phase import Phase, phase_table
from sizing.components.pv import Pv
from sizing.components.turbine import Turbine
from sizing.schema.analyses import Availability, Compact, Storage
from sizing.schema.base import KeyRole, Name, Section, key, one_or_named
from sizing.schema.battery import RatingSettings
from sizing.schema.customers import CustomerClass
from sizing.schema.economics import Economics, Finance, Fuel
from sizing.schema.load import Heat, Load
from sizing.schema.metrics import METRICS, MetricName, Needs
from sizing.schema.operation import Dispatch, Stability, Storms
from sizing.schema.search import (
    MAX_DISTRIBUTIONS,
    USUAL_CHANCE,
    DistributionTable,
    Limit,
    Reliability,
    SearchSettings,
    Sensitivity,
)
from sizing.schema.series import Resource
from sizing.schema.sizes import Auto, Choices, allowed_values
from sizing.schema.weather import Air, Place, Solar, Wind

NEWEST_FORMAT = 2
MAX_TYPES = 24
MAX_PHASES = 8
_NEEDS = {metric.needs for metric in METRICS.values()}

if TYPE_CHECKING:
    PhaseTable = Phase
else:
    PhaseTable = phase_table(
        Turbine, Diesel, Pv, Hydro, Battery, Flywheel, Grid, FlexibleLoad, Heater
    )


class Tables(Section):
    """Every table of a study. `Study` adds the checks that involve several of them."""

    format: Literal[1, 2] = key(
        2, "The version of this file's layout. It changes no result.", role="setting"
    )
    assumptions: Literal["typical", "none"] = key(
        "typical",
        "Whether what the study leaves out gets [a typical value](assumptions.md): failures, O&M, "
        'fade, disturbances and limits. Use "none" for textbook cases and comparisons.',
    )
    prices: Literal["mini-grid", "arctic-village", "small-island"] | None = key(
        None,
        "A [price list](place-and-survey.md#prices), which fills each price that the study leaves "
        "out, except the fuel's. `sizing prices` shows them.",
    )
    name: str = key(
        "Study", "The title of the report. Left out, it is named after the file.", max_length=200
    )

    site: Place = Field(default_factory=Place)
    load: Load = Field(default_factory=Load)
    customers: dict[Name, CustomerClass] = Field(default_factory=dict, max_length=MAX_TYPES)
    wind: Wind | None = None
    air: Air | None = None
    solar: Solar | None = None
    river: River | None = None
    turbine: dict[Name, Turbine] = Field(default_factory=dict, max_length=MAX_TYPES)
    pv: Annotated[Pv | dict[Name, Pv], one_or_named(Pv)] | None = None
    hydro: Hydro | None = None
    diesel: dict[Name, Diesel] = Field(default_factory=dict, max_length=MAX_TYPES)
    fuel: dict[Name, Fuel] = Field(default_factory=dict, max_length=MAX_TYPES)
    battery: Battery | None = None
    flywheel: Flywheel | None = None
    grid: Grid | None = None
    flexible_load: FlexibleLoad | None = None
    heat: Heat | None = None
    heater: Heater | None = None
    phase: dict[Name, PhaseTable] = Field(default_factory=dict, max_length=MAX_PHASES)
    dispatch: Dispatch = Field(default_factory=Dispatch)
    storms: Storms | None = None
    stability: Stability = Field(default_factory=Stability)
    economics: Economics = Field(default_factory=Economics)
    finance: Finance | None = None
    limits: dict[MetricName, Limit] = Field(default_factory=dict)
    reliability: Reliability = Field(default_factory=Reliability)
    search: SearchSettings = Field(default_factory=SearchSettings)
    sensitivity: Sensitivity | None = None
    uncertainty: dict[str, DistributionTable] = Field(
        default_factory=dict, max_length=MAX_DISTRIBUTIONS
    )
    availability: Availability | None = None
    storage: Storage | None = None
    compact: Compact | None = None
    converter_rating: RatingSettings | None = None

    _file: Path | None = PrivateAttr(None)
    _folder: Path = PrivateAttr(default_factory=Path.cwd)
    _code_page: str | None = PrivateAttr(None)
    """The guess by which names in the file were read, if they needed one."""

    @property
    def file(self) -> Path | None:
        """The file that the study came from, if any."""
        return self._file

    @property
    def folder(self) -> Path:
        """Where the study's relative paths start."""
        return self._folder

    @property
    def guards_lost_load(self) -> bool:
        """Whether a limit or a price keeps the search from saving money by shedding load."""
        for name, limit in self.limits.items():
            metric = METRICS[name]
            if metric.is_loss and limit.max is not None and (metric.unit or limit.max < 1):
                return True
        return self.economics.lost_load_cost_per_kwh > 0

    @property
    def load_changes(self) -> bool:
        """Whether any project year has another load than the one described."""
        return any((factors != 1).any() for factors in self.demand_factors().values())

    def demand_factors(self) -> dict[str, Floats]:
        """Return the multiplier of each demand for power in each project year, by its table."""
        demands: dict[str, Load | CustomerClass] = (
            {"load": self.load} if self.load.has_source else {}
        )
        demands |= {
            f"customers.{name}": own for name, own in self.customers.items() if own.kwh_per_year
        }
        return {name: own.factors(self.economics.project_years) for name, own in demands.items()}

    def load_change_keys(self) -> list[str]:
        """Return the keys that the user gave, and by which the load differs between years."""
        keys = ("growth_per_year", "yearly_factors", "connected_fraction")
        changing = [name for name, factors in self.demand_factors().items() if (factors != 1).any()]
        return self.given(*(f"{name}.{key}" for name in changing for key in keys))

    @property
    def heat_changes(self) -> bool:
        """Whether any project year has another demand for heat than the one described."""
        years = self.economics.project_years
        return self.heat is not None and bool((self.heat.factors(years) != 1).any())

    @property
    def converter_inverts_pv(self) -> bool:
        """Whether the battery's converter, with its own efficiency, is every array's inverter."""
        if not (self.battery and self.pv and self.dc_arrays() == list(self.arrays())):
            return False
        is_stated = bool(self.battery.given("converter_efficiency"))
        return is_stated or self.battery.converter_efficiency < 1

    @property
    def changes_over_years(self) -> bool:
        """Whether the plant or its load differs between project years, so that one is not all."""
        demand_changes = self.load_changes or self.heat_changes
        return bool(self.phase or demand_changes or self.fading())

    def owned(self) -> dict[str, float]:
        """Return how much of each size already stands, by its dotted path, where any does."""
        return {
            f"{name}.{size.key}": getattr(item, size.owned_key)
            for name, item in self.components().items()
            for size in item.size_keys
            if size.owned_key and getattr(item, size.owned_key)
        }

    def all_sizes(self) -> dict[str, Choices]:
        """Return all that can be searched but the strategy, by dotted path."""
        paths = [
            f"{name}.{size.key}"
            for name, item in self.components().items()
            for size in item.sizes()
        ]
        for name, phase in self.phase.items():
            paths += [f"phase.{name}.{path}" for path in ("from_year", *phase.sizes())]
        return {path: self.at(path) for path in [*paths, "dispatch.setpoint_soc"]}

    def auto_sizes(self) -> dict[str, Auto]:
        """Return the sizes whose range the search finds, by dotted path."""
        return {path: size for path, size in self.all_sizes().items() if isinstance(size, Auto)}

    def fill_auto(self, path: str, auto: Auto) -> None:
        """Give an "auto" size its values. That is for a new copy of a study."""
        table, _, name = path.rpartition(".")
        self.at(table).fill_default(name, auto)

    def chance_of(self, metric: str) -> float:
        """Return the share of outcomes in which a limit must hold, or 0 if it need not in any."""
        stated = self.limits[metric].chance
        usual = 0.0 if METRICS[metric].is_money else USUAL_CHANCE
        return (usual if stated is None else stated) if self.uncertainty else 0.0

    def largest(self, path: str) -> float:
        """Return the most of a size that can stand in any year, with all phases built."""
        added = [phase.sizes().get(path, 0) for phase in self.phase.values()]
        return float(sum(allowed_values(size)[-1] for size in [self.at(path), *added]))

    def components(self) -> dict[str, Component]:
        """Return all components by dotted name: those with named types, then the others."""
        named: dict[str, Component] = {}
        single: dict[str, Component] = {}
        for table in _component_tables(type(self)):
            value = getattr(self, table)
            if isinstance(value, dict):
                named |= {f"{table}.{name}": item for name, item in value.items()}
            elif value is not None:
                single[table] = value
        return named | single

    def equipment(self) -> dict[str, Equipment]:
        """Return the components that can fail, by dotted name."""
        components = self.components().items()
        return {name: item for name, item in components if isinstance(item, Equipment)}

    def with_role(self, *roles: Role) -> dict[str, Component]:
        """Return the components that have one of these roles, by dotted name."""
        return {name: item for name, item in self.components().items() if item.role in roles}

    def stores(self) -> dict[str, Battery]:
        """Return the stores by name. There is one at most."""
        return {name: own for name, own in self.equipment().items() if isinstance(own, Battery)}

    def fuel_of(self, name: str) -> Fuel:
        """Return the fuel of the genset with this dotted name. By default that is diesel."""
        own = self.at(f"{name}.fuel")
        return self.fuel[own] if own else self.economics.diesel_fuel

    @property
    def burns_diesel(self) -> bool:
        """Whether any genset runs on diesel, and not on a fuel of its own."""
        return any(genset.fuel is None for genset in self.diesel.values())

    def arrays(self) -> dict[str, Pv]:
        """Return the solar arrays by dotted name: "pv", or such as "pv.roof"."""
        return {name: own for name, own in self.equipment().items() if isinstance(own, Pv)}

    def dc_arrays(self) -> list[str]:
        """Return the names of the arrays that share the battery's converter."""
        return [name for name, array in self.arrays().items() if array.is_on_dc_bus]

    def fading(self) -> dict[str, Component]:
        """Return the components that lose output or capacity as they age, by dotted name."""
        return {name: item for name, item in self.components().items() if item.fades}

    @property
    def store_fades(self) -> bool:
        """Whether the store loses capacity, so that each year's cycles bear on the next year."""
        return any(store.fades for store in self.stores().values())

    def resources(self) -> dict[str, Resource]:
        """Return the tables that give a component its own series, by dotted path."""
        return {path[:-1]: table for path, table in self.sections() if isinstance(table, Resource)}

    def role_at(self, path: str) -> KeyRole:
        """Return what the key at a dotted path bears on."""
        table_path, _, name = path.rpartition(".")
        table = self.at(table_path) if table_path else self
        return table.role_of(name) if isinstance(table, Section) else "physics"

    def can_trip(self) -> bool:
        """Return whether anything can fail whose sudden loss may black the plant out."""
        items = self.equipment().values()
        return any(item.mttf_h and item.can_trip for item in items)

    def at(self, path: str) -> Any:
        """Return the value or table at a dotted path, or None if a table on the way is absent."""
        found: Any = self
        for part in path.split("."):
            found = found.get(part) if isinstance(found, dict) else getattr(found, part, None)
        return found

    def lacks(self, needs: Needs) -> str | None:
        """Say what the study would need for a metric, or None if it has it."""
        stability, finance = self.stability, self.finance
        is_dynamic = needs in ("chronology", "disturbance", "frequency", "fault")
        if is_dynamic and self.reliability.method != "chronological":
            return 'reliability.method = "chronological"'
        disturbance = "a disturbance in [stability], such as load_step_fraction"
        conditions = {
            "record": (
                not (self.wind and self.wind.is_random),
                "a wind record, not synthetic wind",
            ),
            "disturbance": (stability.is_dynamic, disturbance),
            "frequency": (stability.disturbs_frequency, disturbance),
            "fault": (stability.fault_duration_s, "stability.fault_duration_s"),
            "grid": (self.grid, "a table [grid]"),
            "critical": (self.load.critical_fraction is not None, "load.critical_fraction"),
            "hydro": (self.hydro, "a table [hydro]"),
            "heat": (self.heat, "a table [heat]"),
            "finance": (finance, "a table [finance]"),
            "tariff": (self._states_all_tariffs, "finance.tariff_per_kwh"),
            "target DSCR": (finance and finance.target_dscr, "finance.target_dscr"),
            "revenue": (
                self._states_all_tariffs or (finance and finance.target_dscr),
                "finance.tariff_per_kwh",
            ),
            "loan": (finance and finance.given("loan_fraction"), "finance.loan_fraction"),
        }
        is_met, wanted = conditions.get(needs, (True, None))
        return None if is_met else wanted

    @property
    def _states_all_tariffs(self) -> bool:
        """Whether every kWh has a stated price: that of [finance], or that of its own class."""
        if self.finance is None:
            return False
        is_by_class = all(own.tariff_per_kwh is not None for own in self.customers.values())
        has_others = self.load.has_source or self.flexible_load
        return self.finance.tariff_per_kwh is not None or (is_by_class and not has_others)

    def metric_names(self) -> list[str]:
        """List the metrics that this study yields."""
        unmet = {needs for needs in _NEEDS if self.lacks(needs)}
        return [name for name, metric in METRICS.items() if metric.needs not in unmet]

    def given(self, *names: str) -> list[str]:
        return [path for path in names if self._is_given(*path.rpartition(".")[::2])]

    def as_given(self) -> dict[str, Any]:
        tables = super().as_given()
        if "limits" in tables:
            tables["limits"] = {name: own for name, own in self.limits.items() if own.as_given()}
        return tables

    def _is_given(self, table: str, name: str) -> bool:
        section = self.at(table) if table else self
        if isinstance(section, dict):
            return name in section
        return (
            section is not None
            and name in section.model_fields_set
            and getattr(section, name) is not None
        )


@cache
def _component_tables(study_type: type[Tables]) -> list[str]:
    """Return the names of the tables that hold components. A search asks for those very often."""

    def holds_components(kind: Any) -> bool:
        if inner := get_args(kind):
            return any(map(holds_components, inner))
        return isinstance(kind, type) and issubclass(kind, Component)

    fields = study_type.model_fields
    return [name for name, field in fields.items() if holds_components(field.annotation)]
