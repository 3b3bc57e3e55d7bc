"""The two searches: for the forms that explain the points, and for one that follows them all."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from pcsr_lab.default_fit.consensus import Candidate, Consensus, weighed
from pcsr_lab.default_fit.errors import Errors
from pcsr_lab.default_fit.fitted import Sum
from pcsr_lab.default_fit.following import Follower, Target
from pcsr_lab.default_fit.search import Search
from pcsr_lab.default_fit.space import Space, Start

_WEIGHING_SHARE = 0.3  # of the iterations
_SPARE_PARAMETERS = 3  # The priors hold up an averaged form, so it may have so many more.
_FIRST_FOLLOWERS = 8

Watch = Callable[[int, float], None]


class Searched(NamedTuple):
    """What the two searches found. The followers are ranked, the best first."""

    consensus: Consensus
    target: Target
    followers: list[Follower]
    interrupted: bool


def weighing(errors: Errors, space: Space, most_parameters: int) -> Search[Candidate]:
    """The first search, begun with the standard forms."""
    search = Search(space, partial(weighed, errors), most_parameters + _SPARE_PARAMETERS)
    search.begin(space.standard())
    return search


def run(
    errors: Errors,
    space: Space,
    most_parameters: int,
    modes: int | None,
    iterations: int,
    watch: Watch,
) -> Searched | None:
    """Run both searches, with one fit in each iteration. None if no form can be fitted.

    ``watch`` is told each iteration's number, and the best form's mean squared miss. Ctrl-C skips
    the iterations that are left.
    """
    switch = round(_WEIGHING_SHARE * iterations)
    first = weighing(errors, space, most_parameters)
    if not first.ranked():
        return None
    interrupted = _iterate(first, range(1, switch + 1), watch)
    candidates = first.ranked()
    consensus = Consensus(errors, candidates)

    target = Target(consensus)
    second = Search(
        space,
        target.followed,
        most_parameters,
        wanted=lambda each: modes in (None, each.modes),
        kin=lambda each: each.kin,
    )
    short = [each.sum for each in candidates if each.sum.form.parameter_count <= most_parameters]
    second.begin(_starts(short))
    if modes is not None:  # The consensus may have another count, and its forms with it.
        second.begin(space.standard())
    if not second.ranked():
        return None
    interrupted = interrupted or _iterate(second, range(switch + 1, iterations + 1), watch)
    for follower in target.levelled(second.ranked(), modes):
        second.keep(follower)

    # With very few parameters, every follower may be stretched past what can be proved.
    unstretched = filter(None, map(target.judged, short[:1]))
    followers = sorted([*second.ranked(), *unstretched], key=lambda each: -each.score)
    return Searched(consensus, target, followers, interrupted)


def _iterate(search: Search[Any], iterations: range, watch: Watch) -> bool:
    """Take a step in each iteration. Returns whether Ctrl-C ended them."""
    try:
        for iteration in iterations:
            search.step()
            best = search.ranked()[0].sum
            misses = best.curve(best.points.x) - best.points.y
            watch(iteration, misses @ misses / len(misses))
    except KeyboardInterrupt:
        return True
    return False


def _starts(ranked: Sequence[Sum]) -> list[Start]:
    """The best few sums, and the best of each size."""
    of_each_size = {len(each.form.shapes): each for each in reversed(ranked)}
    chosen = dict.fromkeys([*ranked[:_FIRST_FOLLOWERS], *of_each_size.values()])
    return [Start(each.form, each.vector) for each in chosen]
