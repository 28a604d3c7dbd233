"""The gensets of one type: what they can do, what befalls them, and what they have done."""

import math

import numpy as np

from sizing.components.diesel import Diesel
from sizing.components.step import Run
from sizing.dispatch.units import Event, Units
from sizing.lanes import Value, convert, maximum, minimum, negation, where
from sizing.models import fleet
from sizing.models.draws import stream_key, subkey, uniform
from sizing.study.study import Study


class Gensets(Units):
    """Identical gensets. Powers are those of one genset, by design.

    Attributes:
        floor_kw: The minimum load.
        top_kw: The loading above which another genset starts.
        idle_heat_kw: The heat that is recovered at no load.
        loaded_heat_kw: What the full load adds to that.
        running: How many ran in the last step, and still work.
        held: How many must stay on in this step.
        ready: How many may run in this step.
        chosen: How many do.
        output_kw: What those give together.
    """

    def __init__(self, run: Run, study: Study, name: str, has_events: bool, tickets: int) -> None:
        diesel: Diesel = study.at(name)
        super().__init__(run, name, diesel, has_events)
        self.diesel = diesel
        self.rated_kw = self.size
        self.floor_kw = self.size * diesel.min_load_fraction
        self.top_kw = self.size * diesel.max_load_fraction
        self.count_per_kw = 1 / np.where(self.size > 0, self.size, 1)
        curve = fleet.curve_as_diesel(study, name, self.size)
        self.idle_l_per_h = self.size * curve.idle_l_per_kw_hour
        self.l_per_kwh = curve.l_per_kwh
        self.running = run.state()
        self.held: Value = 0
        self.ready: Value = 0
        self.chosen: Value = 0
        self.output_kw: Value = 0

        self._run, self._diesel_fuel = run, study.economics.diesel_fuel
        self.idle_heat_kw = self.heat_kw(self.idle_l_per_h, 0)
        self.loaded_heat_kw = self.heat_kw(self.size * self.l_per_kwh, self.size)
        self._can_fail = diesel.mttf_h is not None and tickets > 0
        self._largest_count = study.largest(f"{name}.count")
        seed = study.search.seed
        self._starts = _Recent(run, diesel.min_run_h)
        self._stops = _Recent(run, diesel.min_off_h)
        self._starter = _Starter(run, name, diesel, seed) if diesel.fails_otherwise() else None
        if self._meets_shocks:
            self._struck = run.table(np.zeros((tickets, run.program.width), run.program.real))
        if diesel.maintenance_h_per_year:
            self._reasons_out = run.memory(int(self.count.max()) + 1, only_at_events=True)

    @property
    def has_top_loading(self) -> bool:
        return self.diesel.max_load_fraction < 1

    @property
    def _meets_shocks(self) -> bool:
        return self._can_fail and self.diesel.fails_while == "running"

    def most_count(self) -> int:
        """Return the greatest count that the study allows, or that any design has."""
        return int(max(self._largest_count, self.count.max()))

    def out(self) -> Value:
        return super().out() + (self._starter.stuck.value if self._starter else 0)

    def up(self) -> Value:
        # An overhaul may be due on a genset that is already down for a reason that names no unit.
        return maximum(super().up(), 0) if self.diesel.maintenance_h_per_year else super().up()

    def rested(self) -> Value:
        """Return how many work and are not within their least rest."""
        return maximum(self.up() - self._stops.count(), self.running.value)

    def begin_step(self) -> None:
        """Repair gensets that failed to start, and hold those within their minimum run time."""
        if self._starter:
            self._starter.repair(self.running.value)
        self.held = minimum(self._starts.count(), self.running.value) if self._starts.is_kept else 0

    def try_starts(self) -> Value:
        """Start the chosen gensets, and return the lanes in which one fails to."""
        return self._starter.try_starts(self.chosen) if self._starter else False

    def fuel_l_per_h(self) -> Value:
        """Return what the chosen gensets burn, as litres of diesel with the same energy."""
        return self.chosen * self.idle_l_per_h + self.output_kw * self.l_per_kwh

    def heat_kw(self, fuel_l_per_h: Value, output_kw: Value) -> Value:
        """Return the heat that is recovered from so much fuel and output."""
        return self.diesel.recovered_heat_kw(fuel_l_per_h, output_kw, self._diesel_fuel)

    def finish_step(self) -> None:
        """Count the step's output, hours and starts."""
        run, change = self._run, self.chosen - self.running.value
        starts = maximum(change, 0)
        run.add_up(f"{self.name}.kwh", self.output_kw)
        run.add_up(f"{self.name}.hours", self.chosen)
        run.count(f"{self.name}.starts", starts)
        self._starts.note(starts)
        self._stops.note(starts - change)
        self.running.value = self.chosen

    def apply(self, event: Event) -> Value:
        program = self._run.program
        tripped = program.variable(0)
        with program.when(negation(event.is_planned)):
            tripped.value = self._shock(event) if self._meets_shocks else self._fail(event)
        if self.diesel.maintenance_h_per_year:
            with program.when(event.is_planned):
                self._out.value += self._unit_change(event)
        self.running.value = minimum(self.running.value - tripped.value, self.up())
        return tripped.value > 0

    def is_idle_return(self, event: Event) -> Value:
        if not self._meets_shocks:
            return False
        is_return = negation(event.goes_out | event.is_planned)
        return is_return & self._struck.row(event.ticket).equals(0)

    def _shock(self, event: Event) -> Value:
        """Fail a running genset or bring it back. Return 1 where one failed."""
        is_struck = where(event.unit < self.running.value, 1, 0)
        is_new = event.concerns & event.goes_out
        struck = where(is_new, is_struck, self._struck.row(event.ticket))
        self._struck.set_row(event.ticket, struck)
        self._out.value += where(event.concerns, struck * where(event.goes_out, 1, -1), 0)
        return where(is_new, struck, 0)

    def _fail(self, event: Event) -> Value:
        """Fail a unit in calendar time or bring it back. Return 1 where it was running.

        Units are alike, so a failure strikes a running, a resting or a stuck one by their shares.
        """
        up = self.up()
        stuck = self._starter.stuck.value if self._starter else 0
        place = event.draw * (up + stuck)
        change = self._unit_change(event)
        fails = change > 0
        if self._starter:
            self._starter.stuck.value -= where(fails & (place >= up) & (stuck > 0), 1, 0)
        self._out.value += change
        return where(fails & (place < self.running.value), 1, 0)

    def _unit_change(self, event: Event) -> Value:
        """Do as `_change`, but count a unit once that is both failed and under overhaul."""
        change = self._change(event)
        if not self.diesel.maintenance_h_per_year:
            return change
        unit = convert(event.unit, np.int32)
        before = self._reasons_out.row(unit)
        self._reasons_out.set_row(unit, before + change)
        return minimum(before + change, 1) - minimum(before, 1)


