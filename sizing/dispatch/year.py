"""The loop over a year's events and steps.

Between outages, a sample year repeats the others of its weather, and need not be run again. So time
is cut into stretches. For each, a block notes the states that it began with and what came of them.
A later block of the same designs and weather takes that outcome, if it begins the stretch with the
very same states and meets no event in it. So results are the same to the last bit.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, reduce
from operator import and_
from typing import Any, NamedTuple

import numpy as np

from sizing.arrays import Ints
from sizing.components.step import Part, Run, Tally
from sizing.dispatch.plant import Plant
from sizing.dispatch.rules import Rules
from sizing.dispatch.units import Event
from sizing.lanes import Program, Value, Variable, any_lane, convert, minimum, negation, where
from sizing.models.events import FAILURE, NEVER, OVERHAUL, TICKS_PER_STEP

STEPS_PER_STRETCH = 32
"""A power of two."""
_NOBODY = -1


class Layout(NamedTuple):
    """The form of the blocks.

    Attributes:
        width: The lanes in each.
        shares_weather: Whether all lanes of each meet one row of the weather.
        repeats: Whether blocks in a row hold the same designs in sample years of one weather.
    """

    width: int
    shares_weather: bool
    repeats: bool = False


def new_year_place(program: Program, layout: Layout) -> Value:
    """Return where each lane's year begins in the series."""
    if layout.shares_weather:
        return program.array("new year", np.int32)[program.block * program.width]
    return program.lane_argument("new year", np.int32)


def record_year(plant: Plant, rules: Rules, layout: Layout, year_steps: int | None) -> None:
    """Record the program that runs each block through time, and gives its totals.

    It reads the array "span", which holds the first step and the end. Steps before 0 are a
    lead-in, which counts in no total. Each carried variable is given as "end NAME".

    Args:
        plant: The plant.
        rules: What happens at an event and in a step.
        layout: The form of the blocks.
        year_steps: The steps in a year, if the lead-in is longer. It then repeats that year.
    """
    run, program = plant.run, plant.run.program
    span = program.array("span", np.int32)
    end = span[1]
    step = program.counter(span[0])
    cursor = program.counter(program.array("first event", np.int32)[program.block])

    events = _Events(plant, rules, cursor)

    with program.loop() as go_on_with_year:
        next_event = events.apply_due(step.value)
        # What changes only at an event is worked out once, ahead of the inner loop.
        stop = minimum(next_event, (step.value | (STEPS_PER_STRETCH - 1)) + 1, end)
        with events.cutting(step, stop) as stop, program.loop() as go_on_with_stretch:
            run.step = step.value
            run.calendar_step = run.step % np.array(year_steps) if year_steps else run.step
            run.place = run.new_year + run.calendar_step
            rules.step()
            run.write_trace()
            step.value += 1
            go_on_with_stretch(step.value < stop)

        totals = {name: _total(run, tally) for name, tally in run.tallies.items()}
        ends_stretch = (step.value % STEPS_PER_STRETCH).equals(0) | (step.value >= end)
        with program.when(ends_stretch & run.part.is_last):
            collect = partial(_collect, plant, totals, step)
            if layout.repeats and run.can_repeat:
                Repeats(plant, step, cursor).skip_known(minimum(next_event, end), collect)
            else:
                collect()
        go_on_with_year(step.value < end)

    for name, tally in run.tallies.items():
        program.give(name, totals[name].value * tally.factor)
    for name, carried in run.carried.items():
        program.give(f"end {name}", carried.value)


