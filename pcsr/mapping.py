"""The paper's mapping of suction and saturation onto the unit square (its Figure 1)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pcsr._errors import InputError
from pcsr._types import Array

__all__ = ["Mapping"]


@dataclass(frozen=True)
class Mapping:
    """Sends the wet end of a retention curve to (0, 1), and the dry end to (1, 0).

    Equations are sought between mapped suction s* and mapped saturation Sw*::

        s*  = log(s / s_min) / log(s_res / s_min)
        Sw* = (Sw - sw_res) / (sw_max - sw_res)

    Parameters
    ----------
    s_min, s_res : float
        The suctions at the wet end and at the dry end, in any one unit.
    sw_res : float, default 0
        The degree of saturation at ``s_res``, as a fraction.
    sw_max : float, default 1
        The degree of saturation at ``s_min``, as a fraction.

    Raises
    ------
    InputError
        Unless ``0 < s_min < s_res`` and ``0 <= sw_res < sw_max <= 1``.

    Examples
    --------
    >>> import pcsr
    >>> mapping = pcsr.Mapping(s_min=0.1, s_res=1e5, sw_res=0.2)
    >>> print(mapping.map_suction(100).round(3), mapping.map_saturation(0.4).round(3))
    0.5 0.25
    """

    s_min: float
    s_res: float
    sw_res: float = 0.0
    sw_max: float = 1.0

    def __post_init__(self) -> None:
        _check_ends(self)

    @property
    def log_span(self) -> float:
        """log(s_res / s_min), so that ds*/ds = 1 / (s * log_span)."""
        return math.log(self.s_res / self.s_min)

    def map_suction(self, suction: ArrayLike) -> Array:
        """From suction to s*.

        Parameters
        ----------
        suction : array_like
            In the unit of ``s_min`` and ``s_res``.

        Returns
        -------
        ndarray
            s*. It is 0 below ``s_min`` and 1 above ``s_res``, where the curve is constant.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.Mapping(0.1, 1e5).map_suction([0, 100, 1e6]).round(3)
        array([0. , 0.5, 1. ])
        """
        inside = np.clip(np.asarray(suction, dtype=float), self.s_min, self.s_res)
        return np.minimum(np.log(inside / self.s_min) / self.log_span, 1.0)

    def map_saturation(self, saturation: ArrayLike) -> Array:
        """From degree of saturation to Sw*.

        Parameters
        ----------
        saturation : array_like
            As a fraction.

        Returns
        -------
        ndarray
            Sw*, which is 0 at ``sw_res`` and 1 at ``sw_max``.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.Mapping(0.1, 1e5, sw_res=0.2).map_saturation([0.2, 0.6, 1]).round(3)
        array([0. , 0.5, 1. ])
        """
        return (np.asarray(saturation, dtype=float) - self.sw_res) / (self.sw_max - self.sw_res)

    def unmap_suction(self, mapped: ArrayLike) -> Array:
        """From s* back to suction.

        Parameters
        ----------
        mapped : array_like
            Values of s*.

        Returns
        -------
        ndarray
            Suction, in the unit of ``s_min`` and ``s_res``.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.Mapping(1, 100).unmap_suction([0, 0.5, 1]).round(3)
        array([  1.,  10., 100.])
        """
        return self.s_min * np.exp(np.asarray(mapped, dtype=float) * self.log_span)

    def unmap_saturation(self, mapped: ArrayLike) -> Array:
        """From Sw* back to degree of saturation.

        Parameters
        ----------
        mapped : array_like
            Values of Sw*.

        Returns
        -------
        ndarray
            The degree of saturation, as a fraction.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.Mapping(0.1, 1e5, sw_res=0.2).unmap_saturation([0, 0.5, 1]).round(3)
        array([0.2, 0.6, 1. ])
        """
        return self.sw_res + np.asarray(mapped, dtype=float) * (self.sw_max - self.sw_res)


def _check_ends(mapping: Mapping) -> None:
    if not (0 < mapping.s_min < mapping.s_res and 1 < mapping.s_res / mapping.s_min < math.inf):
        raise InputError(
            "the mapping needs finite suctions with 0 < s_min < s_res, "
            f"not s_min = {mapping.s_min:g} and s_res = {mapping.s_res:g}"
        )
    if not 0 <= mapping.sw_res < mapping.sw_max <= 1:
        raise InputError(
            "the mapping needs 0 <= sw_res < sw_max <= 1, "
            f"not sw_res = {mapping.sw_res:g} and sw_max = {mapping.sw_max:g}"
        )
