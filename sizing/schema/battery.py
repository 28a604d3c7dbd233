"""The table [battery]."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from sizing.schema.base import Fault, Fraction, NonNegative, Number, idle, key
from sizing.schema.cell import Cell
from sizing.schema.equipment import REPLACEMENT, Equipment, Life
from sizing.schema.sizes import Size
from sizing.schema.topology import Topology

Efficiency = Annotated[Number, Field(ge=0.05, le=1)]
_CONVERTER = ("converter_capital_cost_per_kw", "converter_om_cost_per_kw_year", "converter_life_years")


class Battery(Equipment):
    """The battery and its converter. They fail as one unit. Powers are measured at the bus."""

    model: Literal["simple", "lead-acid"] = key(
        "simple", "A store with fixed efficiencies, or the cells of [battery.cell]."
    )
    capacity_kwh: Size = key(..., "The nominal capacity.")
    charge_efficiency: Efficiency = key(
        0.95, "From the bus into the store. With lead-acid cells, the converter's alone."
    )
    discharge_efficiency: Efficiency = key(
        0.95, "From the store to the bus. With lead-acid cells, the converter's alone."
    )
    charge_rate_per_h: NonNegative = key(1.0, "The most charging power, in kW per kWh.", le=100)
    discharge_rate_per_h: NonNegative = key(1.0, "The most discharging power, in kW per kWh.", le=100)
    min_soc: Fraction = key(0.2, "The floor of the state of charge.", lt=1)
    initial_soc: Fraction | None = key(
        None, "The charge on 1 January. Unset, a year starts with no more than it ends with."
    )

    capital_cost_per_kwh: NonNegative = key(..., "The installed price.")
    replacement_cost_per_kwh: NonNegative | None = key(None, REPLACEMENT)
    om_cost_per_kwh_year: NonNegative = key(0.0, "Yearly upkeep.")
    life_years: Life = key(15.0, "The calendar life.")
    life_cycles: Number = key(3000.0, "The life in full cycles of the nominal capacity.", ge=10)

    converter_kw: Size | None = key(None, "The converter's rating. Unset, the rates alone limit the power.")
    converter_capital_cost_per_kw: NonNegative = key(0.0, "The converter's price, if not in the battery's.")
    converter_om_cost_per_kw_year: NonNegative = key(0.0, "The converter's yearly upkeep.")
    converter_life_years: Life = key(15.0, "Years until the converter is replaced.")

    topology: Topology | None = key(None, "How it is wired with a supercapacitor; sets its failure rates.")
    cell: Cell | None = key(None, "The lead-acid cell. What is left out is the published 1,220 Ah cell's.")

    def model_post_init(self, context: Any) -> None:
        # Filled in as a default is, so that it does not count as written by the user.
        if self.model == "lead-acid" and self.cell is None:
            self.__dict__["cell"] = Cell()

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.initial_soc is not None and self.initial_soc < self.min_soc:
            yield "initial_soc", f"is below min_soc, which is {self.min_soc:g}. Raise it, or lower min_soc"

    def idle_keys(self) -> dict[str, str]:
        found = super().idle_keys()
        if self.converter_kw is None:
            found |= idle(_CONVERTER, "converter_kw is not set")
        if self.model != "lead-acid":
            found["cell"] = 'battery.model is not "lead-acid"'
        return found
