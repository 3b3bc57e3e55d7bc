"""The search for a form: some starts first, and then the neighbours of the best so far."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Generic, Protocol, TypeVar

from pcsr._types import Array
from pcsr_lab.default_fit.fitted import Sum
from pcsr_lab.default_fit.forms import Form
from pcsr_lab.default_fit.space import Space, Start

_LEAST_GAIN = 0.01  # in score, for a second fit of one kind to replace the first


class _Scored(Protocol):
    """A fitted form and its score. A search keeps the best of each kind."""

    @property
    def sum(self) -> Sum: ...
    @property
    def score(self) -> float: ...
    @property
    def kind(self) -> Hashable: ...


_Found = TypeVar("_Found", bound=_Scored)


class Search(Generic[_Found]):
    """Has ``fit`` fit forms of up to ``most_parameters``.

    Those that are ``wanted`` are varied first. Of those with one ``kin``, only the best is varied.
    """

    def __init__(
        self,
        space: Space,
        fit: Callable[[Form, Array], _Found | None],
        most_parameters: int,
        wanted: Callable[[_Found], bool] = lambda _: True,
        kin: Callable[[_Found], object] = lambda found: found,
    ) -> None:
        self._space = space
        self._fit = fit
        self._most_parameters = most_parameters
        self._wanted = wanted
        self._kin = kin
        self._kept: dict[Hashable, _Found] = {}
        self._neighbours = self._best_first()

    def ranked(self) -> list[_Found]:
        """What was found, the best first."""
        return sorted(self._kept.values(), key=lambda found: -found.score)

    def begin(self, starts: Iterable[Start]) -> None:
        """Fit each of these."""
        for start in starts:
            self._try(start)

    def step(self) -> None:
        """Fit one more neighbour, if any is left."""
        if start := next(self._neighbours, None):
            self._try(start)

    def keep(self, found: _Found) -> None:
        """Keep this fit, if it is the best of its kind."""
        rival = self._kept.get(found.kind)
        if rival is None or found.score > rival.score + _LEAST_GAIN:
            self._kept[found.kind] = found

    def _try(self, start: Start) -> None:
        if self._allows(start) and (found := self._fit(*start)):
            self.keep(found)

    def _allows(self, start: Start) -> bool:
        return start.form.parameter_count <= self._most_parameters

    def _best_first(self) -> Iterator[Start]:
        """The neighbours of the best fit that has not had its turn, again and again."""
        varied: set[object] = set()
        while waiting := [each for each in self.ranked() if self._kin(each) not in varied]:
            parent = next(filter(self._wanted, waiting), waiting[0])
            varied.add(self._kin(parent))
            yield from filter(self._allows, self._space.neighbours(parent.sum))
