"""The least-cost strategy: each step takes the mix of gensets that costs least for an hour.

With n gensets of each type, which together give P kW, the cost in money an hour is

    Σ (a n + b P) + g I + Σ starts × s ÷ T + Σ stops × r + V(N − P − I) − h H

a, b: A genset's cost for an hour of running, and for a kWh (`marginal_costs.GensetPrices`).
s, r: What a start must pay back within the time T, and what a stop must save in an hour.
g, I: The grid's price for a kWh, and the import in kW.
N: The net load in kW. The battery gives what the gensets and the grid leave of it.
V: The marginal value of that battery power (`marginal_costs.ChargeValues.cost_per_hour`).
h, H: The price of the oil boiler's heat, and the kW of it that the mix replaces.

Charge has a high marginal value below a target, and a low one above it, where a surplus may soon
replace it. So the battery carries what would load a genset lightly, and a genset that runs anyway
works hard and charges the battery to the target. The controller sees only the present and the
clock. `tuning` gives its settings for each design, and docs/operation.md gives every rule.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from sizing.arrays import Designs, Floats
from sizing.components.step import Step
from sizing.dispatch import marginal_costs
from sizing.dispatch.calendar import Calendar, heaviest_day
from sizing.dispatch.charge_schedule import ChargeSchedule, charge_schedule
from sizing.dispatch.commitment import Cost, Mix, Requirement, commit, total
from sizing.dispatch.controller import TINY, Controller, running_mix
from sizing.dispatch.gensets import Gensets
from sizing.dispatch.marginal_costs import PREFIX, SAVED_SHARE, ControllerSettings, charge_values
from sizing.dispatch.plant import Plant
from sizing.dispatch.readiness import ChargeForCuts, StoreFilling, grid_charges_for_cuts
from sizing.dispatch.tariff import ChargeLevels, TariffPlan, import_ceilings_kw
from sizing.lanes import Value, clamp, is_zero, maximum, minimum, where
from sizing.models import fleet
from sizing.study.study import Study
from sizing.weather import Weather

_TOLERANCES_IN_BOUND = 100
"""The bound on a mix's cost is lowered by the price of so much rounding."""


