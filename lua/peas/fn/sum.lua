--- Simplifies a sum, so that it has an exact prox wherever one is cheap. The result keeps its
--- addends and is simplified afresh when it grows, so their order does not matter.
local coefficient = require "peas.fn.coefficient"
local node = require "peas.fn.node"
local reduce = require "peas.fn.reduce"
local separable = require "peas.fn.separable"

local sum

--- Removes from the list, and returns, the functions that pass.
---@param list peas.Function[]
---@param passes fun(f: peas.Function): any
---@return peas.Function[]
local function take(list, passes)
  local taken = {}
  for i = #list, 1, -1 do
    if passes(list[i]) then
      table.insert(taken, 1, table.remove(list, i))
    end
  end
  return taken
end

--- Spectral terms become one lift of the sum of their vector functions. On symmetric matrices the
--- singular values are the eigenvalues' sizes, so an eigenvalue function absorbs them all.
---@param list peas.Function[]
local function merge_spectral(list)
  local kind, free_skew
  for _, f in ipairs(list) do
    if f.kind == "eigenvalues" and not f.free_skew then
      kind, free_skew = "eigenvalues", false
    elseif f.family == "singular_values" and free_skew ~= false then
      kind, free_skew = "singular_values", nil
    elseif f.kind == "eigenvalues" and not kind then
      kind, free_skew = "eigenvalues", true
    end
  end
  local merged = take(list, function(f)
    if free_skew then
      return f.kind == "eigenvalues"
    end
    return kind and f.family and (kind == "eigenvalues" or f.family == kind or f.family == "radial")
  end)
  if #merged > 1 then
    for i, f in ipairs(merged) do
      merged[i] = reduce(f, false)
    end
    merged = { node.new(kind, { inner = sum(merged), free_skew = free_skew }) }
  end
  list[#list + 1] = merged[1]
end

---@param list peas.Function[]
---@return peas.Function?
local function merge_separable(list)
  local merged = list[1]
  for i = 2, #list do
    merged = separable.add(merged, list[i])
  end
  return merged
end

--- A Euclidean norm or ball after a homogeneous function only shrinks that function's prox.
---@param list peas.Function[]
local function chain_groups(list)
  for j, g in ipairs(list) do
    for i, f in ipairs(g.kind == "groups" and list or {}) do
      if i ~= j and f.homogeneous and f.exact and (separable.is(f) or not g.by_columns) then
        list[i] = node.new("chain", { inner = f, second = g, by_columns = g.by_columns })
        table.remove(list, j)
        return chain_groups(list)
      end
    end
  end
end

--- Folds a linear or evenly weighted quadratic term into the neighbour that takes it best.
---@param list peas.Function[]
---@param quadratic table
local function fold(list, quadratic)
  local at = #list
  for i = #list - 1, 1, -1 do
    if not separable.is(list[at]) and (separable.is(list[i]) or not list[at].has_prox) then
      at = i
    end
  end
  if at == 0 then
    list[1] = quadratic
  elseif separable.is(list[at]) then
    list[at] = separable.add(list[at], quadratic)
  else
    list[at] = node.new("tilt", {
      inner = list[at],
      second = quadratic,
      curvature = quadratic.curvature,
      pull = coefficient.collapse(quadratic.curvature * quadratic.centre - quadratic.slope),
    })
  end
end

--- The methods report the last term's prox point. It should be the one whose structure rounding
--- would spoil: an entrywise term's zeros and bounds, then a constraint, then a low rank.
---@param list peas.Function[]
---@return peas.Function[]
local function in_order(list)
  local ordered = {}
  for place = 1, 5 do
    for _, f in ipairs(list) do
      local entrywise = separable.is(f.kind == "transform" and f.inner or f)
      local own = f.has_grad and 1 or (entrywise and 4 or 2) + (f.finite and 0 or 1)
      ordered[#ordered + 1] = own == place and f or nil
    end
  end
  return ordered
end

---@param functions peas.Function[]
---@return peas.Function
function sum(functions)
  local addends, formulas, symmetric, rows, cols = {}, {}, false, nil, nil
  for i, f in ipairs(functions) do
    local own = f.addends or { f }
    table.move(own, 1, #own, #addends + 1, addends)
    formulas[i], symmetric = f.formula, symmetric or f.symmetric
    rows, cols = coefficient.shape("f + g", { rows = rows, cols = cols }, f)
  end
  local list = table.move(addends, 1, #addends, 1, {})
  merge_spectral(list)
  for i, f in ipairs(symmetric and list or {}) do
    list[i] = separable.is(f) and separable.symmetrized(f) or f
  end
  local quadratic = merge_separable(take(list, separable.folds))
  local entrywise = merge_separable(take(list, separable.is))
  list[#list + 1] = entrywise
  chain_groups(list)
  if quadratic then
    fold(list, quadratic)
  end
  local f = #list == 1 and list[1] or node.new("sum", { terms = in_order(list) })
  f = node.named(f, "%s", (table.concat(formulas, " + "):gsub(" %+ %-", " - ")))
  f.addends, f.primal, f.rows, f.cols = addends, nil, rows, cols
  return f
end

return sum
