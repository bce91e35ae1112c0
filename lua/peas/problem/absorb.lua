--- The reduction that lets a function take in its map, where that leaves functions of variables.
local calculus = require "peas.fn.calculus"
local core = require "peas.core"
local expression = require "peas.expression"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

--- g(c v + b) is a function h of v, and each addend of h becomes a term. Their multipliers add up
--- to c times that of g.
---@param g peas.Function
---@param e peas.Expression
---@param terms peas.Term[] gets the new terms
---@return function inverse
local function change_variable(g, e, terms)
  local constant, v, c = e.constant, expression.identity_of(e)
  local h = (constant or c ~= 1) and calculus.move(g, c, constant and -constant / c or 0) or g
  local first = #terms + 1
  for _, addend in ipairs(h.addends or { h }) do
    addend = v.symmetric and separable.is(addend) and separable.symmetrized(addend) or addend
    -- A copy, since one function may stand in several terms, and each has its own multiplier.
    terms[#terms + 1] = { g = node.named(addend, "%s", addend.formula), e = v, direct = true }
  end
  local last = #terms
  return function(solution)
    local total
    for i = first, last do
      local u = solution:multiplier(terms[i])
      if not u then
        return nil
      end
      total = total and total + u or u
    end
    return core.mark_symmetric(total / c)
  end
end

--- A linear function of e is one of each variable. Its multiplier is its slope.
---@param g table
---@param e peas.Expression
---@param terms peas.Term[] gets the new terms
---@return function inverse
local function pull_back(g, e, terms)
  local C = g.slope + core.zeros(e.rows, e.cols)
  local constant, slopes = g(e.constant or 0 * C), expression.adjoint(e, C)
  for k, v in ipairs(e.unknowns) do
    local h = separable.new { slope = slopes[v], constant = k == 1 and constant or 0 }
    terms[#terms + 1] = { g = h, e = v, direct = true }
  end
  return function(solution)
    return core.zeros(e.rows, e.cols) + (solution.proof and 0 or g.slope)
  end
end

---@type peas.Reduction
return function(terms, inverses, variables)
  local absorbed = {}
  for _, term in ipairs(terms) do
    local g, e = term.g, term.e or variables[1]
    if expression.identity_of(e) and not term.apart then
      inverses[term] = change_variable(g, e, absorbed)
    elseif separable.is_affine(g) then
      inverses[term] = pull_back(g, e, absorbed)
    else
      absorbed[#absorbed + 1] = term
    end
  end
  return absorbed
end
