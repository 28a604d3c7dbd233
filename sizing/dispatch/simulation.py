"""Chronological simulation of designs over sample years, and how each year begins.

A year must begin as years do, with a part-charged battery and perhaps an outage under way:

- Where every year is like the last, it begins as it ends.
- Otherwise it is run from some time before New Year, through the end of the weather year before it
  and through failures that lead up to its own. That lead-in counts in no total.
"""

from collections.abc import Iterable

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Bools, Designs, Floats, Ints, Totals
from sizing.dispatch.kernel import Kernel, KernelOutput
from sizing.dispatch.strategies import designs_by_controller
from sizing.models import fleet
from sizing.models.outages import REPAIRS_BEFORE_NEW_YEAR
from sizing.models.totals import EXTREMES
from sizing.study.study import Study
from sizing.weather import Weather, steps_per_year

LANES = 64
"""A number of designs that fills the kernel's blocks on every processor."""
LEAD_IN_H = 240
_NEGLIGIBLE_CHARGE = 1e-3
"""As a share of the year's demand. A larger doubt about the first charge lengthens the lead-in."""
_SLOW_REPAIR_H = HOURS_PER_YEAR / 7
"""Of quicker repairs, fewer than one in a thousand last a year."""
_CHARGE = "stored_kwh"
_FILL = "flexible_store_kwh"
_OUTAGE = "outage_steps"
_ALWAYS_TRACED = (
    *("load_kw", "wind_kw", "solar_kw", "diesel_kw", "grid_kw", "battery_kw", "unserved_kw"),
    *("dumped_kw", "soc", "reserve_required_kw", "reserve_available_kw", "fuel_l"),
)


