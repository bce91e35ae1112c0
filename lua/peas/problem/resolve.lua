--- Turns the terms g(e) of a problem into one plain function: of its variable if it has one, and
--- else of all variables one after another. Terms on a variable itself merge as plain functions do,
--- so that nothing is lost by writing a problem with variables.
local add = require "peas.fn.addition"
local calculus = require "peas.fn.calculus"
local expression = require "peas.expression"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

---@class peas.Part a term as the user wrote it
---@field g peas.Function
---@field e? peas.Expression without it, g applies to the one variable
---@field key table stands for the term, also in its multiples

---@class peas.Placement where a part went
---@field variable? peas.Expression it became `addends` of the function of this variable,
---@field addends? peas.Function[]
---@field factor? number which e is this multiple of;
---@field slope? peas.Coefficient or it is linear, with this gradient;
---@field mapped? peas.Function or it stays behind its map

---@class peas.Resolved
---@field f peas.Function
---@field placements table<peas.Part, peas.Placement>
---@field holders table<peas.Function, integer> the place in f.terms of the term with an addend
---@field members peas.Function[][] the addends of each term

--- κ if the map of e, which has one variable, is a tight frame.
---@param e peas.Expression
---@return number?
local function frame_bound(e)
  local v = e.variables[1]
  return expression.frame_bound(
    v.symmetric and expression.substitute(e, v, expression.variable(v.rows, v.cols)) or e
  )
end

--- A linear function of e is one of each variable.
---@param g table
---@param e peas.Expression
---@param own table<peas.Expression, peas.Function[]>
local function pull_back(g, e, own)
  local C = g.slope + matrix.zeros(e.rows, e.cols)
  local constant = g(e.constant or 0 * C)
  local slopes = expression.adjoint(e, C)
  for _, v in ipairs(e.variables) do
    table.insert(own[v], separable.new { slope = slopes[v], constant = constant })
    constant = 0
  end
end

---@param part peas.Part
---@param variables peas.Expression[]
---@param own table<peas.Expression, peas.Function[]> gets the functions of one variable
---@param others peas.Function[] gets the rest
---@param apart boolean whether constraints stay unmerged
---@return peas.Placement
local function place(part, variables, own, others, apart)
  local g, e, only = part.g, part.e or variables[1], not variables[2] and variables[1] or nil
  local v, factor = expression.identity_of(e)
  apart = apart and not g.finite
  if v and not apart then
    local constant, addends = e.constant, {}
    g = (constant or factor ~= 1) and calculus.move(g, factor, constant and -constant / factor or 0)
      or g
    for i, addend in ipairs(g.addends or { g }) do
      addend = v.symmetric and separable.is(addend) and separable.symmetrized(addend) or addend
      addends[i] = node.named(addend, "%s", addend.formula)
      table.insert(own[v], addends[i])
    end
    return { variable = v, addends = addends, factor = factor }
  elseif separable.folds(g) and g.curvature == 0 then
    pull_back(g, e, own)
    return { slope = g.slope }
  end
  local frame = only and g.has_prox and not apart and frame_bound(e) or nil
  local mapped = node.new(
    "precomposition",
    { inner = g, expression = e, argument = only, frame = frame, part = part }
  )
  table.insert(only and own[only] or others, mapped)
  return { mapped = mapped }
end

---@param parts peas.Part[]
---@param variables peas.Expression[]
---@param apart boolean
---@return peas.Resolved
local function resolve(parts, variables, apart)
  local own, terms, resolved = {}, {}, { placements = {}, holders = {}, members = {} }
  local others = {}
  for _, v in ipairs(variables) do
    own[v] = {}
  end
  for _, part in ipairs(parts) do
    resolved.placements[part] = place(part, variables, own, others, apart)
  end
  for _, v in ipairs(variables) do
    if #own[v] > 0 then
      local f, members = add(own[v])
      for i, term in ipairs(f.terms or { f }) do
        terms[#terms + 1] = variables[2]
            and node.new("precomposition", { inner = term, expression = v })
          or term
        resolved.members[#terms] = members[i]
        for _, addend in ipairs(members[i]) do
          resolved.holders[addend] = #terms
        end
      end
      resolved.f = f
    end
  end
  if variables[2] then
    table.move(others, 1, #others, #terms + 1, terms)
    resolved.f = node.new("sum", { terms = terms, over = variables })
  end
  return resolved
end

--- Bounds that exclude each other cannot merge. They stay apart, and a solve proves the problem
--- infeasible, as it does any other.
---@param parts peas.Part[]
---@param variables peas.Expression[]
---@return peas.Resolved
return function(parts, variables)
  local merges, resolved = pcall(resolve, parts, variables, false)
  if merges then
    return resolved
  elseif type(resolved) ~= "string" or not resolved:find(separable.EMPTY_DOMAIN, 1, true) then
    error(resolved, 0)
  end
  return resolve(parts, variables, true)
end
