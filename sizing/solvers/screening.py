"""Rank designs on a compact wind profile, so that only a short list meets the full record."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sizing.arrays import DAYS_PER_YEAR, HOURS_PER_YEAR, Floats, Ints
from sizing.models.weather import Weather, resample
from sizing.models.wind_power import turbine_power_kw
from sizing.schema.synthesis import Compact
from sizing.solvers.book import Book
from sizing.synthesis.compact import compact_on_wind
from sizing.synthesis.site import Site


@dataclass(frozen=True)
class _CompactSite(Site):
    profile: Weather

    @property
    def is_random(self) -> bool:
        return False

    @cached_property
    def record(self) -> Weather:
        return self.profile


def compact_book(book: Book) -> Book:
    """Return an empty book of the same designs, on a compact profile and with no failures."""
    site = book.site
    times = [
        f"{name}.{key}"
        for name in site.study.equipment()
        for key in ("mttf_h", "mttr_h", "storm_mttf_h", "storm_mttr_h")
    ]
    starts = [f"diesel.{name}.start_failure_probability" for name in site.study.diesel]
    screen = ["search.screen", "search.screen_days", "search.short_list", "search.alternatives"]
    others = ["search.alternatives_within", "search.niche_radius", "reliability", "storms", "battery.topology"]
    study = site.with_values(dict.fromkeys([*times, *starts, *screen, *others, "availability"])).study
    measured = replace(site.measured, year_labels=("compact",))
    return Book(_CompactSite(study, measured, None, _profile(site)), book.sampler.engine)


class Screening:
    def __init__(self, compact: Book, full: Book) -> None:
        self.compact, self.full = compact, full
        ranked = compact.ranked(np.arange(len(compact)))
        # Without failures the profile cannot tell how many spare sets are needed, so each
        # choice of diesels gets its turn.
        designs = compact.space.designs(compact.ids[ranked])
        diesels = [sizes for path, sizes in designs.items() if path.startswith("diesel.")]
        _, choice = np.unique(np.column_stack([np.zeros(len(ranked)), *diesels]), axis=0, return_inverse=True)
        by_choice = np.argsort(choice, kind="stable")
        turn = np.empty(len(ranked), int)
        turn[by_choice] = np.arange(len(ranked)) - np.searchsorted(choice[by_choice], choice[by_choice])
        order = np.lexsort((turn, ~compact.is_feasible(ranked)))
        self.short_list: Ints = compact.ids[ranked[order[: full.study.search.short_list]]]

    def objectives(self) -> tuple[Floats, Floats]:
        """Return the short list's first objective on the profile and on the full record."""
        metric = self.full.front_metrics[0]
        compact, full = (book.value(metric, book.rows(self.short_list)) for book in (self.compact, self.full))
        is_known = np.isfinite(compact) & np.isfinite(full)
        return compact[is_known], full[is_known]


def _profile(site: Site) -> Weather:
    """Pair the compact wind with evenly spaced days of load and sun, scaled to their yearly means."""
    study, record, years = site.study, site.record, np.arange(len(site.year_labels))
    days, wind_m_s = study.search.screen_days, site.wind_m_s(years)
    step_h = HOURS_PER_YEAR / wind_m_s.shape[1]
    compaction = compact_on_wind(wind_m_s, step_h, study.compact or Compact(), study.search.seed, days)
    compact_m_s, steps = compaction.best.wind_m_s[None, :], record.steps // DAYS_PER_YEAR * days
    chosen_days = (2 * np.arange(days) + 1) * DAYS_PER_YEAR // (2 * days)

    def some_days(series: Floats) -> Floats:
        return series[0].reshape(DAYS_PER_YEAR, -1)[chosen_days].reshape(1, -1)

    def with_mean_of(whole: Floats, part: Floats) -> Floats:
        return part * (whole.mean() / part.mean() if part.any() else 1)

    density = float(np.mean(site.air_density_kg_m3(years)))
    powers_kw = {
        name: resample(turbine_power_kw(turbine, compact_m_s * site.hub_factor(name), density), steps)
        for name, turbine in study.turbine.items()
    }
    return Weather(
        np.zeros(1, int),
        np.zeros(1, int),
        with_mean_of(record.load_kw, some_days(record.load_kw)),
        {name: with_mean_of(record.turbine_kw[name], power_kw) for name, power_kw in powers_kw.items()},
        with_mean_of(record.solar_kw_per_kwp, some_days(record.solar_kw_per_kwp)),
        resample(compact_m_s, steps),
        None if record.temperature_c is None else some_days(record.temperature_c),
    )
