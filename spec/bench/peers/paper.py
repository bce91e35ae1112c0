"""The paper's experiment in NumPy.

Usage: paper.py once|each PANEL START.npy [METHOD...]

`once` decomposes the start and iterates on its spectrum; `each` decomposes at every prox. Both
take one prox an iteration, in closed form. PANEL counts the ten objectives from 0. Prints the
seconds spent decomposing the start, those spent iterating, and then for each method the
iterations until the gap is 1e-10 (-1 for never).
"""
import sys
import time

import numpy as np
from scipy.linalg.blas import dnrm2
from scipy.special import wrightomega, xlogy

MU, GAMMA, LOW, HIGH = 0.1, 1.0, 0.1, 10.0
TOL, MAX_ITER, TARGET = 1e-16, 1000, 1e-10


def log_prox(v, t):
    root = np.sqrt(v * v + 4 * t) + np.abs(v)
    return np.where(v > 0, root / 2, 2 * t / root)


def entropy_prox(v, t):
    return t * wrightomega(v / t - 1 - np.log(t)).real


def of_eigenvalues(prox, value):
    def with_frobenius(v, t):
        return prox(v / (1 + 2 * MU * t), t / (1 + 2 * MU * t))

    return [
        (lambda v, t: prox(v - MU * t, t), lambda x: value(x) + MU * x.sum()),
        (with_frobenius, lambda x: value(x) + MU * (x @ x)),
        (lambda v, t: prox(v, t).clip(LOW, HIGH), value),
    ]


def cubic_root(p, r):
    """The real root of u^3 + p u = r, for p > 0."""
    scale = np.sqrt(p / 3)
    return 2 * scale * np.sinh(np.arcsinh(r / (2 * scale**3)) / 3)


def ridge(q, shrink):
    """shrink(a, c) solves x + c x^(q-1) = a."""

    def prox(v, t):
        return np.copysign(shrink(np.abs(v) / (1 + t), q * MU * t / (1 + t)), v)

    return prox, lambda x: x @ x / 2 + MU * (np.abs(x) ** q).sum()


OBJECTIVES = [
    *of_eigenvalues(log_prox, lambda x: -np.log(x).sum()),
    *of_eigenvalues(entropy_prox, lambda x: xlogy(x, x).sum()),
    ridge(1, lambda a, c: np.maximum(a - c, 0)),
    ridge(4 / 3, lambda a, c: cubic_root(c, a) ** 3),
    ridge(3 / 2, lambda a, c: (2 * a / (c + np.sqrt(c * c + 4 * a))) ** 2),
    ridge(4, lambda a, c: cubic_root(1 / c, a / c)),
]
METHODS = ["ppa", "fista", "velocity", "gradient", "scale-free"]


def norm(x):
    return dnrm2(x.ravel("K"))


def run(method, prox, y, velocity):
    """The values f(prox(y_k)). The prox of a step is also the envelope's prox at the new point."""
    point, value = prox(y, GAMMA)
    values, previous, momentum = [value], y, 0.0
    first = gradient = norm(y - point) / GAMMA
    for _ in range(MAX_ITER):
        base, step = y, 1.0
        if method == "fista":
            following = (1 + (1 + 4 * momentum**2) ** 0.5) / 2
            base, momentum = y + (momentum - 1) / following * (y - previous), following
        elif method == "velocity":
            step = velocity**-0.5
        elif method != "ppa":
            step = (first if method == "scale-free" else 1) ** 0.5 / gradient**0.5
        point, value = prox(base, step + GAMMA)
        previous, y = y, GAMMA / (step + GAMMA) * base + step / (step + GAMMA) * point
        values.append(value)
        velocity = norm(y - previous)
        gradient = velocity / step
        if gradient == 0 or velocity < TOL * norm(y):
            break
    return np.array(values)


def main(mode, panel, path, *methods):
    start, symmetric = np.load(path), int(panel) < 6
    scalar_prox, value = OBJECTIVES[int(panel)]

    def on_spectrum(v, t):
        x = scalar_prox(v, t)
        return x, value(x)

    def on_matrix(matrix, t):
        if symmetric:
            spectrum, left = np.linalg.eigh(matrix)
            right = left.T
        else:
            left, spectrum, right = np.linalg.svd(matrix, full_matrices=False)
        x, result = on_spectrum(spectrum, t)
        return (left * x) @ right, result

    began = time.perf_counter()
    prox, y = on_matrix, np.ascontiguousarray(start)
    if mode == "once":
        prox = on_spectrum
        y = np.linalg.eigvalsh(start) if symmetric else np.linalg.svd(start, compute_uv=False)
    decomposed = time.perf_counter()
    traces = [run(method, prox, y, start.size**0.5) for method in methods or METHODS]
    least = min(trace.min() for trace in traces)
    reached = [np.flatnonzero(trace - least <= TARGET) for trace in traces]
    seconds = time.perf_counter() - decomposed
    print(decomposed - began, seconds, *(hits[0] if hits.size else -1 for hits in reached))


main(*sys.argv[1:])