class _Events:
    """A block's events, in order of time. The cursor is at the next one."""

    def __init__(self, plant: Plant, rules: Rules, cursor: Variable) -> None:
        self._plant, self._rules, self._cursor = plant, rules, cursor
        self._program = plant.run.program
        self._share_run = self._program.state()
        """The share of the present step that each lane has behind it."""

    def apply_due(self, step: Value) -> Value:
        """Apply all that has happened by now, and return the step of the next event that counts."""
        program = self._program
        with program.loop() as go_on_while:
            event = self._next()
            go_on_while((self._field("step") <= step) | self._changes_nothing(event))
            is_later_in_step = event.concerns & (self._share_run.value < self._share_of_step())
            go_on_while((self._field("step") < step) | negation(any_lane(is_later_in_step)))
            for index, units in enumerate(self._plant.units.values()):
                if units.has_events:
                    with program.when(self._field("equipment").equals(index)):
                        self._rules.apply(event, units)
            self._cursor.value += 1
        return self._field("step")

    @contextmanager
    def cutting(self, step: Variable, stop: Value) -> Iterator[Value]:
        """If the next event lies within the present step, run the step only as far as that.

        The lanes that the event does not concern are then put back as they were. This gives the
        step at which to stop.
        """
        run, program = self._plant.run, self._program
        if not self._plant.can_fail:
            yield stop
            return
        is_cut, share_run = self._field("step").equals(step.value), self._share_run.value
        counts = self._next().concerns | negation(is_cut)
        ends = where(is_cut & counts, self._share_of_step(), 1)
        run.part = Part(share_run, ends - share_run, counts, is_last=negation(is_cut))
        before = [program.state() for _ in run.states]
        with program.when(is_cut):
            for kept, state in zip(before, run.states, strict=True):
                kept.value = state.value

        yield where(is_cut | any_lane(share_run > 0), step.value + 1, stop)

        self._share_run.value = where(is_cut, where(counts, ends, share_run), 0)
        with program.when(is_cut):
            for kept, state in zip(before, run.states, strict=True):
                state.value = where(counts, state.value, kept.value)
            step.value -= 1

    def _changes_nothing(self, event: Event) -> Value:
        """Whether no lane would notice it. It is then passed at once, and ends no repeats."""
        is_felt, is_at_start = event.concerns, self._share_of_step().equals(0)
        for index, units in enumerate(self._plant.units.values()):
            if (is_idle := units.is_idle_return(event)) is not False:
                is_felt &= negation(is_idle & is_at_start & self._field("equipment").equals(index))
        return negation(any_lane(is_felt)) & (self._field("step") < NEVER)

    def _next(self) -> Event:
        program, kind = self._program, self._field("kind")
        is_planned = kind >= OVERHAUL
        year, plan = (program.lane_argument(name, np.int32) for name in ("year", "overhaul plan"))
        # A unit that only a larger design has must not cut this design's step.
        count = sum(
            where(self._field("equipment").equals(index), units.count, 0)
            for index, units in enumerate(self._plant.units.values())
            if units.has_events
        )
        is_installed = self._field("unit", program.real) < count
        return Event(
            concerns=where(is_planned, plan, year).equals(self._field("owner")) & is_installed,
            goes_out=kind.equals(FAILURE) | kind.equals(OVERHAUL),
            is_planned=is_planned,
            unit=self._field("unit", program.real),
            ticket=self._field("ticket"),
            draw=self._field("draw", program.real),
        )

    def _share_of_step(self) -> Value:
        return self._field("tick", self._program.real) * (1 / TICKS_PER_STEP)

    def _field(self, name: str, dtype: type = np.int32) -> Value:
        return self._program.array(f"event {name}", dtype)[self._cursor.value]


def _total(run: Run, tally: Tally) -> Variable:
    """Return a tally's yearly total. It has double precision, lest rounding pile up."""
    return run.program.state(tally.start, np.float64)


def _collect(plant: Plant, totals: dict[str, Variable], step: Variable) -> None:
    """Empty the tallies into the year's totals. At New Year, end the lead-in."""
    for name, tally in plant.run.tallies.items():
        so_far = convert(tally.so_far.value, np.float64)
        totals[name].value = tally.combine(totals[name].value, so_far)
        tally.so_far.value = tally.start
    with plant.run.program.when(step.value.equals(0)):
        _begin_year(plant, totals)


def _begin_year(plant: Plant, totals: dict[str, Variable]) -> None:
    """End the lead-in: forget its totals, and note or set the battery's charge."""
    run, program = plant.run, plant.run.program
    for name, tally in run.tallies.items():
        totals[name].value = tally.start
    if plant.battery:
        stored_kwh = plant.battery.store.stored_kwh
        if plant.battery.has_fixed_start:
            stored_kwh.value = program.lane_argument("start stored_kwh", program.real)
        program.give("new year's stored_kwh", stored_kwh.value)


