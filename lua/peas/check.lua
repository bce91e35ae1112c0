--- peas.check: whether a function's value, prox and gradient agree with each other.
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local complex = require "peas.fn.complex"
local expression = require "peas.expression"
local points = require "peas.problem.point"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local problem = require "peas.problem"

--- The error that a prox point may have, as a share of the norms of it and of its argument.
local ACCURACY = 1e-10

---@class peas.Probe
---@field f peas.Function
---@field X peas.Matrix
---@field size number the scale of the perturbations
---@field noise fun(): peas.Matrix a seeded direction of norm 1
---@field complain fun(format: string, ...: any)

--- Whether the answer lies so close to a barrier that rounding it to a matrix loses its value.
---@param f peas.Function
---@param sensitivity number the change of the value under the error of the point
---@return boolean
local function is_lost(f, sensitivity)
  return not f.set and not f.finite and sensitivity > 1
end

--- A convex f lies above the plane through (P, f(P)) with the slope (X − P)/step. A nonconvex one
--- need only keep P the best on the prox's own objective. Either way no rival Z may do better.
---@param probe peas.Probe
---@param step number
---@param P peas.Matrix
---@param value number
---@param others peas.Matrix[] other points of the domain
local function check_rivals(probe, step, P, value, others)
  local f, residual = probe.f, probe.X - P
  local directions = {
    residual,
    -residual,
    P,
    -P,
    probe.size * probe.noise(),
    probe.size * probe.noise():hadamard(P:abs():greater(0)),
  }
  for _, other in ipairs(others) do
    directions[#directions + 1] = other - P
  end
  for _, direction in ipairs(directions) do
    for _, length in ipairs { 1, 1e-2, 1e-4 } do
      local Z = P + length * direction
      local move, rival = Z - P, f(Z)
      local gain = (residual / step):dot(move)
        - (f.convex and 0 or move:norm() / step * move:norm() / 2)
      local noise = ACCURACY * (probe.size + P:norm() + Z:norm())
      local allowed = 1e-9 * (math.abs(value) + math.abs(rival))
        + noise / step * (residual:norm() + move:norm())
      if value + gain - rival > allowed + 1e-300 then
        return probe.complain(
          "at step %g the prox is not the minimiser: a point %.3g away is better by %.3g",
          step,
          move:norm(),
          value + gain - rival
        )
      end
    end
  end
end

---@param probe peas.Probe
---@param step number
local function check_prox(probe, step)
  local f, X = probe.f, probe.X
  local P, claimed = f:prox(X, step)
  local value, noise = f(P), ACCURACY * (X:norm() + P:norm())
  local sensitivity = noise / step * ((X - P):norm() + noise)
  local nudge = noise * probe.noise()
  for _, near in ipairs { P + nudge, P - nudge } do
    local wobble = math.abs(f(near) - value)
    sensitivity = sensitivity + (wobble < math.huge and wobble or 0)
  end
  if claimed == math.huge or (value == math.huge and not is_lost(f, sensitivity)) then
    return probe.complain("at step %g the prox lands outside the domain: its value is +inf", step)
  elseif
    math.abs(value - claimed)
      > 1e-9 * math.abs(claimed) + sensitivity + (claimed == 0 and 1e-4 * noise or 0) + 1e-300
    and value < math.huge
  then
    probe.complain(
      "at step %g the prox gives the value %.12g, but f there is %.12g",
      step,
      claimed,
      value
    )
  end
  local others = {}
  for i, length in ipairs { 1, 1e-2 } do
    local apart = length * probe.size * probe.noise()
    others[i] = f:prox(X + apart, step)
    -- Firm nonexpansiveness: 2 prox − I moves no two points further apart.
    local reflected = (2 * (others[i] - P) - apart):norm()
    if f.convex and reflected > apart:norm() * (1 + 1e-9) + 4 * noise then
      probe.complain(
        "at step %g the prox is not firmly nonexpansive, as a convex function's is",
        step
      )
    end
  end
  check_rivals(probe, step, P, claimed, others)
end

--- Central differences at several widths, of which one must be clear of both errors.
---@param probe peas.Probe
---@param X peas.Matrix
local function check_gradient(probe, X)
  local f = probe.f
  local inside, G = pcall(f.grad, f, X)
  if not inside then
    return f.smooth and error(G, 0)
  end
  -- What rounding of X does to the gradient is no error of its own.
  local nudge = 1e-13 * probe.size * probe.noise()
  local noise = f.smooth and (f:grad(X + nudge) - G):norm() + (f:grad(X - nudge) - G):norm() or 0
  local uphill = G:norm() > 0 and G / G:norm() or nil
  for _, direction in ipairs { probe.noise(), probe.noise(), uphill } do
    direction = f.symmetric and direction:sym() or direction
    local slope, best, measured = G:dot(direction), math.huge, nil
    for power = 3, 9 do
      local width = 10 ^ -power * math.max(probe.size, X:norm())
      local ahead, behind = f(X + width * direction), f(X - width * direction)
      local rounding = (1e-13 * (math.abs(ahead) + math.abs(behind)) + 1e-300) / width
      local secant = (ahead - behind) / (2 * width)
      -- A kink of the gradient within the width shows as a second difference.
      local bend = power >= 6 and math.abs(ahead + behind - 2 * f(X)) / width or 0
      local excess = math.abs(secant - slope) - 1e-6 * G:norm() - noise - rounding - bend
      if excess < best then
        best, measured = excess, secant
      end
    end
    if measured and best > 0 then
      return probe.complain(
        "the gradient gives the slope %.9g where the values give %.9g",
        slope,
        measured
      )
    end
  end
end

---@class peas.CheckOptions
---@field steps? number[] for the prox; 0.1, 1 and 10 by default
---@field seed? integer

local checks = { steps = arguments.table, seed = arguments.integer(0) }

--- Tests f around X with seeded perturbations: that the prox lands in the domain, minimises its own
--- objective and is firmly nonexpansive, and that the gradient matches differences of the value.
---@param f peas.Function|peas.Problem
---@param X peas.Point
---@param options? peas.CheckOptions
---@return boolean agree
---@return string report a line for each disagreement
return function(f, X, options)
  local variables = problem.is(f) and f.unknowns or nil
  f = variables and problem.plain(f) or node.check(f, "check: f")
  X = variables and points.pack(variables, X, "check: X")
    or arguments.any_finite_matrix(X, "check: X")
  local field = complex.field_for(f, X)
  f, X = complex.on_arrays(f, X, field), arrays.of(X, field)
  options = arguments.options(options, checks, "check")
  local seed, complaints = (options.seed or 1) * 1000, {}
  local probe = { f = f, X = X, size = X:norm() > 0 and X:norm() or 1 }
  function probe.noise()
    seed = seed + 1
    local direction = matrix.randn(X.rows, X.cols, seed)
    direction = variables and points.pack(variables, expression.unpack(variables, direction), "X")
      or X.symmetric and direction:sym()
      or direction
    return direction / direction:norm()
  end
  function probe.complain(format, ...)
    complaints[#complaints + 1] = format:format(...)
  end

  local steps, inside = options.steps or { 0.1, 1, 10 }, X
  for _, step in ipairs(f.has_prox and steps or {}) do
    check_prox(probe, arguments.positive(step, "check: each step"))
    inside = f(inside) == math.huge and f:prox(X, step) or inside
  end
  if f(inside) == math.huge and not f.has_prox then
    probe.complain("X is outside the domain, so the gradient cannot be checked there")
  elseif f.has_grad and f(inside) < math.huge then
    check_gradient(probe, inside)
  end
  return #complaints == 0, #complaints == 0 and "all checks pass" or table.concat(complaints, "\n")
end