class LeastCost(Controller):
    """Weighs fuel, O&M, wear, starts, imports and recovered heat."""

    def __init__(
        self, plant: Plant, schedule: ChargeSchedule | None, ceilings_kw: Floats | None
    ) -> None:
        super().__init__(plant)
        study, designs = plant.study, plant.run.designs
        # They are given lane by lane, so that one recording can try many settings.
        given = partial(plant.run.program.lane_argument, dtype=plant.run.program.real)
        self._settings = ControllerSettings._make(
            given(PREFIX + name) for name in ControllerSettings._fields
        )
        self._values = charge_values(study, designs, self._settings)
        self._target = ChargeTarget(plant, self._settings, schedule) if schedule else None
        self._prices = {
            genset.name: marginal_costs.genset_prices(study, designs, genset.name)
            for genset in plant.gensets
        }
        self._running_per_kwh = marginal_costs.running_per_kwh(study, designs)
        self._firm_per_kwh = marginal_costs.firm_per_kwh(study, designs)
        self._battery_beats_running_genset = self._values.spent < self._running_per_kwh
        self._tariff = None if ceilings_kw is None else TariffPlan(plant, ceilings_kw)
        self._grid_price: Value = study.at("grid.price_per_kwh")
        has_cuts = plant.battery and study.grid and study.grid.has_cuts
        self._for_cuts = ChargeForCuts(plant) if has_cuts and not self._tariff else None
        self._is_charged_for_cuts = grid_charges_for_cuts(study, designs) if has_cuts else False
        if plant.flexible_store:
            has_grid = fleet.installed(study, designs, "grid") > 0
            is_cheaper = (
                has_grid & (self._grid_price < self._running_per_kwh) if study.grid else False
            )
            self.store_filling = StoreFilling(plant, True, is_cheaper)
        self._heat_rivals_grid = bool(study.grid) and fleet.recovers_heat(study)
        may_hunt = plant.battery and plant.gensets and self.dispatch.step_h < 1
        self._first_hour = FirstHour(plant) if may_hunt else None
        self._top_up_kw: Value = 0
        self._above_target_kw: Value = 0
        self._planned_kw: Value = 0
        self._ceiling_kw: Value = 0
        self._wanted_kw: Value = 0
        self._wanted_without_grid_kw: Value = 0

    @classmethod
    def for_designs(
        cls, study: Study, designs: Designs, record: Weather
    ) -> Callable[[Plant], Controller]:
        schedule = charge_schedule(study, designs, record) if study.stores() else None
        has_tariff = study.grid and study.grid.has_tariff
        ceilings_kw = import_ceilings_kw(study, designs, record) if has_tariff else None
        return partial(cls, schedule=schedule, ceilings_kw=ceilings_kw)

    def plan(self, step: Step) -> None:
        self._wanted_kw, self._ceiling_kw = step.net_kw, step.grid_limit_kw
        if self._tariff:
            self._grid_price, self._ceiling_kw = self._tariff.price(), self._tariff.ceiling_kw(step)
        if self.plant.battery:
            self._plan_battery(step)
        step.need_kw = self.firm_need_kw(step, step.offered_kw) - step.grid_limit_kw
        if self._heat_rivals_grid:
            self._wanted_without_grid_kw = maximum(self._wanted_kw, step.need_kw)
        if self.plant.study.grid:
            served_kw = self._wanted_kw if self._tariff else step.net_kw
            imported_kw = minimum(self._ceiling_kw, maximum(served_kw, 0))
            self._wanted_kw -= where(self._grid_price < self._running_per_kwh, imported_kw, 0)
        self._wanted_kw = maximum(self._wanted_kw, step.need_kw)

    def commit(self, step: Step, requirement: Requirement) -> None:
        plant = self.plant
        worthwhile_kw = None
        has_expensive_starts = any(np.any(prices.stop_per_hour) for prices in self._prices.values())
        if plant.battery or plant.study.grid or has_expensive_starts:
            worthwhile_kw = self.firm_need_kw(step, self._above_target_kw)
        if plant.study.grid:
            left_to_grid_kw = where(self._grid_price <= self._firm_per_kwh, self._ceiling_kw, 0)
            if self._heat_rivals_grid:
                beyond_heat_kw = worthwhile_kw - self._starts_for_heat_up_to_kw(step)
                left_to_grid_kw = clamp(beyond_heat_kw, 0, left_to_grid_kw)
            worthwhile_kw -= left_to_grid_kw
        cost = partial(self._cost_per_hour, step)
        types = fleet.least_cost_types(plant.study)
        weight = (
            partial(marginal_costs.fuel_price_per_kwh, plant.study) if plant.study.fuel else None
        )
        has_many_mixes = types > fleet.COMBINED_TYPES
        bound = self._bound(step) if has_many_mixes and not plant.study.grid else None
        program = plant.run.program
        commit(program, plant.gensets, requirement, cost, worthwhile_kw, types, weight, bound)

    def share(self, step: Step) -> None:
        if self.plant.gensets:
            wanted_kw = self._wanted_of_kw(step, running_mix(self.plant))
            step.diesel_kw = self.diesel_output_kw(step, wanted_kw)
        if self.plant.study.grid:
            step.grid_kw = self._import_kw(step, step.diesel_kw)

    def battery_before_forming_kw(self, step: Step) -> Value:
        """All that is on offer. The costs then decide whether a genset starts."""
        return step.offered_kw

    def _plan_battery(self, step: Step) -> None:
        battery = self.plant.battery
        assert battery is not None and self._target is not None
        least_kwh = standby_kwh = self._standby_kwh(battery.store.usable_kwh)
        if (reserve_soc := battery.reserve_soc) is not None:
            least_kwh = maximum(least_kwh, battery.store.charge_at_kwh(reserve_soc))
        if not is_zero(standby_kwh):
            saved_kwh = standby_kwh * SAVED_SHARE
            step.offered_kw = minimum(step.offered_kw, battery.give_above_kw(saved_kwh))
        target_kwh = maximum(self._target.kwh(step), least_kwh)
        top_up_kwh = where(self._values.pays_to_top_up, target_kwh, least_kwh)
        self._top_up_kw = battery.take_up_to_kw(top_up_kwh, step)
        self._above_target_kw = battery.give_above_kw(target_kwh)
        if self._for_cuts:
            ready_kwh = where(
                self._is_charged_for_cuts, maximum(self._for_cuts.kwh(), least_kwh), 0
            )
            self._planned_kw = battery.give_above_kw(ready_kwh)
            self._planned_kw -= battery.take_up_to_kw(ready_kwh, step)
        if self._tariff:
            self._follow_tariff(step, self._tariff.levels(), least_kwh)
        if self._first_hour:
            self._first_hour.hold(has_work=(step.net_kw > 0) & self._is_below_target())
        relief_kw = where(self._battery_beats_running_genset, self._above_target_kw, 0)
        self._wanted_kw += self._top_up_kw - relief_kw

    def _follow_tariff(self, step: Step, levels: ChargeLevels, least_kwh: Value) -> None:
        """While the grid is up, the tariff's levels take the place of the target."""
        battery, grid = self.plant.battery, self.plant.study.grid
        assert battery is not None and grid is not None
        least_kwh = battery.store.usable_kwh if grid.charges_battery else least_kwh
        hold_kwh, fill_kwh, store_kwh = (maximum(level, least_kwh) for level in levels)
        above_kw, top_up_kw = battery.give_above_kw(hold_kwh), battery.take_up_to_kw(fill_kwh, step)
        self._planned_kw, is_up = above_kw - top_up_kw, step.grid_limit_kw > 0
        # The charge that holds the ceiling was stored for just that.
        above_kw = maximum(above_kw, minimum(step.net_kw - self._ceiling_kw, step.offered_kw))
        self._above_target_kw = where(is_up, above_kw, self._above_target_kw)
        self._top_up_kw = where(is_up, top_up_kw, self._top_up_kw)
        if grid.export_limit_kw:
            unsold_kw = minimum(-step.net_kw - grid.export_limit_kw, step.take_kw)
            stored_kw = maximum(battery.take_up_to_kw(store_kwh, step), unsold_kw)
            step.take_kw = where(is_up, stored_kw, step.take_kw)

    def _is_below_target(self) -> Value:
        """Return whether the battery is to be topped up by more than a rounding error."""
        return self._top_up_kw > self.plant.tolerance_kw

    def _standby_kwh(self, usable_kwh: Value) -> Value:
        """Return the charge to hold for the next failure, while a genset or the grid is down.

        It is the energy of the heaviest day that the rest could not give without their largest.
        A grid cut does not count where the battery was charged for just that.
        """
        plant = self.plant
        firm = [*plant.gensets, *([plant.units["grid"]] if plant.study.grid else [])]
        if is_zero(out := sum(units.out() for units in firm)):
            return 0
        if self._is_charged_for_cuts is not False:
            out -= where(self._is_charged_for_cuts, plant.units["grid"].out(), 0)
        working_kw = sum(units.up() * units.size for units in firm)
        largest_kw = maximum(*(minimum(units.up(), 1) * units.size for units in firm))
        left_kw = working_kw - largest_kw
        day = heaviest_day(plant.record.load_kw, self.dispatch.step_h)
        short_kwh = sum(maximum(share * plant.peak_kw - left_kw, 0) for share in day)
        return where(out > 0, minimum(short_kwh, usable_kwh), 0)

    def _import_kw(self, step: Step, diesel_kw: Value) -> Value:
        """The grid gives what the battery should not, or keeps it full if the study says so.

        Otherwise it charges only for its own cuts. Serving the load may free a running genset to
        top the battery up. Under a tariff it follows the plan, and passes the month's ceiling
        only for load that would be lost.
        """
        grid = self.plant.study.grid
        assert grid is not None
        price, values = self._grid_price, self._values
        if self._tariff:
            planned_kw = self.firm_need_kw(step, self._planned_kw) - diesel_kw
            needed_kw = self.firm_need_kw(step, step.offered_kw) - diesel_kw
            return clamp(needed_kw, clamp(planned_kw, 0, self._ceiling_kw), step.grid_limit_kw)
        if grid.charges_battery:
            return clamp(self.firm_need_kw(step, -step.take_kw) - diesel_kw, 0, step.grid_limit_kw)
        battery_kw = where(price < values.drawn, self._above_target_kw, step.offered_kw)
        most_kw = step.grid_limit_kw
        if self.plant.battery:
            battery_kw = where(price < values.spent, 0, battery_kw)
            frees_genset = price < maximum(values.stored, self._running_per_kwh)
            is_topping_up = frees_genset & self._is_below_target()
            battery_kw = where(is_topping_up, -self._top_up_kw, battery_kw)
            most_kw = clamp(self.firm_need_kw(step, 0), 0, most_kw)
        import_kw = clamp(self.firm_need_kw(step, battery_kw) - diesel_kw, 0, most_kw)
        if not self._for_cuts:
            return import_kw
        for_cuts_kw = self.firm_need_kw(step, self._planned_kw) - diesel_kw
        return clamp(for_cuts_kw, import_kw, step.grid_limit_kw)

    def _starts_for_heat_up_to_kw(self, step: Step) -> Value:
        """Return the output up to which its heat makes a genset at top loading beat the grid."""
        plant, study = self.plant, self.plant.study
        assert study.grid is not None
        paying_kw: Value = 0
        for genset in plant.gensets:
            top_l_per_h = genset.idle_l_per_h + genset.top_kw * genset.l_per_kwh
            heat_kw = genset.heat_kw(top_l_per_h, genset.top_kw)
            heat_per_kw = heat_kw / np.maximum(genset.top_kw, TINY)
            credit = heat_per_kw * marginal_costs.heat_per_kwh(study)
            pays = self._prices[genset.name].at_top_per_kwh - credit < self._grid_price
            meets_heat_kw = step.heat_kw / np.maximum(heat_per_kw, TINY)
            paying_kw = maximum(paying_kw, where(pays, meets_heat_kw, 0))
        return paying_kw

    def _wanted_of_kw(self, step: Step, mix: Mix) -> Value:
        """Return what a mix should give. It takes load from the grid while its heat pays for it."""
        if not self._heat_rivals_grid:
            return self._wanted_kw
        study = self.plant.study
        assert study.grid is not None

        rated_kw = maximum(total(mix, lambda genset: genset.rated_kw), TINY)
        idle_heat_kw = total(mix, lambda genset: genset.idle_heat_kw)
        heat_per_kw = total(mix, lambda genset: genset.loaded_heat_kw) / rated_kw
        fuel_per_hour = total(
            mix, lambda genset: genset.rated_kw * self._prices[genset.name].per_kwh
        )
        per_kwh = fuel_per_hour / rated_kw - heat_per_kw * marginal_costs.heat_per_kwh(study)
        meets_heat_kw = (step.heat_kw - idle_heat_kw) / maximum(heat_per_kw, TINY)
        for_heat_kw = clamp(meets_heat_kw, self._wanted_kw, self._wanted_without_grid_kw)
        return where(per_kwh < self._grid_price, for_heat_kw, self._wanted_kw)

    def _cost_per_hour(self, step: Step, mix: Mix) -> Value:
        prices = self._prices
        rated_kw = total(mix, lambda genset: genset.rated_kw)
        most_kw = rated_kw
        if any(genset.has_top_loading for genset, _ in mix):
            most_kw = clamp(step.need_kw, total(mix, lambda genset: genset.top_kw), rated_kw)
        floor_kw = total(mix, lambda genset: genset.floor_kw)
        output_kw = clamp(self._wanted_of_kw(step, mix), floor_kw, most_kw)

        # Mixes that begin alike then share the first terms of this sum.
        cost = sum(self._standing_cost(genset, count) for genset, count in mix)
        loading = output_kw / maximum(rated_kw, TINY)
        if len({(genset.l_per_kwh, genset.diesel.fuel) for genset, _ in mix}) == 1:
            cost += output_kw * prices[mix[0][0].name].per_kwh
        else:
            cost += loading * total(
                mix, lambda genset: genset.rated_kw * prices[genset.name].per_kwh
            )

        battery_kw = step.net_kw - output_kw
        if not is_zero(step.held_back_kw):
            battery_kw += where(rated_kw > 0, 0, step.held_back_kw)
        if grid := self.plant.study.grid:
            import_kw = self._import_kw(step, output_kw)
            cost += import_kw * self._grid_price
            if grid.demand_charge_per_kw_month:
                cost += maximum(import_kw - self._ceiling_kw, 0) * grid.demand_charge_per_kw_month
            battery_kw -= import_kw
        if self.plant.battery:
            cost += self._values.cost_per_hour(
                battery_kw, self._above_target_kw, self._top_up_kw, step.take_kw
            )
        if self.plant.study.heat:
            cost -= self._heat_value(step, mix, loading, maximum(-battery_kw - step.take_kw, 0))
        return cost

    def _bound(self, step: Step) -> Cost:
        """Return a lower bound on the cost of any mix that holds some gensets, off the grid.

        Whatever runs, it gives at least the need, at no less than the cheapest fuel. With the
        battery's value, that cost is piecewise linear in the output, and least at a corner.
        """
        plant = self.plant
        per_kwh = np.min([prices.per_kwh for prices in self._prices.values()], axis=0)
        least_kw = maximum(step.need_kw, 0)
        least = least_kw * per_kwh
        if plant.battery:
            limits_kw = self._above_target_kw, self._top_up_kw, step.take_kw
            corners_kw = self._above_target_kw, 0, -self._top_up_kw, -step.take_kw
            outputs_kw = [least_kw, *(maximum(step.net_kw - kw, least_kw) for kw in corners_kw)]
            value = self._values.cost_per_hour
            least = minimum(
                *(kw * per_kwh + value(step.net_kw - kw, *limits_kw) for kw in outputs_kw)
            )
        least -= step.heat_kw * marginal_costs.heat_per_kwh(plant.study)
        least -= plant.tolerance_kw * self._firm_per_kwh * _TOLERANCES_IN_BOUND
        return lambda mix: least + sum(self._standing_cost(*own) for own in mix)

    def _standing_cost(self, genset: Gensets, count: Value) -> Value:
        """Return an hour's cost of so many gensets at no load, with their starts and stops."""
        prices, started = self._prices[genset.name], count - genset.running.value
        cost: Value = 0
        if not is_zero(count):
            cost = maximum(started, 0) * (prices.to_pay_back / self._settings.payback_h)
            cost += count * prices.per_hour
        if np.any(prices.stop_per_hour):
            cost += maximum(-started, 0) * prices.stop_per_hour
        return cost

    def _heat_value(self, step: Step, mix: Mix, loading: Value, surplus_kw: Value) -> Value:
        """Return the boiler's oil that the mix would save, by its own heat and by its surplus."""
        plant = self.plant
        heat_kw = loading * total(mix, lambda genset: genset.loaded_heat_kw)
        heat_kw += total(mix, lambda genset: genset.idle_heat_kw)
        if heater := plant.study.heater:
            units = plant.units["heater"]
            heat_kw = heat_kw + minimum(surplus_kw, units.up() * units.size) * heater.efficiency
        return minimum(heat_kw, step.heat_kw) * marginal_costs.heat_per_kwh(plant.study)


