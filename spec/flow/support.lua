-- Problems and an integrator that owes nothing to peas.flow.
local assert = require "luassert"
local peas = require "peas"
local matrix, fn = peas.matrix, peas.fn

local support = {}

-- (x₁⁴ + 5 x₂⁴)/4
function support.quartic_gradient(x)
  return matrix.new { x[1] ^ 3, 5 * x[2] ^ 3 }
end
function support.quartic_hessian(x)
  return matrix.diag { 3 * x[1] ^ 2, 15 * x[2] ^ 2 }
end
support.quartic = fn.custom {
  value = function(x)
    return (x[1] ^ 4 + 5 * x[2] ^ 4) / 4
  end,
  grad = support.quartic_gradient,
}
support.start = matrix.new { 1, -0.5 }
support.half_square = fn.frobenius_sq(0.5)

-- Asserts a relative error, of numbers or of matrices.
function support.near(expected, actual, tolerance)
  local miss = type(expected) == "number" and math.abs(actual / expected - 1)
    or (actual - expected):norm() / expected:norm()
  assert(miss <= tolerance, ("relative error %g: %s for %s"):format(miss, actual, expected))
end

-- The classical Runge–Kutta method on a list of numbers and matrices.
function support.runge_kutta(rates, state, from, to)
  local STEPS = 1500
  local h = (to - from) / STEPS
  local function moved(by, slope)
    local there = {}
    for i, part in ipairs(state) do
      there[i] = part + by * slope[i]
    end
    return there
  end
  for step = 0, STEPS - 1 do
    local t = from + step * h
    local a = { rates(t, table.unpack(state)) }
    local b = { rates(t + h / 2, table.unpack(moved(h / 2, a))) }
    local c = { rates(t + h / 2, table.unpack(moved(h / 2, b))) }
    local d = { rates(t + h, table.unpack(moved(h, c))) }
    for i = 1, #state do
      a[i] = a[i] + 2 * b[i] + 2 * c[i] + d[i]
    end
    state = moved(h / 6, a)
  end
  return table.unpack(state)
end

return support
