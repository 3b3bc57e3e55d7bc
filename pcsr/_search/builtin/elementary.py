"""exp, log, sin and cos as inlined polynomials, accurate to a few units in the last place.

Calls to the C library do not vectorise, and differ between platforms. Overflow and arguments
outside a function's domain give NaN, which every later operation passes on.
"""

from math import factorial, inf, nan

from pcsr._search.builtin.lanes import Code, lanewise

_ROUNDER = 1.5 * 2.0**52  # Adding this leaves the nearest integer in the low bits.
_LOG_2 = (0.6931471805599453, 2.3190468138462996e-17)  # Each constant is the sum of its parts.
_HALF_PI = (1.5707963267948966, 6.123233995736766e-17)
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
LARGEST_ANGLE = 1e9


def _polynomial(x: Code, coefficients: list[float]) -> Code:
    result = x.like(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        result = result.fma(x, coefficient)
    return result


def _reduce(x: Code, period: tuple[float, float]) -> tuple[Code, Code]:
    """The remainder after the nearest whole number of periods, and that number in the low bits."""
    shifted = x.fma(1 / period[0], _ROUNDER)
    count = shifted - _ROUNDER
    return count.fma(-period[1], count.fma(-period[0], x)), shifted.reinterpret()


@lanewise
def exp(x: Code) -> Code:
    """e to the power x; zero below -708 and NaN from 709."""
    r, count = _reduce(x, _LOG_2)
    square = r * r
    even = _polynomial(square, [1 / factorial(n) for n in range(2, 13, 2)])
    odd = _polynomial(square, [1 / factorial(n) for n in range(3, 14, 2)])
    mantissa = odd.fma(r, even).fma(square, r) + 1.0
    result = mantissa.reinterpret().emit("add", count.emit("shl", 52)).reinterpret()
    return x.choose("<", 709.0, x.choose(">", -708.0, result, x - x), nan)


@lanewise
def log(x: Code) -> Code:
    """The natural logarithm of a positive normal number."""
    power = x.reinterpret().emit("sub", _SQRT_HALF_BITS).emit("ashr", 52)
    mantissa = x.reinterpret().emit("sub", power.emit("shl", 52)).reinterpret()
    count = power.emit("add", x.like(_ROUNDER).reinterpret()).reinterpret() - _ROUNDER
    z = (mantissa - 1.0) / (mantissa + 1.0)
    series = z * _polynomial(z * z, [2 / n for n in range(1, 21, 2)])
    result = count.fma(_LOG_2[0], count.fma(_LOG_2[1], series))
    return x.choose("<", inf, x.choose(">=", 2.0**-1022, result, nan), nan)


def _sine(x: Code, quarter_turns: int) -> Code:
    # Where sin and cos of one argument are both needed, LLVM shares all but the last lines.
    r, count = _reduce(
        x.choose("<", LARGEST_ANGLE, x.choose(">", -LARGEST_ANGLE, x, nan), nan), _HALF_PI
    )
    square = r * r
    series = _polynomial(square, [(-1) ** n / factorial(2 * n + 1) for n in range(1, 8)])
    sine = (r * square).fma(series, r)
    cosine = _polynomial(square, [(-1) ** n / factorial(2 * n) for n in range(9)])
    quadrant = count.emit("add", quarter_turns)
    size = quadrant.emit("and_", 1).choose("==", 0, sine, cosine)
    return size.reinterpret().emit("xor", quadrant.emit("and_", 2).emit("shl", 62)).reinterpret()


@lanewise
def sin(x: Code) -> Code:
    """The sine; NaN for angles beyond ``LARGEST_ANGLE``."""
    return _sine(x, 0)


@lanewise
def cos(x: Code) -> Code:
    """The cosine; NaN for angles beyond ``LARGEST_ANGLE``."""
    return _sine(x, 1)
