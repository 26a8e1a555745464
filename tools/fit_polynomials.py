#!/usr/bin/env python3
"""Prints src/ir/polynomials.h: the coefficients behind the IR's transcendental functions.

Each is a weighted minimax fit, by Lawson's iteration of least squares. The coefficients are rounded to floats one at a
time, lowest first, and the rest fitted again, so that the later ones make up for the rounding of the earlier.
"""

import math
import struct
from typing import Callable, NamedTuple

SAMPLES = 300
ROUNDS = 200


class Fit(NamedTuple):
    name: str
    formula: str
    function: Callable[[float], float]
    low: float
    high: float
    terms: int
    starts_at_one: bool = True
    relative: bool = True


def odd(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda z: function(math.sqrt(z)) / math.sqrt(z)


QUARTER_TURN_SQUARED = (math.pi / 2 + 0.002) ** 2
FITS = [
    Fit("exp2", "2^x = p(x), |x| <= 1/2", lambda x: 2**x, -0.5, 0.5, 6),
    Fit("log2", "log2(1 + x) = x p(x), 1/2 <= (1 + x)^2 <= 2", lambda x: math.log1p(x) / math.log(2) / x,
        math.sqrt(0.5) - 1, math.sqrt(2) - 1, 8, starts_at_one=False),
    Fit("sin", "sin x = x p(x^2), |x| <= pi/2", odd(math.sin), 0, QUARTER_TURN_SQUARED, 5),
    Fit("cos", "cos x = p(x^2), |x| <= pi/2", lambda z: math.cos(math.sqrt(z)), 0, QUARTER_TURN_SQUARED, 5,
        relative=False),
    Fit("asin", "asin x = x p(x^2), |x| <= 1/2", odd(math.asin), 0, 0.25, 5),
    Fit("acos", "acos x = sqrt(1 - x) p(x), 0 <= x <= 1", lambda x: math.acos(x) / math.sqrt(1 - x), 0, 1, 7,
        starts_at_one=False),
    Fit("atan", "atan x = x p(x^2), |x| <= 1", odd(math.atan), 0, 1, 8),
    Fit("sinh", "sinh x = x p(x^2), |x| <= 1", odd(math.sinh), 0, 1, 4),
    Fit("tanh", "tanh x = x p(x^2), |x| <= 1/2", odd(math.tanh), 0, 0.25, 5),
    Fit("asinh", "asinh x = x p(x^2), |x| <= 1/2", odd(math.asinh), 0, 0.25, 5),
    Fit("atanh", "atanh x = x p(x^2), |x| <= 1/4", odd(math.atanh), 0, 0.0625, 4),
]


def dot(x: list[float], y: list[float]) -> float:
    return math.fsum(a * b for a, b in zip(x, y))


def least_squares(columns: list[list[float]], target: list[float]) -> list[float]:
    """By modified Gram-Schmidt: the normal equations of a power basis would lose too many digits."""
    if not columns:
        return []
    first, norm = columns[0], dot(columns[0], columns[0])
    shares = [dot(first, vector) / norm for vector in columns[1:] + [target]]
    rests = [[v - share * f for v, f in zip(vector, first)] for vector, share in zip(columns[1:] + [target], shares)]
    others = least_squares(rests[:-1], rests[-1])
    return [shares[-1] - dot(shares, others)] + others


def errors(fit: Fit, points: list[float], coefficients: list[float]) -> list[float]:
    return [(fit.function(x) - dot(coefficients, [x**i for i in range(fit.terms)])) * scale(fit, x) for x in points]


def scale(fit: Fit, x: float) -> float:
    return 1 / fit.function(x) if fit.relative else 1


def next_coefficient(fit: Fit, points: list[float], fixed: list[float]) -> float:
    columns = [[x**power * scale(fit, x) for x in points] for power in range(len(fixed), fit.terms)]
    target = errors(fit, points, fixed)
    weights = [1.0] * len(points)
    for _ in range(ROUNDS):
        roots = [math.sqrt(weight) for weight in weights]
        free = least_squares([[c * r for c, r in zip(column, roots)] for column in columns],
                             [t * r for t, r in zip(target, roots)])
        weights = [weight * abs(error) for weight, error in zip(weights, errors(fit, points, fixed + free))]
        largest = max(weights)
        weights = [weight / largest + 1e-12 for weight in weights]
    return float(struct.unpack("f", struct.pack("f", free[0]))[0])


def main() -> None:
    print("/* The output of tools/fit_polynomials.py. Coefficients run from the constant term up. */")
    print("#pragma once\n\n/* clang-format off */", end="")
    for fit in FITS:
        middle, radius = (fit.low + fit.high) / 2, (fit.high - fit.low) / 2
        points = [middle + radius * math.cos(math.pi * (i + 0.5) / SAMPLES) for i in range(SAMPLES)]
        coefficients = [1.0] if fit.starts_at_one else []
        while len(coefficients) < fit.terms:
            coefficients.append(next_coefficient(fit, points, coefficients))
        worst = max(abs(error) for error in errors(fit, points, coefficients))
        print(f"\n/* {fit.formula}: {'relative' if fit.relative else 'absolute'} error {worst:.1e} */")
        print(f"static const float {fit.name}_coefficients[] = {{")
        for first in range(0, fit.terms, 6):
            print("    " + " ".join(f"{value:.8e}F," for value in coefficients[first:first + 6]))
        print("};")
    print("/* clang-format on */")


if __name__ == "__main__":
    main()
