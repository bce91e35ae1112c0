-- The least value of a polynomial p is the largest t for which p − t is a sum of squares. That is
-- so if p(x) − t = zᵀ Q z for z = (1, x, x², x³) and some Q ⪰ 0.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local p = matrix.new { 2, 1, 3, 0, -4, 0, 1 } -- 2 + x + 3x² − 4x⁴ + x⁶
local powers = matrix.eye(#p)

local Q, t = peas.variable(4, "symmetric"), peas.variable(1)
local f = -t + fn.psd():at(Q)
for k = 1, #p do
  local antidiagonal = matrix.hankel(powers:slice(1, #p, k, k))
  f = f + Q:dot(antidiagonal):equals(k == 1 and p[k] - t or p[k])
end
local run = peas.solve(f)

print(("the least value is %.6f"):format(-run.value))
return run, p