class _Recent:
    """How many starts, or stops, lie less than some hours back."""

    def __init__(self, run: Run, hours: float) -> None:
        self._run = run
        self._steps_back = math.ceil(hours / run.step_h - 1e-9) - 1
        self.is_kept = self._steps_back > 0
        if self.is_kept:
            self._count, self._in_this_step = run.state(), run.state()
            self._ring = run.memory(self._steps_back)
            self._slot = run.program.counter(0)

    def count(self) -> Value:
        return self._count.value + self._in_this_step.value if self.is_kept else 0

    def note(self, events: Value) -> None:
        if not self.is_kept:
            return
        self._in_this_step.value += events
        with self._run.program.when(self._run.part.is_last):
            slot = self._slot.value
            self._count.value += self._in_this_step.value - self._ring.row(slot)
            self._ring.set_row(slot, self._in_this_step.value)
            self._in_this_step.value = 0
            self._slot.value = (slot + 1) % np.array(self._steps_back)


class _Starter:
    """Starts that fail. Such a genset is stuck until it is repaired, at its calm-weather rate."""

    def __init__(self, run: Run, name: str, diesel: Diesel, seed: int) -> None:
        self._run = run
        self._failure_chance = diesel.start_failure_probability
        self._repair_chance = -math.expm1(-run.step_h / (diesel.mttr_h or math.inf))
        sample_year = run.program.lane_argument("sample year", np.uint64)
        self._year_key = subkey(stream_key(seed, f"{name} starts"), sample_year)
        run.can_repeat = False
        self.stuck = run.state()
        self._started = run.state()

    def repair(self, running: Value) -> None:
        """Give each stuck genset its chance of a repair in this step."""
        program, stuck = self._run.program, self.stuck.value
        self._started.value = running
        tried = program.variable(0)
        with program.loop() as go_on_while:
            is_left = (tried.value < stuck) & self._run.part.is_last
            go_on_while(is_left)
            is_repaired = is_left & (self._draw(2 * tried.value) < self._repair_chance)
            self.stuck.value -= where(is_repaired, 1, 0)
            tried.value += 1

    def try_starts(self, chosen: Value) -> Value:
        """Start gensets until so many run or one fails. Return the lanes in which one did."""
        program = self._run.program
        failed = program.variable(0)
        with program.loop() as go_on_while:
            started = self._started.value
            is_due = (started < chosen) & failed.value.equals(0)
            go_on_while(is_due)
            draw = self._draw(2 * (started + self.stuck.value) + 1)
            failure = where(is_due & (draw < self._failure_chance), 1, 0)
            self._started.value += where(is_due, 1 - failure, 0)
            self.stuck.value += failure
            failed.value += failure
        return failed.value > 0

    def _draw(self, counter: Value) -> Value:
        return uniform(subkey(self._year_key, self._run.step), counter)
