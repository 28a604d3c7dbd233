"""Choose a solver, run it, and confirm the designs that it found."""

from dataclasses import dataclass, field

import numpy as np

from sizing.arrays import Ints
from sizing.errors import InputError
from sizing.models.fleet import mixes_per_step
from sizing.solvers.adaptive import AdaptiveSearch
from sizing.solvers.archive import Archive, Trials
from sizing.solvers.auto_sizes import can_widen, widened
from sizing.solvers.bounding import Bounding, is_worth_bounding
from sizing.solvers.chance import Standing, verdicts
from sizing.solvers.evaluators import effort_per_year
from sizing.solvers.finalists import Refinement, confirm_rivals, refine_confirmed
from sizing.solvers.local_search import design_budget, find_alternatives, polish, polish_budget
from sizing.solvers.screening import Screening, compact_archive
from sizing.solvers.staging import Goal, StagedSampling, is_staged, search_sample
from sizing.study.uncertainty import UncertainInput
from sizing.study.validation import valid_inputs

MAX_ENUMERATED = 2_000_000
MAX_DESIGN_YEARS = 2 * 10**9
"""Hourly design-years: some hours of work on two cores."""
MAX_MIXES = 500
_ALWAYS_ENUMERATED = 2000
_AFFORDABLE_DESIGNS = 250_000
_AFFORDABLE_DESIGN_YEARS = 4_000_000
_ENUMERATED_IF_AUTO = 200
"""The values of "auto" sizes can lie close together, so only a small space is simulated whole."""
_MOST_WIDENINGS = 3
_ROOM_TO_SPARE = 0.9


