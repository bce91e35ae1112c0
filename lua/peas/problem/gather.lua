--- The reduction that stacks like small terms, as a loop writes them, into one term behind one
--- sparse map. Each member's multiplier is its stretch of that term's.
local core = require "peas.core"
local merged = require "peas.merged"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"
local stack = require "peas.expression.stack"

--- Fewer terms than this cost the solver little, and keep their own maps and exact proxes.
local FEWEST = 16

local COEFFICIENTS = { "lower", "upper", "l1", "slope", "curvature", "centre" }

--- Which parts a separable function has. The solver treats functions that agree in that alike.
---@param g table
---@return integer|string
local function parts_of(g)
  local parts = (g.equality and 1 or 0)
    | (g.lower == -math.huge and 0 or 2)
    | (g.upper == math.huge and 0 or 4)
    | (g.l1 == 0 and 0 or 8)
    | (g.curvature == 0 and 0 or 16)
  for i = 1, #g.curved do
    local curve = g.curved[i]
    parts = ("%s %s %a"):format(parts, curve.name, curve.parameter)
  end
  return parts
end

--- The class of g(e), if it can be stacked, and the length of the columns in the stack.
---@param g table
---@param e peas.Layer
---@return integer|string?
---@return integer? length
local function class_of(g, e)
  if g.scripted then
    return nil
  elseif separable.is(g) then
    return parts_of(g)
  end
  local is_cone = g.kind == "second_order_cone"
  local length = (g.by_columns or is_cone and e.rows > 1) and e.rows or e.rows * e.cols
  if length > 1 and (is_cone or g.kind == "group_norm" and g.radius > 0) then
    return ("%s %s %d"):format(g.kind, g.ball, length), length
  end
end

--- The vector of a coefficient of each member.
---@param members peas.Term[]
---@param coefficient_of fun(g: table): peas.Coefficient
---@return peas.Matrix
local function stacked(members, coefficient_of)
  local all = {}
  for _, term in ipairs(members) do
    local a, size = coefficient_of(term.g), term.layer.rows * term.layer.cols
    a = type(a) == "number" and a or a:reshape(size, 1)
    for i = 1, size do
      all[#all + 1] = type(a) == "number" and a or a[i]
    end
  end
  return core.new(all)
end

--- A number that all members share stays a number.
---@param members peas.Term[]
---@return peas.Function
local function joint_separable(members)
  local first, fields, varies, last = members[1].g, { curved = {}, constant = 0 }, {}, nil
  for _, term in ipairs(members) do
    local g = term.g
    fields.constant = fields.constant + g.constant + g.offset * term.layer.rows * term.layer.cols
    for k = 1, g == last and 0 or #COEFFICIENTS do
      local name = COEFFICIENTS[k]
      varies[name] = varies[name] or not rawequal(g[name], first[name])
    end
    last = g
  end
  for _, name in ipairs(COEFFICIENTS) do
    local function coefficient_of(g)
      return g[name]
    end
    local shared = type(first[name]) == "number" and not varies[name]
    fields[name] = shared and first[name] or stacked(members, coefficient_of)
  end
  for i, curve in ipairs(first.curved) do
    local weight = stacked(members, function(g)
      return g.curved[i].weight
    end)
    fields.curved[i] = merged(curve, { weight = weight })
  end
  return separable.new(fields)
end

--- The factor that gives a norm or a ball the radius 1, if its argument takes it.
---@param g table
---@return number
local function factor_of(g)
  return g.kind ~= "group_norm" and 1 or g.ball and 1 / g.radius or g.radius
end

--- One term for the members.
---@param members peas.Term[]|{length: integer?}
---@param inverses peas.Inverses
---@return peas.Term
local function join(members, inverses)
  local layers, factors, first = {}, {}, members[1].g
  for k, term in ipairs(members) do
    layers[k], factors[k] = term.layer, factor_of(term.g)
  end
  local e = stack.join(layers, factors, members.length)
  local g = separable.is(first) and joint_separable(members)
    or first.kind == "group_norm" and node.changed(first, { radius = 1, by_columns = true })
    or first
  local joint, tops, top = { g = node.named(g, "%s", first.formula), e = e }, {}, 0
  local function inverse(solution, term)
    local all, rows, cols = solution:entries(joint), term.layer.rows, term.layer.cols
    local u = all and all:slice(tops[term] + 1, tops[term] + rows * cols, 1, 1):reshape(rows, cols)
    return u and core.mark_symmetric(factor_of(term.g) * u)
  end
  for k, term in ipairs(members) do
    inverses[term], tops[term], top = inverse, top, top + layers[k].rows * layers[k].cols
  end
  return joint
end

--- Functions of a variable itself are left to merge, unless that variable has many.
---@type peas.Reduction
return function(terms, inverses)
  local groups, group_of, on_variable = {}, {}, {}
  for _, term in ipairs(terms) do
    local v = term.layer and term.layer.multiple_of
    if v then
      on_variable[v] = (on_variable[v] or 0) + 1
    end
  end
  for i, term in ipairs(terms) do
    if term.layer and (on_variable[term.layer.multiple_of] or FEWEST) >= FEWEST then
      local class, length = class_of(term.g, term.layer)
      if class then
        groups[class] = groups[class] or { length = length }
        group_of[i] = groups[class]
        table.insert(group_of[i], term)
      end
    end
  end
  local gathered = {}
  for i, term in ipairs(terms) do
    local group = group_of[i]
    if not group or #group < FEWEST then
      gathered[#gathered + 1] = term
    elseif not group.joined then
      gathered[#gathered + 1], group.joined = join(group, inverses), true
    end
  end
  return gathered
end
