-- The ℓ₁ trend filter: a penalty on second differences fits a line with few kinks to a series.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local series, weight = matrix.randn(120, 1, 1), 50
for i = 1, #series do
  series:set(i, 1, series[i] + (math.abs(i - 40) - math.abs(i - 80) * 1.5) / 4)
end

local trend = peas.variable(#series)
local kinks = fn.l1(weight):at(trend:diff():diff())
local run = peas.solve(fn.distance_sq(series) + kinks)

print(("%d kinks"):format(run.x:diff():diff():abs():greater(1e-6):sum()))
return run, series, weight, run:multiplier(kinks)
