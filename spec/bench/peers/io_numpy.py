"""Usage: io_numpy.py ACTION FILE [FORMAT]

make     writes a 2000x2000 matrix in the given printf format
loadtxt  prints the least seconds to read FILE, and the first and last entries
savetxt  prints the seconds to write FILE's matrix again with every bit
"""
import sys
import timeit

import numpy as np

action, path = sys.argv[1:3]
if action == "make":
    np.savetxt(path, 100 * np.random.default_rng(1).standard_normal((2000, 2000)), sys.argv[3], ",")
    print(0)
elif action == "loadtxt":
    results = []
    read = lambda: results.append(np.loadtxt(path, delimiter=",")[[0, -1], [0, -1]])
    print(min(timeit.repeat(read, number=1, repeat=3)), *map(float, results[0]))
else:
    X = np.loadtxt(path, delimiter=",")
    print(timeit.timeit(lambda: np.savetxt(path + ".out", X, "%.17g", ","), number=1))
