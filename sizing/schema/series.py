"""The keys that say where a time series is and how to read it."""

from typing import Any

from sizing.schema.base import Section, key


class Series(Section):
    """A series in a file, or given in code."""

    file: str | tuple[str, ...] | None = key(
        None, "A file, a list of files or a glob, joined into one record."
    )
    values: Any = key(None, "The readings themselves: a list or, in Python, an array or a pandas series.")
    column: str | None = key(None, "The column's header, where the file has several that could be meant.")
    unit: str | None = key(None, "The readings' unit, where the file does not state it.")

    @property
    def is_measured(self) -> bool:
        return self.file is not None or self.values is not None

    def reading_keys(self) -> list[str]:
        """Name the keys that only a measured series can use."""
        return [name for name in Series.model_fields if name not in ("file", "values")]