class Simulation:
    """Every design in every sample year.

    Args:
        study: The study.
        designs: What stands, with the tuned settings of any least-cost controller. It may also
            hold `Site.load_factors`, "heat.factor", and "NAME.health" for a source's output or a
            battery's capacity.
        weather: The sample years.
        record: One sample year for each of the site's weather years.
        real: np.float32 or np.float64.
        is_wanted: [design, sample year]: the pairs to simulate, if not all. The rest get 0.
    """

    def __init__(
        self,
        study: Study,
        designs: Designs,
        weather: Weather,
        record: Weather,
        real: type,
        is_wanted: Bools | None = None,
    ) -> None:
        self.study = study
        self.designs = designs
        self.weather = weather
        self._record = record
        self._real = real
        self._shape = len(weather.sample_years), fleet.design_count(designs)
        self._is_wanted = np.ones(self._shape, bool) if is_wanted is None else is_wanted.T
        self._pairs = np.nonzero(self._is_wanted)
        self._lanes = np.arange(len(self._pairs[0]))
        self._year = range(weather.steps)

    def totals(self) -> Totals:
        """Return the totals that `models.totals` lists, shaped [design, sample year]."""
        if len(groups := designs_by_controller(self.designs)) > 1:
            return self._totals_by_group(groups.values())
        totals = self._settled(is_traced=False).totals
        totals["demand_kwh"] = self._demand_kwh()
        year_h = self.weather.steps * self.study.dispatch.step_h
        longest_h = totals.pop("longest_outage_steps") * self.study.dispatch.step_h
        totals["longest_outage_h"] = np.minimum(longest_h, year_h)
        # An outage that never ends has no beginning, but is one all the same.
        totals["loss_events"] = np.maximum(totals["loss_events"], self._is_never_served(totals))
        # A compact profile stands for a whole year.
        per_year = steps_per_year(self.study.dispatch.step_minutes) / self.weather.steps
        return {
            name: self._by_design(values) * (1 if name in EXTREMES else per_year)
            for name, values in sorted(totals.items())
        }

    def trace(self) -> dict[str, Floats]:
        """Return the columns of hourly.csv, for a simulation of one design in one sample year."""
        steps = self.weather.steps
        columns = {"hour": np.arange(steps) * HOURS_PER_YEAR / steps}
        columns |= dict.fromkeys(_ALWAYS_TRACED, np.zeros(steps))
        return columns | self._settled(is_traced=True).columns

    def _totals_by_group(self, groups: Iterable[Ints]) -> Totals:
        """Simulate each group of designs apart, and put their totals back in order."""
        totals: Totals = {}
        for rows in groups:
            designs = fleet.select(self.designs, rows)
            site, is_wanted = (self.weather, self._record), self._is_wanted.T[rows]
            part = Simulation(self.study, designs, *site, self._real, is_wanted).totals()
            for name, values in part.items():
                totals.setdefault(name, np.zeros(self._shape[::-1]))[rows] = values
        return totals

    def _by_design(self, by_lane: Floats) -> Floats:
        values = np.zeros(self._shape)
        values[self._pairs] = by_lane
        return values.T

    def _by_lane(self, by_design: Floats) -> Floats:
        return by_design[self._pairs[1]]

    def _settled(self, is_traced: bool) -> KernelOutput:
        study = self.study
        has_fixed_start = bool(self._given_start())
        fails = fleet.failure_rates(study) or any(
            s.fails_otherwise() for s in study.diesel.values()
        )
        if fails or (len(self._record.load_kw) > 1 and not has_fixed_start):
            return self._after_lead_in(is_traced)
        return self._as_it_ends(is_traced)

    def _as_it_ends(self, is_traced: bool) -> KernelOutput:
        """Start each year where it ends. No year ends with less charge than it began with."""
        kernel, lanes = self._kernel(lead_in_steps=0), self._lanes
        given = self._given_start()
        # The year's last days, from empty, nearly always end where the whole year does.
        last_days = self._year[-self._steps(LEAD_IN_H) :]
        is_all_given = given and not self.study.flexible_load
        start = {} if is_all_given else kernel.run(lanes, {}, last_days).end
        start |= given
        outcome = kernel.run(lanes, start, self._year)
        stores = [name for name in start if name.endswith("_kwh") and name not in given]
        sizes_kwh = self._capacity_kwh() + self._flexible_store_kwh()
        rounding_kwh = sizes_kwh * np.finfo(self._real).eps * 100 + 1e-9

        def run_again(is_chosen: Floats, begin: dict[str, Floats]) -> None:
            if len(chosen := np.flatnonzero(is_chosen)):
                for name in stores:
                    start[name][chosen] = begin[name][chosen]
                _update(outcome, chosen, kernel.run(chosen, _of(start, chosen), self._year))

        def losses_kwh() -> Floats:
            return np.array([start[name] - outcome.end[name] for name in stores])

        if stores:
            run_again((abs(losses_kwh()) > rounding_kwh).any(axis=0), outcome.end)
            empty: dict[str, Floats] = dict.fromkeys(stores, np.zeros(len(lanes)))
            run_again((losses_kwh() > rounding_kwh).any(axis=0), empty)

        # An outage that is under way at New Year goes on, and does not begin again.
        is_ever_out = (outcome.totals["loss_h"] > 0) & self._is_ever_served(outcome.totals)
        lasted = outcome.end[_OUTAGE].copy()
        if len(self._record.load_kw) > 1:
            lasted = self._outage_before_new_year(is_ever_out)
        is_miscarried = is_ever_out & (lasted != start.get(_OUTAGE, 0))
        start[_OUTAGE] = lasted
        run_again(is_miscarried, start)
        return kernel.run(lanes, start, self._year, is_traced=True) if is_traced else outcome

    def _after_lead_in(self, is_traced: bool) -> KernelOutput:
        """Start from an empty battery, early enough for that to be forgotten by New Year."""
        steps, lanes = self._lead_in_steps(), self._lanes
        kernel, given = self._kernel(steps), self._given_start()
        outcome = kernel.run(lanes, given, range(-steps, self.weather.steps), is_traced)
        if steps < self.weather.steps and not is_traced:
            self._follow_outages_back(outcome, kernel, steps)
        if steps >= self.weather.steps:
            return outcome

        doubtful = np.union1d(
            self._with_doubtful_charge(outcome, kernel, steps),
            self._with_doubtful_fill(kernel, steps),
        )
        if len(doubtful):
            year, start = self.weather.steps, _of(given, doubtful)
            again = self._kernel(year).run(doubtful, start, range(-year, year), is_traced)
            _update(outcome, doubtful, again)
        return outcome

    def _with_doubtful_charge(self, outcome: KernelOutput, kernel: Kernel, steps: int) -> Ints:
        """Return the lanes whose battery still shows at New Year how it began the lead-in."""
        if self._given_start() or outcome.new_years_charge_kwh is None:
            return self._lanes[:0]
        full_kwh = self._by_lane(fleet.usable_kwh(self.study, self.designs))
        negligible_kwh = _NEGLIGIBLE_CHARGE * self._demand_kwh()
        lanes = np.flatnonzero(full_kwh - outcome.new_years_charge_kwh > negligible_kwh)
        if not len(lanes):
            return lanes
        from_full = kernel.run(lanes, {_CHARGE: full_kwh[lanes]}, range(-steps, 0))
        gap_kwh = from_full.end[_CHARGE] - outcome.new_years_charge_kwh[lanes]
        return lanes[gap_kwh > negligible_kwh[lanes]]

    def _with_doubtful_fill(self, kernel: Kernel, steps: int) -> Ints:
        """Return the lanes whose flexible store still shows at New Year how it began."""
        if self.study.flexible_load is None:
            return self._lanes[:0]
        full_kwh = self._flexible_store_kwh()
        negligible_kwh = _NEGLIGIBLE_CHARGE * self._demand_kwh()
        lanes = np.flatnonzero(full_kwh > negligible_kwh)
        if not len(lanes):
            return lanes
        from_empty = kernel.run(lanes, {}, range(-steps, 0))
        from_full = kernel.run(lanes, {_FILL: full_kwh[lanes]}, range(-steps, 0))
        return lanes[from_full.end[_FILL] - from_empty.end[_FILL] > negligible_kwh[lanes]]

    def _follow_outages_back(self, outcome: KernelOutput, kernel: Kernel, steps: int) -> None:
        """Give an outage that is older than the lead-in its whole length."""
        given, longest = self._given_start(), outcome.totals["longest_outage_steps"]
        lanes = np.flatnonzero((longest > steps) & self._is_ever_served(outcome.totals))
        if len(lanes):
            lead_in = kernel.run(lanes, _of(given, lanes), range(-steps, 0))
            lanes = lanes[lead_in.end[_OUTAGE] >= steps]
        if len(lanes):
            year = self.weather.steps
            again = self._kernel(year).run(lanes, _of(given, lanes), range(-year, year))
            longest[lanes] = again.totals["longest_outage_steps"]

    def _outage_before_new_year(self, is_chosen: Bools) -> Floats:
        """Return the steps of outage with which the weather year before each chosen lane's ends."""
        lasted, lanes = np.zeros(len(is_chosen)), np.flatnonzero(is_chosen)
        if len(lanes):
            year, start = self.weather.steps, _of(self._given_start(), lanes)
            lasted[lanes] = self._kernel(year).run(lanes, start, range(-year, 0)).end[_OUTAGE]
        return lasted

    def _is_ever_served(self, totals: Totals) -> Bools:
        return totals["loss_h"] < self.weather.steps * self.study.dispatch.step_h - 1e-6

    def _is_never_served(self, totals: Totals) -> Bools:
        """Return which lanes are short all year, and not just for a repair that began earlier."""
        is_unserved = ~self._is_ever_served(totals)
        rates = fleet.failure_rates(self.study).values()
        if is_unserved.any() and any(own.repair * _SLOW_REPAIR_H < 1 for own in rates):
            lanes, sound = np.flatnonzero(is_unserved), self._kernel(0, with_outages=False)
            outcome = sound.run(lanes, _of(self._given_start(), lanes), self._year)
            is_unserved[lanes] = ~self._is_ever_served(outcome.totals)
        return is_unserved

    def _lead_in_steps(self) -> int:
        """Gensets that fail by running hours begin it sound, and need time to forget that."""
        repairs_h = [
            diesel.mttr_h or 0.0
            for diesel in self.study.diesel.values()
            if diesel.fails_while == "running" or diesel.fails_otherwise()
        ]
        steps = REPAIRS_BEFORE_NEW_YEAR * max(repairs_h, default=0) / self.study.dispatch.step_h
        project_steps = self.weather.steps * self.study.economics.project_years
        return max(self._steps(LEAD_IN_H), min(round(steps), project_steps))

    def _steps(self, hours: float) -> int:
        return min(round(hours / self.study.dispatch.step_h), self.weather.steps)

    def _kernel(self, lead_in_steps: int, with_outages: bool = True) -> Kernel:
        site = self.weather, self._record
        return Kernel(
            self.study, self.designs, *site, self._real, lead_in_steps, with_outages, self._pairs
        )

    def _given_start(self) -> dict[str, Floats]:
        charge_kwh = fleet.first_charge_kwh(self.study, self.designs)
        return {} if charge_kwh is None else {_CHARGE: self._by_lane(charge_kwh)}

    def _capacity_kwh(self) -> Floats:
        return self._by_lane(fleet.store_kwh(self.study, self.designs))

    def _flexible_store_kwh(self) -> Floats:
        sizes_kwh = self.designs.get("flexible_load.store_kwh", np.zeros(self._shape[1]))
        return self._by_lane(sizes_kwh)

    def _demand_kwh(self) -> Floats:
        study, weather = self.study, self.weather
        load_kwh = np.zeros(self._shape)
        for factor, term_kw in weather.load_terms_kw.items():
            term_kwh = term_kw.sum(axis=1, dtype=float)[weather.rows] * study.dispatch.step_h
            load_kwh += term_kwh[:, None] * self.designs.get(factor, 1.0)
        flexible_kw = study.flexible_load.drain_kw if study.flexible_load else 0.0
        flexible_kwh = flexible_kw * weather.steps * study.dispatch.step_h
        return load_kwh[self._pairs] + flexible_kwh


def _of(start: dict[str, Floats], lanes: Ints) -> dict[str, Floats]:
    return {name: values[lanes] for name, values in start.items()}


def _update(outcome: KernelOutput, lanes: Ints, again: KernelOutput) -> None:
    for own, new in ((outcome.totals, again.totals), (outcome.end, again.end)):
        for name, values in new.items():
            own[name][lanes] = values
    outcome.columns.update(again.columns)
