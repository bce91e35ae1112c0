"""Usage: glasso.py S.csv alpha. Prints scikit-learn's seconds and objective; 1e999 if it gives up."""
import sys
import time
import warnings

import numpy as np
from sklearn.covariance import graphical_lasso

S, alpha = np.loadtxt(sys.argv[1], delimiter=","), float(sys.argv[2])
warnings.simplefilter("ignore")
began = time.perf_counter()
try:
    X = graphical_lasso(S, alpha)[1]
except FloatingPointError:
    print(time.perf_counter() - began, "1e999")
else:
    seconds = time.perf_counter() - began
    penalty = alpha * (np.abs(X).sum() - np.trace(X))
    print(seconds, -np.linalg.slogdet(X)[1] + (S * X).sum() + penalty)
