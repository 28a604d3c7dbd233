"""Which gensets run: the cheapest mix of those that meet the step's requirement."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sizing.dispatch.gensets import Gensets
from sizing.lanes import Program, Value, ceil, clamp, floor, is_zero, maximum, minimum, where
from sizing.models.fleet import COMBINED_TYPES

_UNMET = 1e30
_MOST_WRITTEN_OUT = 2
"""The counts of a type up to this are written out in the program. More are tried in a loop."""


@dataclass(frozen=True)
class Requirement:
    """What the running gensets must amount to.

    Attributes:
        rating_kw: Their rating. Any amount above 0 starts a genset.
        top_kw: What they must carry within their top loading, or None if they have none.
        count: Their number.
    """

    rating_kw: Value
    top_kw: Value | None = None
    count: Value | None = None

    def less(self, mix: "Mix") -> "Requirement":
        """Return what is left to meet once a mix runs."""
        return Requirement(
            self.rating_kw - total(mix, lambda genset: genset.rated_kw),
            None if self.top_kw is None else self.top_kw - total(mix, lambda genset: genset.top_kw),
            None if self.count is None else self.count - total(mix, lambda genset: 1),
        )

    def in_gensets(self, genset: Gensets) -> Value:
        """Return how many of these gensets would meet it, not yet rounded up."""
        counts = [self.rating_kw * genset.count_per_kw]
        if self.top_kw is not None:
            counts.append(self.top_kw * (genset.count_per_kw / genset.diesel.max_load_fraction))
        return maximum(*counts, *([] if self.count is None else [self.count]))


Mix = list[tuple[Gensets, Value]]
"""Types of genset, each with how many run."""

Cost = Callable[[Mix], Value]
"""What a step would cost with a mix, in any unit."""


def total(mix: Mix, of_one: Callable[[Gensets], Value]) -> Value:
    """Return a quantity of one genset, summed over a mix."""
    return sum(0 if is_zero(count) else count * of_one(genset) for genset, count in mix)


def commit(
    program: Program,
    gensets: list[Gensets],
    requirement: Requirement,
    cost: Cost,
    worthwhile_kw: Value | None = None,
    combined_types: int = COMBINED_TYPES,
    fuel_weight: Callable[[str], float] | None = None,
    least_cost: Cost | None = None,
) -> None:
    """Set each type's `chosen`. A lane that cannot meet the request runs all that it has.

    Every mix of the smallest types is tried, and larger types are taken greedily.

    Args:
        program: The program.
        gensets: The types, from the smallest up.
        request: What must be met.
        cost: What decides between mixes.
        worthwhile_kw: A power that it may pay to run more gensets for. The mixes just short of it
            and just past it are then tried, in place of those that only meet the request.
        combined_types: Of how many types every mix is tried.
        fuel_weight: Gives the price of each type's fuel by its name, if `cost` tells them apart.
        least_cost: A lower bound on the cost of every mix that adds other types to a given one.
            It only saves work.
    """
    if len(gensets) == 1 and worthwhile_kw is None:
        gensets[0].chosen = _fewest(requirement, gensets[0])
        return
    fixed, requirement = _large_types(gensets, combined_types, requirement, worthwhile_kw)
    filler, *others = _filler_first(gensets[:combined_types], fuel_weight or (lambda _: 1))
    best_cost = program.variable(_UNMET)
    best = {genset.name: program.variable(genset.ready) for genset in (filler, *others)}

    def useful(genset: Gensets) -> Value:
        fewest = _fewest(requirement, genset)
        if worthwhile_kw is None:
            return fewest
        left_kw = worthwhile_kw - total(fixed, lambda taken: taken.top_kw)
        return clamp(ceil(_in_full_gensets(left_kw, genset)), fewest, genset.ready)

    def may_win(mix: Mix) -> Value:
        return least_cost(fixed + mix) < best_cost.value if least_cost else True

    for mix in _mixes(program, others, useful, may_win, []):
        needed = ceil(requirement.less(mix).in_gensets(filler))
        is_met = needed <= filler.ready if others else True
        counts = [clamp(needed, filler.held, filler.ready)]
        if worthwhile_kw is not None:
            left_kw = worthwhile_kw - total(fixed + mix, lambda genset: genset.top_kw)
            fewer = clamp(floor(_in_full_gensets(left_kw, filler)), counts[0], filler.ready)
            counts = [fewer, minimum(fewer + 1, filler.ready)]
        count, step_cost = counts[0], cost([*fixed, *mix, (filler, counts[0])])
        for more in counts[1:]:
            cost_of_more = cost([*fixed, *mix, (filler, more)])
            count = where(cost_of_more < step_cost, more, count)
            step_cost = minimum(cost_of_more, step_cost)
        is_better = (step_cost < best_cost.value) & is_met
        best_cost.value = where(is_better, step_cost, best_cost.value)
        for genset, running in [*mix, (filler, count)]:
            best[genset.name].value = where(is_better, running, best[genset.name].value)
    for genset in (filler, *others):
        genset.chosen = best[genset.name].value


def _fewest(requirement: Requirement, genset: Gensets) -> Value:
    return clamp(ceil(requirement.in_gensets(genset)), genset.held, genset.ready)


def _in_full_gensets(power_kw: Value, genset: Gensets) -> Value:
    return power_kw * (genset.count_per_kw / genset.diesel.max_load_fraction)


def _large_types(
    gensets: list[Gensets],
    combined_types: int,
    requirement: Requirement,
    worthwhile_kw: Value | None,
) -> tuple[Mix, Requirement]:
    """Run as many of each large type as the load fills, or as the smaller types leave to it."""
    fixed: Mix = []
    for index in range(len(gensets) - 1, combined_types - 1, -1):
        genset, smaller = gensets[index], gensets[:index]
        beyond_smaller = requirement.less([(other, other.ready) for other in smaller])
        filled = floor(replace(requirement, count=None).in_gensets(genset))
        if worthwhile_kw is not None:
            left_kw = worthwhile_kw - total(fixed, lambda taken: taken.top_kw)
            filled = maximum(filled, floor(_in_full_gensets(left_kw, genset)))
        forced = ceil(beyond_smaller.in_gensets(genset))
        genset.chosen = clamp(maximum(filled, forced), genset.held, genset.ready)
        requirement = requirement.less([(genset, genset.chosen)])
        fixed.append((genset, genset.chosen))
    return fixed, requirement


def _filler_first(gensets: list[Gensets], weight: Callable[[str], float]) -> list[Gensets]:
    """Put first the type that makes up the rest of each mix, and whose counts need no trying.

    That is the most numerous, unless a genset may save fuel by running without need. Then it is the
    type whose further kWh costs most, which never does.
    """
    per_kwh = {genset: genset.l_per_kwh * weight(genset.name) for genset in gensets}
    thirstiest = max(gensets, key=per_kwh.__getitem__)
    may_save = any(
        np.any(
            (per_kwh[thirstiest] - own) * genset.rated_kw
            > genset.idle_l_per_h * weight(genset.name)
        )
        for genset, own in per_kwh.items()
    )
    filler = thirstiest if may_save else max(gensets, key=Gensets.most_count)
    return [filler, *(genset for genset in gensets if genset is not filler)]


def _mixes(
    program: Program,
    types: list[Gensets],
    useful: Callable[[Gensets], Value],
    may_win: Callable[[Mix], Value],
    taken: Mix,
) -> Iterator[Mix]:
    """Yield each way to add these types to a mix. One from within a loop stands for many."""
    if not types:
        yield taken
        return
    *smaller, genset = types

    def with_count(count: Value) -> Iterator[Mix]:
        return _mixes(program, smaller, useful, may_win, [*taken, (genset, count)])

    if genset.most_count() <= _MOST_WRITTEN_OUT:
        # These change only at an event, so most of each mix's cost is worked out only then.
        yield from with_count(genset.held)
        for wanted in range(1, genset.most_count() + 1):
            count = clamp(wanted, genset.held, genset.ready)
            # With fewer ready, it would repeat the last count.
            with program.when(may_win([*taken, (genset, count)]) & (genset.ready >= wanted)):
                yield from with_count(count)
        return
    most, tried = useful(genset), program.variable(genset.held)
    with program.loop() as go_on_while:
        yield from with_count(tried.value)
        go_on_while(tried.value < most)
        tried.value = minimum(tried.value + 1, most)
