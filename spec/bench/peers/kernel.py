"""Times one kernel in NumPy: kernel.py NAME ROWS COLS PARAMETER REPEATS CALLS.

Prints the least seconds a call. Each prox multiplies back only the vectors that it keeps.
A NAME that starts with "complex_" takes a complex matrix.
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
    return (V[:, first:] * values[first:]) @ V[:, first:].conj().T


def neg_logdet(X, step):
    values, V = np.linalg.eigh(X)
    return (V * ((values + np.sqrt(values * values + 4 * step)) / 2)) @ V.conj().T


def von_neumann(X, step):
    values, V = np.linalg.eigh(X)
    return (V * (step * wrightomega(values / step - 1 - np.log(step)).real)) @ V.conj().T


def eigh(X, _):
    return np.linalg.eigh(X)


def svd(X, _):
    return np.linalg.svd(X, full_matrices=False)


name, parameter = sys.argv[1], float(sys.argv[4])
rows, cols, repeats, calls = (int(sys.argv[i]) for i in (2, 3, 5, 6))
kernel = globals()[name.removeprefix("complex_")]
X = np.random.default_rng(1).standard_normal((rows, cols))
if name.startswith("complex_"):
    X = X + 1j * np.random.default_rng(2).standard_normal((rows, cols))
if kernel not in (nuclear, svd):
    X = (X + X.conj().T) / 2
if kernel is psd:
    X -= parameter * np.eye(rows)
best = np.inf
for _ in range(repeats):
    began = time.perf_counter()
    for _ in range(calls):
        kernel(X, parameter)
    best = min(best, (time.perf_counter() - began) / calls)
print(best)
