"""Thirty seeded problems of the kinds that people bring. Each function returns its value and its gradient."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.linalg import cho_factor, cho_solve
from scipy.special import digamma, expit, gammaln, log_ndtr

from ntrlib import Problem
from ntrlib.core.arrays import Array

Both = Callable[[Array], tuple[float, Array]]
Case = tuple[Both, Array]  # the function and its start


def table(rng: Generator, rows: int, columns: int, decades: float) -> tuple[Array, Array]:
    """Correlated columns with nonzero means, on scales that span `decades`; and the same columns standardised."""
    factors = max(2, columns // 4)
    Z = rng.normal(size=(rows, factors)) @ rng.normal(size=(factors, columns)) / factors**0.5
    Z += rng.uniform(0.15, 1, columns) * rng.normal(size=(rows, columns))
    Z = (Z - Z.mean(axis=0)) / Z.std(axis=0)
    scales = 10 ** (decades * rng.permutation(np.linspace(-0.35, 0.65, columns)))
    return (Z + rng.uniform(0, 4, columns)) * scales, Z


def design(rng: Generator, rows: int, columns: int, decades: float) -> tuple[Array, Array]:
    """A table with an intercept, and a linear signal in it of unit variance."""
    X, Z = table(rng, rows, columns, decades)
    signal = Z @ rng.normal(size=columns)
    return np.c_[np.ones(rows), X], signal / signal.std()


def log_softmax(scores: Array) -> Array:
    """Down each column."""
    scores = scores - scores.max(axis=0)
    return scores - np.log(np.exp(scores).sum(axis=0))


def labels(rng: Generator, Z: Array, classes: int) -> Array:
    """A column of indicators for each row of Z, drawn from a softmax model."""
    scores = 3 * rng.normal(size=(classes, Z.shape[1])) @ Z.T / Z.shape[1] ** 0.5
    return np.eye(classes)[(scores + rng.gumbel(size=scores.shape)).argmax(axis=0)].T


def regression(rng: Generator, loss: str, columns: int, decades: float, ridge: float = 0, mean: bool = False) -> Case:
    rows = max(300, 2 * columns)
    X, signal = design(rng, rows, columns, decades)
    sign = np.sign(3 * signal + rng.logistic(size=rows))
    counts, y = rng.poisson(np.exp(1 + 0.6 * signal)), 50 + 20 * signal + 5 * rng.standard_t(3, rows)
    losses: dict[str, Callable[[Array], tuple[Array, Array]]] = {
        "squares": lambda z: (0.5 * (z - y) ** 2, z - y),
        "huber": lambda z: ((h := np.hypot(2, z - y)), (z - y) / h),
        "logistic": lambda z: (np.logaddexp(0, -sign * z), -sign * expit(-sign * z)),
        "probit": lambda z: (-(p := log_ndtr(sign * z)), -sign * np.exp(-z * z / 2 - p) / (2 * np.pi) ** 0.5),
        "hinge": lambda z: ((m := np.maximum(0, 1 - sign * z)) ** 2, -2 * sign * m),
        "poisson": lambda z: ((mu := np.exp(z)) - counts * z, mu - counts),
    }
    weight = 1 / rows if mean else 1

    def both(w: Array) -> tuple[float, Array]:
        values, slopes = losses[loss](X @ w)
        return weight * (values.sum() + 0.5 * ridge * w @ w), weight * (slopes @ X + ridge * w)

    return both, np.zeros(columns + 1)


def softmax(rng: Generator, columns: int, classes: int, decades: float) -> Case:
    X, Z = table(rng, 200, columns, decades)
    X, Y = np.c_[np.ones(200), X], labels(rng, Z, classes)

    def both(w: Array) -> tuple[float, Array]:
        logs = log_softmax(w.reshape(classes, -1) @ X.T)
        return (0.5 * w @ w - np.vdot(Y, logs)) / 200, (((np.exp(logs) - Y) @ X).ravel() + w) / 200

    return both, np.zeros(classes * (columns + 1))


def negative_binomial(rng: Generator, columns: int) -> Case:
    X, signal = design(rng, 200, columns, 2)
    y = rng.negative_binomial(2, 2 / (2 + np.exp(1.5 + 0.6 * signal)))

    def both(w: Array) -> tuple[float, Array]:
        z, r = X @ w[1:], np.exp(w[0])
        total = np.logaddexp(w[0], z)
        f = gammaln(r) - gammaln(y + r) + (r + y) * total - r * w[0] - y * z
        dr = digamma(r) - digamma(y + r) + total + (r + y) * np.exp(-total) - w[0] - 1
        return f.sum(), np.append(r * dr.sum(), ((r + y) * np.exp(z - total) - y) @ X)

    return both, np.zeros(columns + 2)


def student(rng: Generator, columns: int) -> Case:
    """A regression with t errors of four degrees of freedom and an unknown scale."""
    X, signal = design(rng, 300, columns, 2)
    y = 20 + 8 * signal + 3 * rng.standard_t(4, 300)

    def both(w: Array) -> tuple[float, Array]:
        r = (y - X @ w[1:]) * np.exp(-w[0])
        slope = 5 * r / (4 + r * r)
        return 300 * w[0] + 2.5 * np.log1p(r * r / 4).sum(), np.append(300 - slope @ r, -np.exp(-w[0]) * slope @ X)

    return both, np.zeros(columns + 2)


def cox(rng: Generator, columns: int) -> Case:
    X, signal = design(rng, 300, columns, 2.5)
    X, event = X[np.argsort(-rng.exponential(np.exp(-signal))), 1:], 1.0 * (rng.uniform(size=300) < 0.7)

    def both(w: Array) -> tuple[float, Array]:
        z = X @ w
        z -= z.max()
        risk = np.exp(z).cumsum()
        return event @ (np.log(risk) - z), (np.exp(z) * (event / risk)[::-1].cumsum()[::-1] - event) @ X

    return both, np.zeros(columns)


def network(rng: Generator, columns: int, hidden: int, outputs: int, decades: float, decay: float) -> Case:
    """One layer of tanh: a regression if there is one output, and otherwise a classifier."""
    X, Z = table(rng, 100, columns, decades)
    X, cut = np.c_[np.ones(100), X if decades else Z], hidden * (columns + 1)
    Y = labels(rng, Z, outputs) if outputs > 1 else np.sin(Z[:, 0]) + Z[:, 1] * Z[:, 2] / 2 + rng.normal(0, 0.1, 100)

    def both(w: Array) -> tuple[float, Array]:
        V, H = w[cut:-outputs].reshape(outputs, hidden), np.tanh(w[:cut].reshape(hidden, -1) @ X.T)
        out = V @ H + w[-outputs:, None]
        if outputs > 1:
            logs = log_softmax(out)
            f, E = -np.vdot(Y, logs), np.exp(logs) - Y
        else:
            f, E = 0.5 * np.sum((out - Y) ** 2), out - Y
        g = np.concatenate([((V.T @ E * (1 - H * H)) @ X).ravel(), (E @ H.T).ravel(), E.sum(axis=1)])
        return f / 100 + 0.5 * decay * w @ w, g / 100 + decay * w

    return both, rng.normal(0, 0.1, cut + outputs * (hidden + 1))


def mixture(rng: Generator, k: int, d: int, decades: float) -> Case:
    """Gaussians with diagonal covariances, started from a point of each cluster."""
    X = rng.normal(0, 2, (k, d))[np.arange(150) % k] + table(rng, 150, d, 0)[1]
    X = (X * np.logspace(0, decades, d)).T

    def both(w: Array) -> tuple[float, Array]:
        weights, (means, logs) = log_softmax(w[:k]), w[k:].reshape(2, k, d, 1)
        R = (X - means) * np.exp(-logs)
        joint = weights[:, None] - (0.5 * R * R + logs).sum(axis=1)
        shares = log_softmax(joint)
        P = np.exp(shares)[:, None]
        g = 150 * np.exp(weights) - P.sum(axis=2).T, -(P * R).sum(axis=2) / np.exp(logs[..., 0]), (P - P * R * R).sum(2)
        return -np.logaddexp.reduce(joint).sum(), np.concatenate(g, axis=None)

    return both, np.concatenate([np.zeros(k), X.T[:k], np.tile(np.log(X.std(axis=1)), k)], axis=None)


def gaussian_process(rng: Generator, d: int) -> Case:
    """The marginal likelihood, in the logarithms of the amplitude, the noise and a length for each column."""
    X, Z = table(rng, 50, d, 1)
    y = np.sin(2 * Z).sum(axis=1) + Z[:, 0] + rng.normal(0, 0.2, 50)
    squares, identity = ((X[:, None] - X) ** 2).reshape(-1, d), np.eye(50)

    def both(w: Array) -> tuple[float, Array]:
        rates, noise = np.exp(-2 * w[2:]), np.exp(2 * w[1])
        K = np.exp(2 * w[0] - 0.5 * squares @ rates).reshape(50, 50)
        try:
            factor = cho_factor(K + (noise + 1e-8) * identity)
        except ValueError:  # not finite, or not definite
            return np.inf, np.zeros(d + 2)
        inverse = cho_solve(factor, identity)
        a = inverse @ y
        W = inverse - np.outer(a, a)
        g = np.append([np.vdot(W, K), noise * W.trace()], 0.5 * (W * K).ravel() @ squares * rates)
        return 0.5 * y @ a + np.log(factor[0].diagonal()).sum(), g

    return both, np.zeros(d + 2)


def cluster(rng: Generator, atoms: int) -> Case:
    """Lennard-Jones atoms, from a shaken piece of a close-packed lattice."""
    sites = np.indices((7, 7, 7)).reshape(3, -1).T - 3
    sites = sites[sites.sum(axis=1) % 2 == 0]
    start = 0.85 * sites[np.argsort((sites**2).sum(axis=1), kind="stable")[:atoms]]
    itself = np.diag(np.full(atoms, np.inf))

    def both(w: Array) -> tuple[float, Array]:
        x = w.reshape(-1, 3)
        q = 1 / (sum((c[:, None] - c) ** 2 for c in x.T) + itself)
        cube = q * q * q
        pull = 24 * q * cube * (1 - 2 * cube)
        return 2 * np.vdot(cube, cube - 1), (pull.sum(axis=1)[:, None] * x - pull @ x).ravel()

    return both, (start + rng.normal(0, 0.1, start.shape)).ravel()


def factorisation(rng: Generator, rows: int, columns: int, rank: int, seen: float, decades: float) -> Case:
    M, mask = table(rng, rows, columns, decades)[0], rng.uniform(size=(rows, columns)) < seen

    def both(w: Array) -> tuple[float, Array]:
        U, V = w[: rows * rank].reshape(rows, rank), w[rows * rank :].reshape(columns, rank)
        E = mask * (U @ V.T - M)
        return 0.5 * (np.vdot(E, E) + w @ w), np.concatenate([E @ V, E.T @ U], axis=None) + w

    return both, rng.normal(0, 0.1, (rows + columns) * rank)


def denoising(rng: Generator, height: int, width: int, smoothing: float) -> Case:
    """Smoothed total variation, on a noisy image of a few discs."""
    i, j = np.indices((height, width))
    discs = rng.uniform(size=(5, 3)) * [height, width, width / 3]
    noisy = sum(0.4 * (np.hypot(i - a, j - b) < r) for a, b, r in discs) + rng.normal(0, 0.1, (height, width))

    def both(w: Array) -> tuple[float, Array]:
        u = w.reshape(height, width)
        down, across = np.diff(u, axis=0, append=u[-1:]), np.diff(u, axis=1, append=u[:, -1:])
        size, g = np.sqrt(down * down + across * across + smoothing**2), u - noisy
        f, down, across = 0.5 * np.vdot(g, g) + 0.15 * size.sum(), 0.15 * down / size, 0.15 * across / size
        g -= down + across
        g[1:] += down[:-1]
        g[:, 1:] += across[:, :-1]
        return f, g.ravel()

    return both, noisy.ravel()


def steering(rng: Generator, steps: int) -> Case:
    """Drive a unicycle along a path, by its acceleration and its rate of turn."""
    dt = 5 / steps
    path = np.cumsum(dt * np.exp(1j * rng.uniform(1, 2) * np.sin(np.linspace(0, rng.uniform(3, 6), steps))))

    def both(w: Array) -> tuple[float, Array]:
        speed, angle = dt * w.reshape(2, steps).cumsum(axis=1)
        heading = np.exp(1j * angle)
        miss = dt * np.cumsum((0.5 + speed) * heading) - path
        pull = dt * miss[::-1].cumsum()[::-1] * heading.conj()
        g = dt * np.array([pull.real, pull.imag * (0.5 + speed)])[:, ::-1].cumsum(axis=1)[:, ::-1]
        return 0.5 * (np.vdot(miss, miss).real + 0.01 * w @ w), g.ravel() + 0.01 * w

    return both, np.zeros(2 * steps)


def pendulum(rng: Generator, steps: int) -> Case:
    """Swing a pendulum up. The variables are its angles, and the torque that they imply is the cost."""
    dt, gravity = 3 / steps, rng.uniform(2, 6)

    def both(w: Array) -> tuple[float, Array]:
        torque = np.diff(np.concatenate([[0, 0], w, [np.pi, np.pi]]), 2) / dt**2
        torque[1:-1] += gravity * np.sin(w)
        return 0.5 * dt * torque @ torque, np.diff(torque, 2) / dt + dt * gravity * np.cos(w) * torque[1:-1]

    return both, np.linspace(0, np.pi, steps)


# fmt: off
KINDS: dict[str, Callable[[Generator], Case]] = {
    "least squares": partial(regression, loss="squares", columns=10, decades=3, mean=True),
    "ridge": partial(regression, loss="squares", columns=100, decades=2, ridge=1, mean=True),
    "Huber": partial(regression, loss="huber", columns=12, decades=2),
    "logistic, small": partial(regression, loss="logistic", columns=6, decades=2),
    "logistic, raw": partial(regression, loss="logistic", columns=30, decades=5, ridge=1, mean=True),
    "logistic, wide": partial(regression, loss="logistic", columns=150, decades=0.5, ridge=1),
    "probit": partial(regression, loss="probit", columns=3, decades=2),
    "squared hinge": partial(regression, loss="hinge", columns=25, decades=1, ridge=1),
    "Poisson": partial(regression, loss="poisson", columns=9, decades=2, mean=True),
    "softmax, raw": partial(softmax, columns=13, classes=3, decades=3.5),
    "softmax, wide": partial(softmax, columns=50, classes=8, decades=0.5),
    "negative binomial": partial(negative_binomial, columns=8),
    "Student's t": partial(student, columns=6),
    "Cox": partial(cox, columns=10),
    "network, regression": partial(network, columns=6, hidden=6, outputs=1, decades=0, decay=1e-3),
    "network, raw": partial(network, columns=5, hidden=6, outputs=3, decades=1, decay=1e-2),
    "network, wide": partial(network, columns=50, hidden=16, outputs=6, decades=0, decay=1e-2),
    "mixture, small": partial(mixture, k=2, d=2, decades=1.5),
    "mixture": partial(mixture, k=4, d=5, decades=1),
    "Gaussian process, small": partial(gaussian_process, d=2),
    "Gaussian process": partial(gaussian_process, d=6),
    "13 atoms": partial(cluster, atoms=13),
    "38 atoms": partial(cluster, atoms=38),
    "factorisation": partial(factorisation, rows=60, columns=20, rank=3, seen=1, decades=1),
    "completion": partial(factorisation, rows=120, columns=60, rank=5, seen=0.3, decades=0.5),
    "denoising, signal": partial(denoising, height=1, width=300, smoothing=0.003),
    "denoising, image": partial(denoising, height=64, width=64, smoothing=0.02),
    "steering, short": partial(steering, steps=20),
    "steering": partial(steering, steps=150),
    "pendulum": partial(pendulum, steps=30),
}
# fmt: on


def everyday(seed: int) -> list[Problem]:
    """One problem of each kind."""
    cases = {name: make(np.random.default_rng([seed, i])) for i, (name, make) in enumerate(KINDS.items())}
    return [Problem(f"{name} ({seed})", both, x0, True) for name, (both, x0) in cases.items()]


def unscaled_logistic(seed: int) -> Problem:
    """A regression on 2,000 points whose 10 independent features range in scale from 1 to 10,000."""
    rng, scales = np.random.default_rng(seed), np.logspace(0, 4, 10)
    X = rng.normal(size=(2000, 10)) * scales
    y = rng.uniform(size=2000) < expit(X @ (rng.normal(size=10) / scales))

    def both(w: Array) -> tuple[float, Array]:
        return np.logaddexp(0, X @ w).sum() - y @ (X @ w), X.T @ (expit(X @ w) - y)

    return Problem(f"logistic {seed}", both, np.zeros(10), True)
