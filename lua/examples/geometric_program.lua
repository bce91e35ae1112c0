-- A geometric program: the box of the largest volume with a limited area of its walls and of its
-- floor. In the logarithms of the sides, a sum of products is a bound on log_sum_exp.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local wall_area, floor_area = 200, 36
local logs = peas.variable(3) -- of the height, the width and the depth
local walls = matrix.new { { 1, 1, 0 }, { 1, 0, 1 } } * logs + math.log(2)
local run = peas.solve(
  -logs:sum()
    + fn.log_sum_exp():at(walls):leq(math.log(wall_area))
    + logs:slice(2, 3, 1, 1):sum():leq(math.log(floor_area))
)

local sides = run.x:map(math.exp)
print(("%.4f high, %.4f wide and %.4f deep"):format(sides[1], sides[2], sides[3]))
return run, sides