@dataclass
class Search:
    """A search and its state, which can be read at any time, also after Ctrl-C.

    Attributes:
        archive: The designs that it has tried.
        method: "enumerate", "genetic", or "adaptive" for a space with "auto" sizes.
        sample: The sample years that every design gets.
        staging: The further sampling, if it is staged.
        bounding: The designs that an enumeration rules out by bounds, if the space is large.
        adaptive: The search of "auto" sizes, if there is one.
        verdicts: By row, how each design that has led fares over the uncertain inputs. The first
            is the best at the study's own values.
        history: The best objective after each generation of a genetic search.
        screening: The ranking on a compact profile, if the study asks for one.
        alternatives: The rows of good designs that differ clearly from the best.
        is_complete: Whether it has run to its end.
        confirms_nearest: Whether to confirm the nearest design, if none is feasible.
        seeks_front: Whether the Pareto front matters, or only the best design.
    """

    archive: Archive
    method: str = field(init=False)
    sample: range = field(init=False)
    staging: StagedSampling | None = None
    bounding: Bounding | None = None
    adaptive: AdaptiveSearch | None = None
    verdicts: dict[int, list[Standing]] = field(default_factory=dict)
    history: list[dict[str, float | None]] = field(default_factory=list)
    screening: Screening | None = None
    alternatives: Ints = field(default_factory=lambda: np.zeros(0, int))
    is_complete: bool = False
    confirms_nearest: bool = True
    seeks_front: bool = True
    _most_designs: int | None = None

    def __post_init__(self) -> None:
        self.method = self._chosen_method()
        self.sample = search_sample(self.archive, self.method == "enumerate")
        self._refuse_too_much_work()

    @property
    def sampling(self) -> str:
        """How sample years are given out: "staged", "fixed", or "exact" if nothing is random."""
        if is_staged(self.archive):
            return "staged"
        return "fixed" if self.archive.sampler.is_random else "exact"

    def run(self, with_rivals: bool = True, with_chances: bool = True) -> "Search":
        """Search, confirm what was found, and return the search.

        Args:
            with_rivals: Also confirm the runners-up and the best design of each mix.
            with_chances: Hold the limits in their share of the uncertain inputs' outcomes too.
        """
        search, most_designs = self.archive.study.search, None
        if search.screen == "compact" and self._screen(Trials(self.archive, self.sample)):
            most_designs = 2 * search.short_list
        else:
            self._explore_until_wide_enough()
        trials = Trials(self.archive, self.sample)
        inputs = valid_inputs(self.archive.study) if with_chances else []
        if inputs and self.adaptive:
            self._find_margin_first(self.adaptive, inputs)
        while True:
            self._settle(trials, most_designs)
            if self._holds_more_outcomes(self._settled_leader(), inputs):
                continue
            if search.alternatives:
                self._add_alternatives(trials)
            if self.staging and with_rivals:
                self._confirm_rivals(self.staging)
            # A rival can take the lead, and must then be tried in all outcomes too.
            if not self._holds_more_outcomes(self._settled_leader(), inputs):
                break
        if self.staging and with_rivals and self.verdicts:
            self._confirm_without_margin(self.staging)
        self.is_complete = True
        return self

    def finds_feasible_design(self) -> bool:
        """Search only as far as is needed to tell whether any design is feasible."""
        self.confirms_nearest = self.seeks_front = False
        return len(self.run(with_rivals=False).front()) > 0

    def trusted_rows(self) -> Ints:
        """Return the rows from which the best design and the front may be taken."""
        if self.staging and self.is_complete:
            return np.flatnonzero(self.staging.is_confirmed())
        return np.flatnonzero(self.archive.years)

    def front(self) -> Ints:
        """Return the trusted designs that no feasible design beats, the best first."""
        trusted = self.archive.front(self.trusted_rows())
        rivals = np.flatnonzero(self.staging.is_rival() if self.staging else self.archive.years)
        is_unbeaten = np.isin(trusted, self.archive.front(rivals))
        return trusted[is_unbeaten | (np.arange(len(trusted)) == 0)]

    def leader(self) -> int | None:
        """Return the best design, or the nearest to feasible; None if none was simulated."""
        if self.is_complete:
            return self._settled_leader()
        rows = self.trusted_rows()
        return self.archive.leader(rows) if len(rows) else None

    def _settled_leader(self) -> int | None:
        archive = self.archive
        rows = np.flatnonzero(self.staging.is_confirmed() if self.staging else archive.years)
        refined = rows[~archive.is_approximate[rows]]
        return archive.leader(refined if len(refined) else rows) if len(rows) else None

    def _explore_until_wide_enough(self) -> None:
        """Explore. If an "auto" size is best at the end of its values, widen them and repeat."""
        self._explore(Trials(self.archive, self.sample))
        for _ in range(_MOST_WIDENINGS):
            archive = self.archive
            if not (paths := [path for path in self._outgrown() if can_widen(archive.study, path)]):
                return
            try:
                wider = Search(Archive(widened(archive.site, paths), archive.sampler.engine))
            except InputError:  # So much cannot be searched, and the run warns of the edge.
                return
            self.archive, self.method, self.sample = wider.archive, wider.method, wider.sample
            self.adaptive, self.bounding, self.history = None, None, []
            self._explore(Trials(self.archive, self.sample))

    def _outgrown(self) -> list[str]:
        if self.adaptive:
            return self.adaptive.outgrown()
        archive, space = self.archive, self.archive.space
        if not (paths := list(archive.study.auto_sizes())):
            return []
        best = space.designs(archive.ids[[archive.leader(np.arange(len(archive)))]])
        return [path for path in paths if best[path][0] == space.values[path][-1]]

    def _explore(self, trials: Trials) -> None:
        """Fill the archive with designs, by the chosen solver."""
        archive = self.archive
        if self.method == "adaptive":
            self.adaptive = AdaptiveSearch(trials)
            self.adaptive.explore(self.history)
        elif self.method == "enumerate" and is_worth_bounding(archive):
            self.bounding = Bounding(archive, self.sample)
            self.bounding.branch(StagedSampling(archive) if is_staged(archive) else None)
        elif self.method == "enumerate":
            rows = archive.rows(np.arange(archive.space.size))
            archive.evaluate(rows, self.sample, "Simulating")
        else:
            from sizing.solvers import genetic  # An enumeration need not wait for pymoo to load.

            genetic.evolve(trials, self.history, design_budget(archive))
            self._most_designs = polish_budget(archive, len(archive))
            polish(trials, self._most_designs)
            self.history.append(genetic.progress_of(archive))

    def _settle(self, trials: Trials, most_designs: int | None) -> None:
        """Confirm and refine the best design. If another takes the lead, search near it too."""
        archive = self.archive
        if is_staged(archive):
            goal = self._goal()
            self.staging = self.staging or StagedSampling(archive, self.confirms_nearest, goal)
        elif not (archive.is_approximate.any() or archive.outcomes):
            return
        refinement = Refinement(archive, self.sample)
        while True:
            if self.staging:
                self.staging.run()
                refine_confirmed(self.staging)
            else:
                refinement.run()
            if not self._finds_new_designs(trials, most_designs):
                return

    def _goal(self) -> Goal:
        if not self.seeks_front:
            return "best"
        has_one_objective = len(self.archive.study.search.objectives) == 1
        return "rough front" if has_one_objective and self.method != "enumerate" else "front"

    def _finds_new_designs(self, trials: Trials, most_designs: int | None) -> bool:
        if self.bounding:
            return self.bounding.branch(self.staging)
        if self.adaptive:
            leader = self._settled_leader()
            return leader is not None and self.adaptive.improves(leader, self.staging)
        is_whole = len(self.archive) == self.archive.space.size
        return not is_whole and polish(trials, most_designs or self._most_designs)

    def _find_margin_first(self, adaptive: AdaptiveSearch, inputs: list[UncertainInput]) -> None:
        """Make room for the uncertain inputs before the costly confirmation, and not after it."""
        while self._holds_more_outcomes(leader := adaptive.leader(), inputs):
            assert leader is not None
            adaptive.improves(leader, None)

    def _holds_more_outcomes(self, leader: int | None, inputs: list[UncertainInput]) -> bool:
        """Try a new leader in all outcomes. Return whether others must be held in any of them."""
        archive = self.archive
        if not inputs or leader is None or leader in self.verdicts:
            return False
        if not archive.is_feasible()[leader]:
            return False
        try:
            found = verdicts(archive, leader, inputs)
        except InputError:  # Values that cannot stand together. The risk analysis says which.
            found = []
        self.verdicts[leader] = found
        is_kept = all(verdict.is_kept for verdict in found)
        # A bound that the leader keeps is held for its rivals, unless that is costly and idle.
        far_inside = -_ROOM_TO_SPARE if archive.sampler.is_random else -np.inf
        outcomes = [
            own.critical
            for own in found
            if not own.is_kept
            or (own.critical.bound not in archive.held_bounds and own.excess > far_inside)
        ]
        if not outcomes:
            return False
        is_due = archive.is_feasible() | archive.is_doubtful
        if is_staged(archive) and is_kept:  # The others are tried there once they get more years.
            is_due &= (archive.first_year > 0) | (np.arange(len(archive)) == leader)
        archive.hold_in(outcomes, np.flatnonzero(is_due))
        if self.staging:
            self.staging.judge()
        return True

    def _confirm_without_margin(self, staging: StagedSampling) -> None:
        """Give the best design at the study's own values the years that price the margin."""
        first = np.array(list(self.verdicts)[:1])
        if not self.archive.is_feasible(first)[0]:
            staging.confirm(first)
            self.archive.refine(first)
            staging.judge()

    def _confirm_rivals(self, staging: StagedSampling) -> None:
        confirm_rivals(staging)
        while self.bounding and self.bounding.branch(staging):
            staging.run()
            confirm_rivals(staging)

    def _add_alternatives(self, trials: Trials) -> None:
        """Find the alternatives. A design that is new in this step may prove to be the best."""
        archive = self.archive
        self.alternatives = find_alternatives(trials, self.staging)
        if self.staging:
            refine_confirmed(self.staging)
            return
        while archive.is_approximate[self.alternatives].any():
            archive.refine(self.alternatives)
            self.alternatives = find_alternatives(trials, None)
        if archive.is_approximate.any():
            Refinement(archive, self.sample).run()

    def _screen(self, trials: Trials) -> bool:
        """Search on a compact profile, and try its short list. Return whether that is enough."""
        screen = Search(compact_archive(self.archive)).run(with_rivals=False)
        self.screening = Screening(screen.archive, screen.alternatives, self.archive)
        self.screening.try_on_record(trials)
        if not self.screening.has_misled:
            self.method = screen.method
        return not self.screening.has_misled

    def _chosen_method(self) -> str:
        method, size = self.archive.study.search.method, self.archive.space.size
        if self.archive.study.auto_sizes() and method != "enumerate":
            is_small = method == "auto" and size <= _ENUMERATED_IF_AUTO
            return "enumerate" if is_small else "adaptive"
        if method != "auto":
            return method
        is_affordable = self._effort(size, is_exhaustive=True) <= _AFFORDABLE_DESIGN_YEARS
        if size <= _ALWAYS_ENUMERATED or (size <= _AFFORDABLE_DESIGNS and is_affordable):
            return "enumerate"
        return "genetic"

    def _refuse_too_much_work(self) -> None:
        archive, size = self.archive, self.archive.space.size
        is_exhaustive = self.method == "enumerate"
        if (mixes := mixes_per_step(archive.study)) > MAX_MIXES:
            raise InputError(
                f"The counts of the genset types make {mixes:,} mixes to try in each step; "
                f"the limit is {MAX_MIXES}. Lower the counts, and give larger gensets",
                code="too-many-mixes",
                path="diesel",
            )
        if is_exhaustive and size > MAX_ENUMERATED:
            raise InputError(
                f'search.method = "enumerate" takes at most {MAX_ENUMERATED:,} designs, and the '
                f'sizes make {size:,}. Take larger steps, or use "genetic"',
                code="too-many-designs",
                path="search.method",
            )
        designs = size if is_exhaustive else min(size, design_budget(archive))
        if (effort := self._effort(designs, is_exhaustive)) > MAX_DESIGN_YEARS:
            raise InputError(
                f"{designs:,} designs over {len(self.sample):,} sample years are {effort:.0e} "
                f"hourly design-years of work; the limit is {MAX_DESIGN_YEARS:.0e}. "
                "Lower reliability.years, or leave it out",
                code="too-much-work",
                path="reliability.years",
            )

    def _effort(self, designs: int, is_exhaustive: bool) -> float:
        """Return the work of simulating so many designs, in hourly design-years."""
        archive = self.archive
        per_year = effort_per_year(archive.site)
        if archive.study.reliability.method == "chronological":
            per_year *= 1 + mixes_per_step(archive.study)
        return designs * len(search_sample(archive, is_exhaustive)) * per_year