class FirstHour:
    """Keeps gensets from hunting at steps shorter than an hour.

    A step's prices alone would stop a genset one step after the reserve had forced it to start,
    only for it to be forced again. So for an hour after a start, gensets that have work run on.
    """

    def __init__(self, plant: Plant) -> None:
        self._run, self._gensets = plant.run, plant.gensets
        self._steps_after_start = 60 / plant.study.dispatch.step_minutes - 1
        self._ran = plant.run.state()
        self._steps_left = plant.run.state()

    def hold(self, has_work: Value) -> None:
        """Keep the running gensets on where they have work. Call this once in each step."""
        running = sum(genset.running.value for genset in self._gensets)
        counted_down = maximum(self._steps_left.value - self._run.part.share, 0)
        steps_left = where(running > self._ran.value, self._steps_after_start, counted_down)
        self._steps_left.value, self._ran.value = steps_left, running
        for genset in self._gensets:
            genset.held = where((steps_left > 0) & has_work, genset.running.value, genset.held)


class ChargeTarget:
    """The charge that the controller aims for, by the clock and the present net load.

    Args:
        plant: A plant with a battery.
        settings: Each lane's.
        schedule: Each design's.
    """

    def __init__(
        self, plant: Plant, settings: ControllerSettings, schedule: ChargeSchedule
    ) -> None:
        assert plant.battery is not None
        self._battery, self._calendar = plant.battery, Calendar(plant.run, plant.record.steps)
        margin_kwh = settings.margin_share * plant.battery.store.usable_kwh
        self._base_kwh = self._calendar.rows(schedule.base_kwh, settings.need_factor, margin_kwh)
        self._kwh_per_net_kw = self._calendar.rows(schedule.kwh_per_net_kw, settings.need_factor)

    def kwh(self, step: Step) -> Value:
        """Return the charge above the floor that the step should end with."""
        slot = self._calendar.slot()
        net_kw = maximum(step.net_kw - self._battery.stranded_kw, 0)
        target_kwh = self._base_kwh.row(slot) + net_kw * self._kwh_per_net_kw.row(slot)
        return clamp(target_kwh, 0, self._battery.store.usable_kwh)
