"""A closed form that follows the consensus, and its score against others that do."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcsr._soil.shapes import VAN_GENUCHTEN
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import kernel, priors
from pcsr_lab.default_fit.consensus import Consensus
from pcsr_lab.default_fit.fitted import Sum, begun, settled
from pcsr_lab.default_fit.forms import PLACE, RESIDUAL, Form, systems_in
from pcsr_lab.default_fit.modes import PoreSizes, pore_sizes
from pcsr_lab.default_fit.points import TENSIOMETER_X, X_PER_Y, ZERO_SUCTION_X

_PLACES = 26  # The consensus is followed at so many even steps, and at as many among the points.
_PULL = 500  # In a fit it counts as so many points, against which the priors only break ties.
_BETWEEN_INSTRUMENTS = 0.01  # the further tolerance after a dense record, for the next instrument

# The terms of a score. These were set by hand, on half of the sites and on made-up soils.
_WORTH = 0.5  # The consensus counts as this share of the readings that were not pooled,
_LEAST_WORTH = 7  # and as at least so many.
_PARAMETER = 0.03  # One more parameter must cut the expected error by this share.
_USUAL_SHAPE = 0.3  # the head start of van Genuchten's shape, in parameters
_RESIDUAL = 1.5  # in log odds, for a residual of all the water and each unmeasured unit of x

_MOST_LEVELLINGS = 8
_TOWARDS_PLAINER = (0.2, 0.4, 0.6, 0.8)


@dataclass(frozen=True, eq=False)
class Follower:
    """A form that is fitted to the consensus."""

    sum: Sum
    gap: float
    """The mean square of its distance from the consensus, in units of the tolerance."""

    @cached_property
    def pores(self) -> PoreSizes:
        """The curve's pore-size distribution."""
        places = systems_in(self.sum.vector)[:, PLACE]
        return pore_sizes(self.sum.curve, min(self.sum.points.wettest, *places))

    @property
    def modes(self) -> int:
        """How many peaks the pore-size distribution has."""
        return len(self.pores.peaks)

    @property
    def kind(self) -> Hashable:
        """What two fits share if they are rivals for one place in a search."""
        return self.sum.form, self.modes

    @property
    def kin(self) -> Hashable:
        """What two fits share if they are so alike that their neighbours would be too."""
        return self.sum.form.shapes, self.modes, self.sum.form.tail == RESIDUAL

    @cached_property
    def merit(self) -> float:
        """Its log odds for being close and short, and for leaving no water that never drains."""
        points = self.sum.points
        worth = max(_WORTH * np.count_nonzero(points.sizes == 1), _LEAST_WORTH)
        log_error = math.log1p(self.gap) / 2 + _PARAMETER * self._length()
        unmeasured = LOG_OVEN_DRY_CM - points.driest
        return -worth * log_error - _RESIDUAL * _never_drained(self.sum) * unmeasured

    @cached_property
    def score(self) -> float:
        """The merit, less the doubt about any modes that the points hardly show."""
        points = self.sum.points
        return self.merit + sum(self.pores.log_odds_of_dips(points.x[0], points.driest))

    def _length(self) -> float:
        """Its parameters, and more for pore systems that are no modes and so mean little."""
        form = self.sum.form
        hidden_systems = max(len(form.shapes) - self.modes, 0)
        is_usual = set(form.shapes) == {VAN_GENUCHTEN}
        return form.parameter_count + hidden_systems**2 - _USUAL_SHAPE * is_usual


