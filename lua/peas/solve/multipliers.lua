--- The multiplier of a term as the user wrote it, from those of the stated terms.
local arguments = require "peas.arguments"
local core = require "peas.core"
local expression = require "peas.expression"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local problem = require "peas.problem"
local separable = require "peas.fn.kinds.separable"
local statement = require "peas.fn.statement"

local multipliers = {}

--- Subgradients of the functions at x that add up to u, which is one of their sum. They are the
--- multipliers of the prox of that sum, unmerged, at the point that it sends to x.
---@param functions peas.Function[]
---@param x peas.Matrix
---@param u peas.Matrix
---@return peas.Matrix[]
local function share_out(functions, x, u)
  local step = x:norm() > 0 and u:norm() > 0 and x:norm() / u:norm() or 1
  local v = expression.variable(x.rows, x.cols)
  local stated = statement.over { v }
  statement.add(stated, separable.new { curvature = 1 / step, centre = x + step * u }, v, 0)
  for i, g in ipairs(functions) do
    statement.add(stated, g, v, i)
  end
  local result = core.solve(statement.settings(stated, { tol = 1e-12, keep_pairs = true }), x)
  return table.move(result.multipliers, 2, #functions + 1, 1, {})
end

--- What each addend of a merged term has of its subgradient u at x.
---@param members peas.Function[]
---@param x peas.Matrix
---@param u peas.Matrix
---@param symmetric boolean
---@return table<peas.Function, peas.Matrix>
local function split(members, x, u, symmetric)
  local shares, rough = {}, {}
  for i, g in ipairs(members) do
    if g.smooth and (#rough > 0 or i < #members) then
      shares[g] = symmetric and g:grad(x):sym() or g:grad(x)
      u = u - shares[g]
    else
      rough[#rough + 1] = g
    end
  end
  for i, share in ipairs(rough[2] and share_out(rough, x, u) or { u }) do
    shares[rough[i]] = share
  end
  return shares
end

--- In a proof of infeasibility, the first constraint of a merged term speaks for all.
---@param members peas.Function[]
---@param y peas.Matrix
---@return table<peas.Function, peas.Matrix>
local function split_proof(members, y)
  local shares, given = {}, false
  for _, g in ipairs(members) do
    shares[g], given = (given or g.finite) and 0 * y or y, given or not g.finite
  end
  return shares
end

--- The multiplier of a part that stayed behind its map, and was unfolded there.
---@param form peas.Form
---@param part peas.Part
---@param look peas.Look
---@return peas.Matrix?
local function behind_map(form, part, look)
  local w = expression.variable(part.e.rows, part.e.cols)
  local inner, total = {}, nil
  node.unfold(part.g, w, function(_, e)
    inner[#inner + 1] = e
  end)
  for place, term in ipairs(form.statement.terms) do
    local u = term.part == part and inner[1] and look("multiplier", place)
    if u then
      u = expression.adjoint(table.remove(inner, 1), u / (term.factor or 1))[w]
      total = total and total + u or u
    end
  end
  return total
end

--- The multiplier of a part; with `proof`, its share of a proof of infeasibility.
---@param form peas.Form
---@param part peas.Part
---@param look peas.Look
---@param proof? boolean
---@return peas.Matrix?
function multipliers.of_part(form, part, look, proof)
  local resolved = problem.resolved(form.problem)
  local placement, e = resolved.placements[part], part.e
  if placement.slope then
    return matrix.zeros(e.rows, e.cols) + (proof and 0 or placement.slope)
  elseif placement.mapped and not form.single then
    local u = behind_map(form, part, look)
    return u and core.mark_symmetric(u)
  end
  local v, total = placement.variable or e.variables[1], nil
  for _, addend in ipairs(placement.addends or { placement.mapped }) do
    local i = resolved.holders[addend]
    local u, members = form:subgradient(i, look, v), resolved.members[i]
    if not u then
      return nil
    end
    local shares = proof and split_proof(members, u)
      or split(members, form:point(i, look, v), u, v.symmetric or resolved.f.symmetric)
    total = total and total + shares[addend] or shares[addend]
  end
  if placement.mapped then
    return expression.value(expression.linear_part(e), { [v] = total }) / placement.mapped.frame
  end
  return core.mark_symmetric(total / placement.factor)
end

--- The part of the form's problem that a term stands for.
---@param form peas.Form
---@param term any
---@return peas.Part
function multipliers.find(form, term)
  if not problem.is(term) or term.parts[2] or not term.parts[1].e then
    arguments.fail(
      "multiplier needs one term, as `at` or `equals` made it, got %s",
      problem.is(term) and "a sum" or arguments.describe(term)
    )
  end
  for _, part in ipairs(form.problem and form.problem.parts or {}) do
    if part.key == term.parts[1].key then
      return part
    end
  end
  return arguments.fail(
    "multiplier: %s is not a term of this problem; keep the term in a variable, and add that",
    term
  )
end

return multipliers
