"""How many units of a type of equipment work, and the events that change that."""

from typing import NamedTuple

from sizing.components.base import Component
from sizing.components.step import Run
from sizing.lanes import Value, where


class Event(NamedTuple):
    """One of `models.events.Events`, as the kernel meets it.

    Attributes:
        concerns: Whether it belongs to each lane.
        goes_out: Whether it is a failure or an overhaul, not a return.
        is_planned: Whether it begins or ends an overhaul.
    """

    concerns: Value
    goes_out: Value
    is_planned: Value
    unit: Value
    ticket: Value
    draw: Value


class Units:
    """The identical units of one type of equipment.

    Attributes:
        count: How many stand, by design.
        size: The kW or kWh of one.
        has_events: Whether any can be out.
    """

    def __init__(self, run: Run, name: str, component: Component, has_events: bool) -> None:
        self.name = name
        self.count, self.size = component.units(name, run.designs)
        self.has_events = has_events
        self._out = run.state()

    def out(self) -> Value:
        """Return how many are out."""
        return self._out.value if self.has_events else 0

    def up(self) -> Value:
        """Return how many work."""
        return self.count - self.out()

    def apply(self, event: Event) -> Value:
        """Follow an event. Return the lanes in which a unit that was in service fails."""
        change = self._change(event)
        self._out.value += change
        return change > 0

    def is_idle_return(self, event: Event) -> Value:
        """Return the lanes in which an event ends a repair that never began."""
        return False

    def _change(self, event: Event) -> Value:
        """Return 1 where one of the lane's units goes out, and −1 where one comes back."""
        is_owned = event.concerns & (event.unit < self.count)
        return where(is_owned, where(event.goes_out, 1, -1), 0)
