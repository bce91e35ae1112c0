"""Peers of the interior-point method. Each prints its seconds and its minimum.

Usage: programs.py highs FOLDER          a linear program, by SciPy's highs-ipm
       programs.py trend Y.npy WEIGHT    the l1 trend filter, by cvxopt's qp
       programs.py dual Y.npy WEIGHT     the same, by qp on its dual
       programs.py design A.npy          the D-optimal design, by a plain primal-dual method
"""
import sys
import time

import cvxopt
import numpy as np
import scipy.io
import scipy.optimize
import scipy.sparse as sparse


def highs(folder):
    a = scipy.io.mmread(folder + "/A.mtx").tocsr()
    cost, *bounds = np.loadtxt(folder + "/variables.csv", delimiter=",", skiprows=1).T
    least, most = np.loadtxt(folder + "/rows.csv", delimiter=",", skiprows=1).T
    equal = least == most
    above, below = ~equal & np.isfinite(most), ~equal & np.isfinite(least)
    rows = sparse.vstack([a[above], -a[below]]), np.r_[most[above], -least[below]]
    data = cost, *rows, a[equal], most[equal], np.transpose(bounds)
    return lambda: scipy.optimize.linprog(*data, method="highs-ipm").fun


def qp(p, q, g, h, finish):
    p, g = (cvxopt.spmatrix(a.data, a.row.tolist(), a.col.tolist(), a.shape) for a in (p.tocoo(), g.tocoo()))
    data = p, cvxopt.matrix(q), g, cvxopt.matrix(h)
    return lambda: finish(cvxopt.solvers.qp(*data, options={"show_progress": False})["primal objective"])


def differences(path):
    y = np.load(path).ravel()
    return y, sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (y.size - 2, y.size)), sparse.eye(y.size - 2)


def trend(path, weight):
    """In the residual r = x - y and the bounds t on the differences."""
    y, d, eye = differences(path)
    p = sparse.block_diag([sparse.eye(y.size), 0 * eye])
    q = np.r_[0 * y, np.full(y.size - 2, float(weight))]
    return qp(p, q, sparse.bmat([[d, -eye], [-d, -eye]]), np.r_[-(d @ y), d @ y], lambda value: value)


def dual(path, weight):
    y, d, eye = differences(path)
    bounds = np.full(2 * d.shape[0], float(weight))
    return qp(d @ d.T, -(d @ y), sparse.vstack([eye, -eye]), bounds, lambda value: -value)


def design(path):
    """Minimises -log det Aᵀ diag(w) A + n sum(w) over w >= 0, whose answer sums to 1."""
    a = np.load(path)
    m, n = a.shape

    def solve():
        w, z = np.full(m, 1 / m), np.full(m, float(n))
        while True:
            factor = np.linalg.cholesky(a.T @ (w[:, None] * a))
            b = np.linalg.solve(factor, a.T)
            kernel = b.T @ b
            gradient = n - kernel.diagonal()
            if w @ z < 1e-7 and np.abs(gradient - z).max() < 1e-7 * n:
                return -2 * np.log(factor.diagonal()).sum() + n * np.log(w.sum())
            mu = 0.1 * (w @ z) / m
            dw = np.linalg.solve(kernel * kernel + np.diag(z / w), mu / w - gradient)
            dz = mu / w - z - z / w * dw
            length = 1 / max(1, -(dw / w).min() / 0.99, -(dz / z).min() / 0.99)
            w, z = w + length * dw, z + length * dz

    return solve


def main(name, *words):
    solve, times = {"highs": highs, "trend": trend, "dual": dual, "design": design}[name](*words), []
    while len(times) < 3 and sum(times) < 2:
        began = time.perf_counter()
        value = solve()
        times.append(time.perf_counter() - began)
    print(min(times), value)


main(*sys.argv[1:])
