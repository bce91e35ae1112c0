--- Simplifies a sum, so that it has an exact prox wherever one is cheap. The result keeps its
--- addends and is simplified afresh when it grows, so their order does not matter.
local arguments = require "peas.arguments"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

local addition = {}

--- Notes in the list's `addends` that f is the sum of these functions of the list.
---@param list table
---@param f peas.Function
---@param functions peas.Function[]
---@return peas.Function f
local function merge(list, f, functions)
  local addends = {}
  for _, g in ipairs(functions) do
    local own = list.addends[g] or { g }
    table.move(own, 1, #own, #addends + 1, addends)
  end
  list.addends[f] = addends
  return f
end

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
  local family, free_skew, field
  for _, f in ipairs(list) do
    field = field or f.family and f.layout
  end
  local others = take(list, function(f)
    return field and f.layout ~= field and f.family and f.family ~= "radial"
  end)
  for _, f in ipairs(list) do
    local of_eigenvalues = f.kind == "spectral_lift" and not f.singular
    if of_eigenvalues and not f.free_skew then
      family, free_skew = "eigenvalues", false
    elseif f.family == "singular_values" and free_skew ~= false then
      family, free_skew = "singular_values", nil
    elseif of_eigenvalues and not family then
      family, free_skew = "eigenvalues", true
    end
  end
  local merged = take(list, function(f)
    if free_skew then
      return f.kind == "spectral_lift" and not f.singular
    end
    return family
      and f.family
      and (family == "eigenvalues" or f.family == family or f.family == "radial")
  end)
  if #merged > 1 then
    local reduced = {}
    for i, f in ipairs(merged) do
      reduced[i] = node.reduce(f, false)
    end
    local inner = addition.simplify(reduced)
    local lift = { inner = inner, singular = family == "singular_values", free_skew = free_skew }
    lift.field = field
    merged = { merge(list, node.new("spectral_lift", lift), merged) }
  end
  list[#list + 1] = merged[1]
  table.move(others, 1, #others, #list + 1, list)
end

--- Takes the separable functions that pass from the list, and returns their sum.
---@param list peas.Function[]
---@param passes fun(f: peas.Function): any
---@return peas.Function?
local function merge_separable(list, passes)
  local taken = take(list, passes)
  local merged = taken[1]
  for i = 2, #taken do
    merged = separable.add(merged, taken[i])
  end
  return merged and merge(list, merged, taken)
end

--- A Euclidean norm or ball after a homogeneous function only shrinks that function's prox.
---@param list peas.Function[]
local function chain_groups(list)
  for j, g in ipairs(list) do
    for i, f in ipairs(g.kind == "group_norm" and list or {}) do
      local chains = f.homogeneous and f.has_prox and f.exact and not f.unfolds
      if i ~= j and chains and (separable.is(f) or not g.by_columns) then
        local fields = { inner = f, second = g, by_columns = g.by_columns }
        list[i] = merge(list, node.new("prox_composition", fields), { f, g })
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
  local at, best = 0, 0
  for i, f in ipairs(list) do
    local fitness = separable.is(f) and 4 or f.has_prox and (f.unfolds and 2 or 3) or 1
    at, best = fitness >= best and i or at, math.max(fitness, best)
  end
  local f = list[at]
  if f then
    local tilted = separable.is(f) and separable.add(f, quadratic)
      or node.new("tilt", { inner = f, second = quadratic })
    list[at] = merge(list, tilted, { f, quadratic })
  else
    list[1] = quadratic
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
      local own = f.has_grad and 1 or (f.entrywise and 4 or 2) + (f.finite and 0 or 1)
      ordered[#ordered + 1] = own == place and f or nil
    end
  end
  return ordered
end

--- Raises the error of a shape that differs, with advice where there is some.
---@param functions peas.Function[]
---@return integer? rows
---@return integer? cols
local function common_shape(functions)
  local first
  for _, f in ipairs(functions) do
    if first and f.rows and (f.rows ~= first.rows or f.cols ~= first.cols) then
      local advice = node.advice(f, first.rows, first.cols) .. node.advice(first, f.rows, f.cols)
      local format = "f + g: the shapes differ: %dx%d and %dx%d%s"
      arguments.fail(format, first.rows, first.cols, f.rows, f.cols, advice)
    end
    first = first or f.rows and f
  end
  return first and first.rows, first and first.cols
end

--- The sum, which is `empty` if the bounds of its addends exclude each other.
---@param functions peas.Function[]
---@return peas.Function
---@return peas.Function[][] addends of each of its terms
function addition.simplify(functions)
  local addends, formulas, symmetric = {}, {}, false
  local rows, cols = common_shape(functions)
  for i, f in ipairs(functions) do
    local own = f.addends or { f }
    table.move(own, 1, #own, #addends + 1, addends)
    formulas[i], symmetric = f.formula, symmetric or f.symmetric
  end
  local list = table.move(addends, 1, #addends, 1, { addends = {} })
  merge_spectral(list)
  for i, f in ipairs(symmetric and list or {}) do
    list[i] = separable.is(f) and merge(list, separable.symmetrized(f), { f }) or f
  end
  local quadratic = merge_separable(list, separable.folds)
  local entrywise = merge_separable(list, separable.is)
  list[#list + 1] = entrywise
  chain_groups(list)
  if quadratic then
    fold(list, quadratic)
  end
  local terms, by_term = in_order(list), {}
  for i, term in ipairs(terms) do
    by_term[i] = list.addends[term] or { term }
  end
  local f = #terms == 1 and terms[1] or node.new("sum", { terms = terms })
  f = node.named(f, "%s", (table.concat(formulas, " + "):gsub(" %+ %-", " - ")))
  f.addends, f.primal, f.rows, f.cols = addends, nil, rows, cols
  return f, by_term
end

--- The sum, or an error if its domain is empty.
---@param functions peas.Function[]
---@return peas.Function
function addition.sum(functions)
  return separable.nonempty(addition.simplify(functions))
end

--- One side of f + g.
---@param value peas.Function|number
---@return peas.Function
function addition.operand(value)
  return type(value) == "number" and separable.constant(value)
    or node.check(value, "each term of f + g")
end

return addition
