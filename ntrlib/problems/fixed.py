"""Problems 1-19 of Moré, Garbow and Hillstrom (ACM TOMS 7, 1981), which have a fixed size.

Every formula takes complex x, so that derivatives can be taken by the complex step.
"""

from typing import Any

import numpy as np
from numpy import arange, array, cos, exp, log, sin, sqrt

from ntrlib.core.arrays import Array
from ntrlib.problems.problem import Residuals

# fmt: off
BARD = array([14, 18, 22, 25, 29, 32, 35, 39, 37, 58, 73, 96, 134, 210, 439]) / 100
GAUSSIAN = array([9, 44, 175, 540, 1295, 2420, 3521, 3989, 3521, 2420, 1295, 540, 175, 44, 9]) / 1e4
MEYER = array([34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820,
               3307, 2872])
KOWALIK_Y = array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 1e4
KOWALIK_U = array([4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625])
OSBORNE_1 = array([844, 908, 932, 936, 925, 908, 881, 850, 818, 784, 751, 718, 685, 658, 628, 603, 580, 558,
                   538, 522, 506, 490, 478, 467, 457, 448, 438, 431, 424, 420, 414, 411, 406]) / 1e3
OSBORNE_2 = array([1366, 1191, 1112, 1013, 991, 885, 831, 847, 786, 725, 746, 679, 608, 655, 616, 606, 602,
                   626, 651, 724, 649, 649, 694, 644, 624, 661, 612, 558, 533, 495, 500, 423, 395, 375, 372,
                   391, 396, 405, 428, 429, 523, 562, 607, 653, 672, 708, 633, 668, 645, 632, 591, 559, 597,
                   625, 739, 710, 729, 720, 636, 581, 428, 292, 162, 98, 54]) / 1e3
# fmt: on


def _columns(r: Any, *columns: Any) -> Residuals:
    """Residuals with the columns ∂r/∂x_j of their Jacobian; a scalar stands for a constant column."""
    r = np.asarray(r)
    return r, lambda: [(r * column).sum() for column in columns]


def freudenstein_roth(x: Array) -> Residuals:
    a, b = x
    r = [a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((b + 1) * b - 14) * b]
    return _columns(r, 1, [(10 - 3 * b) * b - 2, (3 * b + 2) * b - 14])


def powell_badly_scaled(x: Array) -> Residuals:
    a, b = x
    return _columns([1e4 * a * b - 1, exp(-a) + exp(-b) - 1.0001], [1e4 * b, -exp(-a)], [1e4 * a, -exp(-b)])


def brown_badly_scaled(x: Array) -> Residuals:
    a, b = x
    return _columns([a - 1e6, b - 2e-6, a * b - 2], [1, 0, b], [0, 1, a])


def beale(x: Array) -> Residuals:
    a, b = x
    powers = array([b, b * b, b**3])
    r = array([1.5, 2.25, 2.625]) - a * (1 - powers)
    return _columns(r, powers - 1, [a, 2 * a * b, 3 * a * b * b])


def jennrich_sampson(x: Array) -> Residuals:
    i = arange(1, 11)
    p, q = exp(i * x[0]), exp(i * x[1])
    return _columns(2 + 2 * i - p - q, -i * p, -i * q)


def bard(x: Array) -> Residuals:
    u = arange(1, 16)
    v, w = 16 - u, np.minimum(u, 16 - u)
    d = v * x[1] + w * x[2]
    return _columns(BARD - x[0] - u / d, -1, u * v / d**2, u * w / d**2)


def gaussian(x: Array) -> Residuals:
    d = (8 - arange(1, 16)) / 2 - x[2]
    e = exp(-x[1] * d * d / 2)
    return _columns(x[0] * e - GAUSSIAN, e, -x[0] * e * d * d / 2, x[0] * x[1] * e * d)


def meyer(x: Array) -> Residuals:
    d = 45 + 5 * arange(1, 17) + x[2]
    e = exp(x[1] / d)
    return _columns(x[0] * e - MEYER, e, x[0] * e / d, -x[0] * x[1] * e / d**2)


def gulf(x: Array) -> Residuals:
    """With m = 99 residuals; the source allows 3 to 100."""
    t = arange(1, 100) / 100
    d = 25 + (-50 * log(t)) ** (2 / 3) - x[1]
    size = d * np.sign(d.real)
    p = size ** x[2] / x[0]
    e = exp(-p)
    return _columns(e - t, e * p / x[0], e * p * x[2] / d, -e * p * log(size))


def box_3d(x: Array) -> Residuals:
    t = arange(1, 11) / 10
    p, q, c = exp(-t * x[0]), exp(-t * x[1]), exp(-t) - exp(-10 * t)
    return _columns(p - q - x[2] * c, -t * p, t * q, -c)


def wood(x: Array) -> Residuals:
    a, b, c, d = x
    u, v = sqrt(90), sqrt(10)
    r = [10 * (b - a * a), 1 - a, u * (d - c * c), 1 - c, v * (b + d - 2), (b - d) / v]
    return _columns(
        r, [-20 * a, -1, 0, 0, 0, 0], [10, 0, 0, 0, v, 1 / v], [0, 0, -2 * u * c, -1, 0, 0], [0, 0, u, 0, v, -1 / v]
    )  # fmt: skip


def kowalik_osborne(x: Array) -> Residuals:
    u = KOWALIK_U
    d = u * (u + x[2]) + x[3]
    q = u * (u + x[1]) / d
    return _columns(KOWALIK_Y - x[0] * q, -q, -x[0] * u / d, x[0] * q * u / d, x[0] * q / d)


def brown_dennis(x: Array) -> Residuals:
    t = arange(1, 21) / 5
    p, q = x[0] + t * x[1] - exp(t), x[2] + x[3] * sin(t) - cos(t)
    return _columns(p * p + q * q, 2 * p, 2 * p * t, 2 * q, 2 * q * sin(t))


def osborne_1(x: Array) -> Residuals:
    t = 10 * arange(33)
    p, q = exp(-t * x[3]), exp(-t * x[4])
    return _columns(OSBORNE_1 - x[0] - x[1] * p - x[2] * q, -1, -p, -q, t * x[1] * p, t * x[2] * q)


def biggs_exp6(x: Array) -> Residuals:
    t = arange(1, 14) / 10
    y = exp(-t) - 5 * exp(-10 * t) + 3 * exp(-4 * t)
    p, q, s = exp(-t * x[0]), exp(-t * x[1]), exp(-t * x[4])
    return _columns(x[2] * p - x[3] * q + x[5] * s - y, -t * x[2] * p, t * x[3] * q, p, -q, -t * x[5] * s, s)


def osborne_2(x: Array) -> Residuals:
    t = arange(65) / 10
    height, width, d = x[1:4, None], x[5:8, None], t - x[8:11, None]
    decay, bumps = exp(-t * x[4]), exp(-width * d * d)
    peaks = height * bumps
    r = OSBORNE_2 - x[0] * decay - peaks.sum(axis=0)
    return _columns(r, -decay, *-bumps, t * x[0] * decay, *(d * d * peaks), *(-2 * width * d * peaks))
