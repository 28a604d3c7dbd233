"""Judge a design by the other methods of reliability."""

from sizing.errors import InputError
from sizing.results.design import DesignEntry, Refusal
from sizing.solvers.archive import Archive
from sizing.solvers.space import SETPOINT, STRATEGY
from sizing.workflows.outcome.designs import design_entry, stated_limits, without_assumed_limits
from sizing.workflows.searching import new_search

METHODS = ("chronological", "hybrid", "production-simulation")


def under_method(archive: Archive, row: int, method: str) -> Archive:
    """Evaluate one design by another method, in an archive of its own.

    Raises:
        InputError: The method cannot honour the study.
    """
    values = archive.space.describe(int(archive.ids[row])) | {
        "limits": None,
        "search": {"seed": archive.study.search.seed},
    }
    if values.get(STRATEGY, "cycle-charging") != "cycle-charging":
        values[SETPOINT] = None
    values["reliability.method"] = method
    if method == "chronological":
        values["reliability.wind_bands"] = None
        # A limit's worst year is worked out only where the study has that limit.
        limits = stated_limits(archive.study)
        values["limits"] = {
            bound.metric: limits[bound.metric] for bound in archive.bounds if bound.has_cases
        } or None
    site = without_assumed_limits(archive.site.with_values(values))
    return new_search(site, archive.sampler.engine).run(with_chances=False).archive


def compare_methods(
    archive: Archive, row: int, known: dict[str, tuple[Archive, int]]
) -> dict[str, DesignEntry | Refusal]:
    """Return the design's entry under each method, or why a method cannot judge it."""
    entries: dict[str, DesignEntry | Refusal] = {}
    for method in METHODS:
        try:
            judged, own_row = known.get(method) or (under_method(archive, row, method), 0)
            entries[method] = design_entry(judged, own_row)
        except InputError as error:
            entries[method] = Refusal(refused=list(error.faults))
    return entries
