"""exp, log, sin and cos as inlined polynomials, accurate to a few units in the last place.

Calls to the C library do not vectorise, and differ between platforms. Overflow and arguments
outside a function's domain give NaN, which every later operation passes on.
"""

from math import factorial, inf, nan

from pcsr._compiled.lanes import Code, lanewise

_ROUNDER = 1.5 * 2.0**52  # Adding this leaves the nearest integer in the low bits.
_LOG_2 = (0.6931471805599453, 2.3190468138462996e-17)  # Each constant is the sum of its parts.
_HALF_PI = (1.5707963267948966, 6.123233995736766e-17)
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_MANTISSA_BITS = 52  # A double's exponent lies above these.
_SIGN_BIT = 63
_LARGEST_ANGLE = 1e9


def _polynomial(x: Code, coefficients: list[float]) -> Code:
    """Horner's rule. The first coefficient is the constant term."""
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
    remainder, doublings = _reduce(x, _LOG_2)
    square = remainder * remainder
    even = _polynomial(square, [1 / factorial(n) for n in range(2, 13, 2)])
    odd = _polynomial(square, [1 / factorial(n) for n in range(3, 14, 2)])
    mantissa = odd.fma(remainder, even).fma(square, remainder) + 1.0
    exponent = doublings.emit("shl", _MANTISSA_BITS)
    result = mantissa.reinterpret().emit("add", exponent).reinterpret()
    result = x.choose(">", -708.0, result, x - x)  # x - x is 0, or NaN for minus infinity.
    return x.choose("<", 709.0, result, nan)


@lanewise
def log(x: Code) -> Code:
    """The natural logarithm of a positive normal number."""
    # x is mantissa * 2**power, with the mantissa between the square roots of 1/2 and of 2.
    bits = x.reinterpret()
    power = bits.emit("sub", _SQRT_HALF_BITS).emit("ashr", _MANTISSA_BITS)
    mantissa = bits.emit("sub", power.emit("shl", _MANTISSA_BITS)).reinterpret()
    power_as_double = power.emit("add", x.like(_ROUNDER).reinterpret()).reinterpret() - _ROUNDER
    z = (mantissa - 1.0) / (mantissa + 1.0)  # The logarithm of the mantissa is 2 atanh(z).
    series = z * _polynomial(z * z, [2 / n for n in range(1, 21, 2)])
    result = power_as_double.fma(_LOG_2[0], power_as_double.fma(_LOG_2[1], series))
    result = x.choose(">=", 2.0**-1022, result, nan)
    return x.choose("<", inf, result, nan)


def _sine(x: Code, quarter_turns: int) -> Code:
    """The sine of x plus so many right angles.

    Where sin and cos of one argument are both needed, LLVM shares all but the last lines.
    """
    angle = x.choose(">", -_LARGEST_ANGLE, x, nan)
    angle = x.choose("<", _LARGEST_ANGLE, angle, nan)
    remainder, right_angles = _reduce(angle, _HALF_PI)
    square = remainder * remainder
    series = _polynomial(square, [(-1) ** n / factorial(2 * n + 1) for n in range(1, 8)])
    sine = (remainder * square).fma(series, remainder)
    cosine = _polynomial(square, [(-1) ** n / factorial(2 * n) for n in range(9)])
    # In the four quadrants, the result is sine, cosine, -sine and -cosine.
    quadrant = right_angles.emit("add", quarter_turns)
    unsigned = quadrant.emit("and_", 1).choose("==", 0, sine, cosine)
    sign = quadrant.emit("and_", 2).emit("shl", _SIGN_BIT - 1)
    return unsigned.reinterpret().emit("xor", sign).reinterpret()


@lanewise
def sin(x: Code) -> Code:
    """The sine; NaN for angles beyond 1e9 in size."""
    return _sine(x, 0)


@lanewise
def cos(x: Code) -> Code:
    """The cosine; NaN for angles beyond 1e9 in size."""
    return _sine(x, 1)
