"""Times one kernel in NumPy: kernel.py NAME ROWS COLS PARAMETER REPEATS CALLS.

Prints the least seconds a call. Each prox multiplies back only the vectors that it keeps.
"""
import sys
import time

import numpy as np
from scipy.special import wrightomega


def nuclear(X, threshold):
    U, s, Vt = np.linalg.svd(X, full_matrices=False)
    rank = np.count_nonzero(s > threshold)
    return (U[:, :rank] * (s[:rank] - threshold)) @ Vt[:rank]


def psd(X, _):
    values, V = np.linalg.eigh(X)
    first = np.searchsorted(values, 0)
    return (V[:, first:] * values[first:]) @ V[:, first:].T


def neg_logdet(X, step):
    values, V = np.linalg.eigh(X)
    return (V * ((values + np.sqrt(values * values + 4 * step)) / 2)) @ V.T


def von_neumann(X, step):
    values, V = np.linalg.eigh(X)
    return (V * (step * wrightomega(values / step - 1 - np.log(step)).real)) @ V.T


def eigh(X, _):
    return np.linalg.eigh(X)


def svd(X, _):
    return np.linalg.svd(X, full_matrices=False)


name, parameter = sys.argv[1], float(sys.argv[4])
rows, cols, repeats, calls = (int(sys.argv[i]) for i in (2, 3, 5, 6))
kernel = globals()[name]
X = np.random.default_rng(1).standard_normal((rows, cols))
if kernel not in (nuclear, svd):
    X = (X + X.T) / 2
if kernel is psd:
    X -= parameter * np.eye(rows)
best = np.inf
for _ in range(repeats):
    began = time.perf_counter()
    for _ in range(calls):
        kernel(X, parameter)
    best = min(best, (time.perf_counter() - began) / calls)
print(best)
