-- A spectral objective of your own: Stein's loss to the identity, Σ (λ − log λ − 1) over the
-- eigenvalues, as the penalty in shrinking a singular sample covariance.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local stein = fn.of_eigenvalues(fn.scalar {
  name = "stein",
  lower = 0,
  value = function(x)
    return x - math.log(x) - 1
  end,
  derivative = function(x)
    return 1 - 1 / x
  end,
})

local S = peas.models.covariance(matrix.randn(10, 30, 1))
assert(peas.check(stein, S))

local f = 0.5 * stein + fn.distance_sq(S)
local run = peas.solve(f, S)
print(f)
print(run)
print(("smallest eigenvalue: %.6f"):format(run.x:eigenvalues()[1]))