class Target:
    """The consensus at some x from saturation to oven dryness, and how closely to follow it."""

    def __init__(self, consensus: Consensus) -> None:
        self.points = consensus.points
        self.x, self._shares = _places(consensus)
        self.y, self.covariance = consensus.at(self.x)
        self._is_beyond = self.x > self.points.driest

        # The tolerance grows with the consensus's doubt, but less than in proportion.
        negligible = min(priors.DRIFT, 2 * np.median(consensus.scatter))
        doubts = self.covariance.diagonal().clip(0) + negligible**2
        is_measured = (self.x >= self.points.wettest) & ~self._is_beyond
        where_surest = np.quantile(doubts[is_measured], 0.2)
        self._tolerances = (doubts + 2 * where_surest) / 3
        after_a_record = self.points.crowded & (self.x > TENSIOMETER_X)
        self._tolerances += after_a_record * _BETWEEN_INSTRUMENTS**2

    def weights(self, form: Form) -> Array:
        """The precision with which each x is fitted. A residual makes no claim past the points."""
        weights = _PULL * self._shares / self._tolerances
        return weights * ~self._is_beyond if form.tail == RESIDUAL else weights

    def followed(self, form: Form, start: Array, y: Array | None = None) -> Follower | None:
        """The form fitted from a start, unless that fails. It may aim at another ``y``."""
        aim = self.y if y is None else y
        precision = np.diag(self.weights(form))

        def fit(found: Sum) -> None:
            kernel.follow(found.model, found.task(self.x, aim), precision, found.vector)

        outcome = settled(begun(form, self.points, start), fit)
        return None if outcome is None else self.judged(outcome[0])

    def judged(self, found: Sum) -> Follower | None:
        """The sum as it stands, with its gap, unless that is undefined."""
        tolerances = self._tolerances + self._is_beyond * _never_drained(found) ** 2
        gap = float(self._shares @ ((found.curve(self.x) - self.y) ** 2 / tolerances))
        return Follower(found, gap) if math.isfinite(gap) else None

    def levelled(self, followers: Iterable[Follower], modes: int | None) -> Iterator[Follower]:
        """Fits with fewer modes, of forms that would lead but for a slight mode or an unasked one.

        A least-squares fit often has a slight dip, where the same form without it does nearly as
        well. So the form is drawn towards the best with fewer modes, until it has lost one.
        """
        known = list(followers)
        waiting = known.copy()
        for _ in range(_MOST_LEVELLINGS):
            allowed = [each.score for each in known if modes in (None, each.modes)]
            too_many = [each for each in waiting if each.modes > (modes or 1)]
            best = max(too_many, key=lambda each: each.merit, default=None)
            if best is None or best.merit <= max(allowed, default=-math.inf):
                return
            waiting.remove(best)
            with_fewer = [each for each in known if each.modes < best.modes]
            plainer = max(with_fewer, key=lambda each: each.score, default=None)
            if plainer and (found := self._drawn_towards(plainer, best)):
                known.append(found)
                waiting.append(found)
                yield found

    def _drawn_towards(self, plainer: Follower, follower: Follower) -> Follower | None:
        step = plainer.sum.curve(self.x) - self.y
        drawn = follower
        for share in _TOWARDS_PLAINER:
            found = self.followed(drawn.sum.form, drawn.sum.vector, self.y + share * step)
            if found is None or found.modes < follower.modes:
                return found
            drawn = found
        return None


def _places(consensus: Consensus) -> tuple[Array, Array]:
    """The x at which the consensus is followed, and their shares of the gap.

    One half goes to the whole curve. The other goes to the points, by any weights of the user's.
    """
    points = consensus.points
    fine = np.linspace(points.wettest - 1, LOG_OVEN_DRY_CM, 300)
    steps = np.hypot(np.diff(fine), X_PER_Y * np.diff(consensus.errors.level(fine)))
    along = np.append(0, np.cumsum(steps))
    even = np.interp(np.linspace(0, along[-1], _PLACES), along, fine)
    even = np.append(ZERO_SUCTION_X, even)

    count = len(points.x)
    in_each_gap = math.ceil(_PLACES / count)
    ranks = np.arange((count - 1) * in_each_gap + 1) / in_each_gap
    among_points = np.interp(ranks, range(count), points.x.clip(points.wettest - 1))
    weights = np.interp(ranks, range(count), points.weights / points.sizes)
    shares = np.append(np.full(len(even), 1 / len(even)), weights / weights.sum())
    return np.append(even, among_points), shares / 2


def _never_drained(found: Sum) -> float:
    """The y that a form with a residual keeps at oven dryness."""
    if found.form.tail != RESIDUAL:
        return 0.0
    return float(found.curve(np.array([LOG_OVEN_DRY_CM]))[0])
