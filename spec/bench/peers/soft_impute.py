"""Usage: soft_impute.py M.csv mu. Fills in and shrinks until the relative duality gap is 1e-8.

Prints the seconds, without those spent on the gap, and the objective.
"""
import sys
import time

import numpy as np

M, mu = np.genfromtxt(sys.argv[1], delimiter=","), float(sys.argv[2])
seen = ~np.isnan(M)
M, X, seconds = np.nan_to_num(M), np.zeros(M.shape), 0.0
while True:
    began = time.perf_counter()
    U, s, Vt = np.linalg.svd(np.where(seen, M, X), full_matrices=False)
    s = np.maximum(s - mu, 0)
    X = (U * s) @ Vt
    seconds += time.perf_counter() - began
    Y = (M - X) * seen
    value = (Y**2).sum() / 2 + mu * s.sum()
    Y *= min(1, mu / np.sqrt(np.linalg.eigvalsh(Y.T @ Y)[-1]))
    if value - (Y * M).sum() + (Y**2).sum() / 2 <= 1e-8 * value:
        break
print(seconds, value)
