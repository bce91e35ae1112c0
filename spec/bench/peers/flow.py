"""The closed-loop flow of the envelope of -log det X + 0.1 |X|^2 by SciPy, on the full matrix.

usage: flow.py START.npy T_END ACCURACY METHOD REFERENCE.npy

Velocity feedback with p = 2, q = 1 and gamma = 2. Writes [x, y] at T_END, from a run on the
eigenvalues at rtol = 1e-13, to REFERENCE.npy. Prints the seconds, the error, the rtol and the
number of evaluations of the fastest run whose relative error in [x, y] is at most ACCURACY.
"""

import sys
import time

import numpy as np
from scipy.integrate import solve_ivp

start = np.load(sys.argv[1])
t_end, accuracy, method = float(sys.argv[2]), float(sys.argv[3]), sys.argv[4]
n = len(start)


def scalar_gradient(d):
    return d - (d + np.sqrt(d * d + 4 * 1.2)) / (2 * 1.2)


def matrix_gradient(y):
    d, q = np.linalg.eigh(y.reshape(n, n))
    return ((q * scalar_gradient(d)) @ q.T).ravel()


def integrate(gradient, y0, method, rtol):
    size = len(y0)

    def rates(_, z):
        x, y, tau = z[:size], z[size:-1], z[-1]
        g = gradient(y)
        tau_dot = np.linalg.norm(g) ** (-1 / 3)
        return np.concatenate([2 * tau_dot / tau * (y - x), -tau_dot * g, [tau_dot]])

    z0 = np.concatenate([y0, y0, [1.0]])
    run = solve_ivp(rates, (1, t_end), z0, method, [t_end], rtol=rtol, atol=rtol / 10)
    return run.y[:size, -1], run.y[size:-1, -1], run.nfev


values, vectors = np.linalg.eigh(start)
exact = integrate(scalar_gradient, values, "DOP853", 1e-13)[:2]
reference = np.hstack([(vectors * d) @ vectors.T for d in exact])
np.save(sys.argv[5], reference)

for power in range(4, 25):
    rtol, seconds = 10 ** (-power / 2), np.inf
    for _ in range(3):
        began = time.perf_counter()
        x, y, evaluations = integrate(matrix_gradient, start.ravel(), method, rtol)
        seconds = min(seconds, time.perf_counter() - began)
        answer = np.hstack([x.reshape(n, n), y.reshape(n, n)])
        error = np.linalg.norm(answer - reference) / np.linalg.norm(reference)
        if error > accuracy:
            break
    else:
        print(seconds, error, rtol, evaluations)
        break