def repeat_arrays(run: Run, rows: Ints, designs: Ints, span: range) -> dict[str, Any]:
    """Return the arrays that `Repeats` uses, given each place's row of weather and design."""
    width = run.program.width
    is_new = np.diff(rows[::width], prepend=-1) | np.diff(designs[::width], prepend=-1)
    stretches = len(span) // STEPS_PER_STRETCH + 2
    shape = stretches * (2 * len(run.states) + len(run.tallies)), width
    return {
        "family": np.cumsum(is_new != 0),
        "noted by": np.full(stretches, _NOBODY, np.int32),
        "notes": np.zeros(shape, run.program.real),
    }


class Repeats:
    """The notes on each stretch. A family is the blocks that may share them.

    Args:
        plant: The plant, whose step has been recorded.
        step: The number of the next step.
        cursor: The number of the next event.
    """

    def __init__(self, plant: Plant, step: Variable, cursor: Variable) -> None:
        run, program = plant.run, plant.run.program
        self._plant, self._program = plant, program
        self._step, self._cursor = step, cursor
        self._states = run.states
        self._outcome = [*run.states, *(tally.so_far for tally in run.tallies.values())]
        self._first_step = program.array("span", np.int32)[0]
        self._family = program.array("family", np.int32)[program.block]
        self._noted_by = program.array("noted by", np.int32)
        self._notes = program.array("notes", program.real)
        self._began_with = [program.state() for _ in run.states]
        self._cursor_at_start = program.state(_NOBODY, np.int32, is_shared=True)
        self._is_on_course = program.state(True, np.bool_, is_shared=True)
        """Whether no event has come since the run began, or last repeated a stretch."""

    def skip_known(self, stop: Value, collect: Callable[[], None]) -> None:
        """At a stretch's end: note it, and pass over those that follow as far as they are known.

        Args:
            stop: The step of the next event, or the end.
            collect: Empties the tallies.
        """
        self._note_last_stretch()
        with self._program.loop() as go_on_while:
            collect()
            go_on_while(self._step.value + STEPS_PER_STRETCH <= stop)
            stretch = self._stretch(self._step.value)
            go_on_while(self._noted_by[stretch].equals(self._family) & self._began_alike(stretch))
            for place, variable in enumerate(self._outcome, start=len(self._states)):
                variable.value = self._notes.row(self._row(stretch, place))
            self._step.value += STEPS_PER_STRETCH
            self._is_on_course.value = True
        for began_with, state in zip(self._began_with, self._states, strict=True):
            began_with.value = state.value
        self._cursor_at_start.value = self._cursor.value

    def _note_last_stretch(self) -> None:
        """Notes should follow the year without failures. A run on course overwrites any others."""
        step, at_start = self._step.value, self._cursor_at_start.value
        was_quiet = at_start.equals(self._cursor.value)
        self._is_on_course.value &= was_quiet | at_start.equals(_NOBODY)
        is_any_out = any_lane(sum(units.out() for units in self._plant.units.values()) > 0)
        is_whole = (step % STEPS_PER_STRETCH).equals(0)
        with self._program.when(was_quiet & is_whole & negation(is_any_out)):
            stretch = self._stretch(step - STEPS_PER_STRETCH)
            is_free = negation(self._noted_by[stretch].equals(self._family))
            with self._program.when(is_free | self._is_on_course.value):
                self._noted_by[stretch] = self._family
                for place, variable in enumerate([*self._began_with, *self._outcome]):
                    self._notes.set_row(self._row(stretch, place), variable.value)

    def _began_alike(self, stretch: Value) -> Value:
        alike = (
            state.value.equals(self._notes.row(self._row(stretch, place)))
            for place, state in enumerate(self._states)
        )
        return negation(any_lane(negation(reduce(and_, alike))))

    def _stretch(self, step: Value) -> Value:
        return (step - self._first_step) / STEPS_PER_STRETCH

    def _row(self, stretch: Value, place: int) -> Value:
        return stretch * (len(self._states) + len(self._outcome)) + place
