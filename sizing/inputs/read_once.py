"""Read a study's files once for as long as they, and the keys that say how, stay the same.

The cases of a sensitivity run and the edits in the app mostly change prices, and a large file takes
seconds to read. A file is known by its content, since a clock may be too coarse to show a change.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, is_dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from sizing.errors import InputError
from sizing.inputs import text
from sizing.inputs.measured import Measured, read_measured
from sizing.schema.base import Section
from sizing.schema.series import Series
from sizing.schema.weather import Solar, Wind

_READINGS_KEPT = 4
_APPLIED_AFTER_READING = (
    *("growth_per_year", "yearly_factors", "network_loss_fraction", "critical_fraction"),
    *("boiler_efficiency", "shear_exponent", "roughness_m"),
)


@dataclass(frozen=True)
class _Reading:
    """A call of the reader, which equals any other that must give the same result."""

    keys: str
    files: tuple[tuple[Path, bytes], ...]
    read: Callable[[], Measured] = field(compare=False)


def read_once(folder: Path, **tables: Any) -> Measured:
    """Do as `read_measured`, or return what it gave for the same files and keys."""
    read = partial(read_measured, folder, **tables)
    series = list(_series_in(tables))
    if any(own.values is not None for own in series):
        return read()
    try:
        paths = [path for own in series if own.file for path in text.find_files(folder, own.file)]
        if not all(path.is_file() for path in paths):  # A pipe can be read only once.
            return read()
        digests = {path: hashlib.sha256(text.read_bytes(path)).digest() for path in set(paths)}
    except (InputError, OSError):
        return read()  # The reader says which table has the fault.
    files = tuple((path, digests[path]) for path in paths)
    return _kept(_Reading(repr([folder, _keys_in(tables)]), files, read))


@lru_cache(maxsize=_READINGS_KEPT)
def _kept(reading: _Reading) -> Measured:
    measured = reading.read()
    for values in measured.series.values():
        values.flags.writeable = False  # Many sites share them.
    return measured


def _series_in(tables: Mapping[str, Any]) -> Iterator[Series]:
    for table in tables.values():
        if isinstance(table, Series):
            yield table
        elif isinstance(table, Mapping):
            yield from _series_in(table)


def _keys_in(value: Any) -> Any:
    """Return the keys that may bear on reading. It also matters which of them the user wrote."""
    if isinstance(value, Section):
        return [
            (name, bool(value.given(name)), _keys_in(own))
            for name, own in value
            if _bears_on_reading(value, name)
        ]
    if is_dataclass(value):
        return _keys_in(vars(value))
    if isinstance(value, Mapping):
        return {name: _keys_in(own) for name, own in value.items()}
    return value


def _bears_on_reading(table: Section, name: str) -> bool:
    if name == "scale":  # The reader's checks of sunlight and of a plant's output count it.
        return isinstance(table, Solar) or (isinstance(table, Wind) and table.is_output)
    return table.role_of(name) not in ("price", "life") and name not in _APPLIED_AFTER_READING
