--- A lower bound on the minimum of a convex problem, from a dual feasible point.
---
--- Each term lies above an affine function, and those add up to c + ⟨r, x⟩. If every variable lies
--- in a cone with the identity E, then ⟨r, x⟩ ≥ λ ⟨E, x⟩ for the least eigenvalue or entry λ of r.
--- The same argument, on a rough solve that maximises ⟨E, x⟩, bounds that over the feasible set.
local arrays = require "peas.matrix.arrays"
local calculus = require "peas.fn.calculus"
local complex = require "peas.fn.complex"
local core = require "peas.core"
local expression = require "peas.expression"
local fn = require "peas.fn"
local merged = require "peas.merged"
local statement = require "peas.problem.statement"

--- A prox at this multiple of the natural step hardly changes the multiplier.
local LONG = 1e4
local EPSILON = 2 ^ -52

--- An affine function c + ⟨u, ·⟩ below g, for a point and a multiplier that are nearly a pair.
---@param g peas.Function
---@param z peas.Matrix
---@param u peas.Matrix
---@return number? c nothing if only an inner solve would give it
---@return peas.Matrix? u
local function minorant(g, z, u)
  local value = g.has_grad and (g.smooth or not g.exact) and g(z)
  if value and value < math.huge then
    u = g:grad(z)
  elseif not g.exact then
    return nil
  else
    local step = LONG * (z:norm() + 1) / (u:norm() + 1)
    local input = z + step * u
    z, value = g:prox(input, step)
    u = (input - z) / step
    value = value - 4 * EPSILON * input:norm() * u:norm()
  end
  return value - u:dot(z), u
end

---@param v peas.Expression
---@param cone string
---@return peas.Matrix
local function identity(v, cone)
  return cone == "entries" and core.ones(v.rows, v.cols) or core.eye(v.rows)
end

--- Returns c and min(λ, 0).
---@param stated peas.Statement
---@param found peas.LoopResult
---@param cones table<peas.Expression, string>
---@param lift? table<peas.Expression, peas.Matrix> moves the points of the logarithms
---@return number?
---@return number?
local function dual_point(stated, found, cones, lift)
  local total, r, least = 0, {}, 0
  for place, term in ipairs(stated.terms) do
    local g = term.g
    -- The slack of a variable's own cone belongs into r.
    if not (term.variable and g.set and g.cone == cones[term.argument] and g.homogeneous) then
      local z = found.points[place]
      z = lift and g.dear_prox and z + expression.value(term.argument, lift) or z
      local c, u = minorant(g, z, found.multipliers[place])
      if not c then
        return nil
      end
      total = total + c
      for v, share in pairs(expression.adjoint(term.argument, u)) do
        r[v] = (r[v] or 0) + share
      end
    end
  end
  for v, slope in pairs(r) do
    slope = cones[v] == "entries" and slope or arrays.matrix(slope, v.field):sym():eigenvalues()
    least = math.min(least, slope:min())
  end
  return total, least
end

--- A bound on ⟨E, x⟩ over the feasible set.
---@param stated peas.Statement
---@param cones table<peas.Expression, string>
---@param start peas.Matrix
---@return number?
local function largest_mass(stated, cones, start)
  local terms = {}
  for _, term in ipairs(stated.terms) do
    local constrains = term.g.exact and not term.g.finite
    terms[#terms + 1] = constrains and merged(term, { g = calculus.domain(term.g) }) or nil
  end
  for k, v in ipairs(stated.unknowns) do
    local cone = cones[v] == "entries" and fn.nonnegative()
      or complex.on_arrays(fn.psd(), v, v.field)
    for _, g in ipairs { cone, fn.linear(-identity(v, cones[v])) } do
      terms[#terms + 1] = { g = g, rows = v.rows, cols = v.cols, variable = k, argument = v }
    end
  end
  stated = merged(stated, { terms = terms })
  local found = core.solve(statement.settings(stated, { tol = 1e-4, keep_pairs = true }), start)
  if found.multipliers and not found.reason then
    local c, least = dual_point(stated, found, cones)
    return c and least > -1 and -c / (1 + least) or nil
  end
end

--- The bound, or nothing if a variable has no cone or may grow without end.
---@param stated peas.Statement
---@param found {points: peas.Matrix[], multipliers: peas.Matrix[], x: peas.Matrix}
---@return number?
return function(stated, found)
  local cones, has_logarithm = {}, false
  for _, term in ipairs(stated.terms) do
    cones[term.argument] = cones[term.argument] or term.g.cone
    has_logarithm = has_logarithm or term.g.dear_prox
  end
  for _, v in ipairs(stated.unknowns) do
    if not cones[v] or v.field == "interleaved" then
      return nil
    end
  end
  local mass, best = largest_mass(stated, cones, found.x), nil
  if not mass then
    return nil
  end
  -- A logarithm is ill determined on tiny eigenvalues, and a tangent a little inside may be better.
  for digits = 17, has_logarithm and 3 or 17, -1 do
    local lift = {}
    for _, v in ipairs(stated.unknowns) do
      lift[v] = 10 ^ -digits * mass * identity(v, cones[v])
    end
    local c, least = dual_point(stated, found, cones, lift)
    best = c and math.max(c + least * mass, best or -math.huge) or best
  end
  return best
end
