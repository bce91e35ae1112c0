"""Correlates the first columns of a table: ranks.py TABLE.npy METHOD COLUMNS.

Prints the seconds, and the sum of the matrix.
"""
import sys
import time
from itertools import combinations

import numpy as np
from scipy import stats

X, method = np.load(sys.argv[1])[:, : int(sys.argv[3])], sys.argv[2]
began = time.perf_counter()
if method == "pearson":
    total = np.corrcoef(X, rowvar=False).sum()
elif method == "spearman":
    total = stats.spearmanr(X)[0].sum()
else:
    total = X.shape[1] + 2 * sum(stats.kendalltau(x, y)[0] for x, y in combinations(X.T, 2))
print(time.perf_counter() - began, repr(float(total)))
