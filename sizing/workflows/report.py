"""Draw a report again from saved results."""

from collections.abc import Callable
from pathlib import Path

from sizing.errors import InputError
from sizing.reports import availability_result
from sizing.reports.compact_result import CompactResult
from sizing.reports.folder import Content, write_files
from sizing.reports.result import load_result, read_summary
from sizing.reports.sensitivity_result import SensitivityResult
from sizing.reports.storage_result import StorageResult

REPORTS: dict[str, Callable[[Path], dict[str, Content]]] = {
    "run": lambda folder: load_result(folder).report_files(),
    "simulate": lambda folder: load_result(folder).report_files(),
    "sensitivity": lambda folder: SensitivityResult(read_summary(folder)).report_files(),
    "storage": lambda folder: StorageResult.load(folder).report_files(),
    "compact": lambda folder: CompactResult.load(folder).report_files(),
    "availability": lambda folder: availability_result.report_files(read_summary(folder)),
}
"""For each command, what draws its report from the folder that it wrote."""


def redraw(folder: Path) -> list[Path]:
    """Write the page, and any workbook, and leave every other file as it is. Return what was written."""
    command = str(read_summary(folder).get("command"))
    if command not in REPORTS:
        raise InputError(
            f"{folder} holds results of `{command}`, which has no report. Give those of {', '.join(REPORTS)}"
        )
    try:
        files = REPORTS[command](folder)
        write_files(folder, files, keep_others=True)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{folder}: these results have been edited, or come from another version ({error!r}). Run the study again"
        ) from error
    return [folder / name for name in files]
