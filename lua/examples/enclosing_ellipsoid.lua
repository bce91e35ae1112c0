-- The ellipsoid {x : ‖A x + b‖ ≤ 1} of least volume around some points. The multipliers say which
-- points hold it in place.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local A, b = peas.variable(2, "symmetric"), peas.variable(2)
local f, points, inside = fn.neg_logdet():at(A), {}, {}
for i = 1, 40 do
  points[i] = matrix.new { { 2, 1 }, { 0, 1 } } * matrix.randn(2, 1, i) + 3
  inside[i] = fn.l2_ball(1):at(A * points[i] + b)
  f = f + inside[i]
end
local run = peas.solve(f)

local weights = matrix.zeros(#points, 1)
for i, term in ipairs(inside) do
  weights:set(i, 1, run:multiplier(term):norm())
end
print(
  ("area %.4f, on %d points"):format(math.pi * math.exp(run.value), weights:greater(1e-6):sum())
)
return run, points, weights, run.x[A], run.x[b]
