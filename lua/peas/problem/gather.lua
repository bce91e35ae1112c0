--- The reduction that stacks like small terms, as a loop writes them, into one term behind one
--- sparse map. Each member's multiplier is its stretch of that term's.
local core = require "peas.core"
local expression = require "peas.expression"
local merged = require "peas.merged"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"
local stack = require "peas.expression.stack"

--- Fewer terms than this cost the solver little, and keep their own maps and exact proxes.
local FEWEST = 16
--- A term with more entries has enough work of its own, and its map may beat a sparse one.
local MOST_ENTRIES = 32

local COEFFICIENTS = { "lower", "upper", "l1", "slope", "curvature", "centre" }

--- Which parts a separable function has. The solver treats functions that agree in that alike.
---@param g table
---@return string
local function parts_of(g)
  local parts = {
    g.equality and "=" or "",
    g.lower == -math.huge and "" or "lower",
    g.upper == math.huge and "" or "upper",
    g.l1 == 0 and "" or "l1",
    g.curvature == 0 and "" or "square",
  }
  for _, curve in ipairs(g.curved) do
    parts[#parts + 1] = ("%s %a"):format(curve.name, curve.parameter)
  end
  return table.concat(parts, ",")
end

--- The class of g(e), if it can be stacked, and the length of the columns in the stack.
---@param g table
---@param e peas.Expression
---@return string?
---@return integer? length
local function class_of(g, e)
  local size = e.rows * e.cols
  if size > MOST_ENTRIES or g.scripted then
    return nil
  elseif separable.is(g) then
    return parts_of(g)
  end
  local is_cone = g.kind == "second_order_cone"
  local length = (g.by_columns or is_cone and e.rows > 1) and e.rows or size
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
    local a, size = coefficient_of(term.g), term.e.rows * term.e.cols
    a = type(a) == "number" and a or a:reshape(size, 1)
    for i = 1, size do
      all[#all + 1] = type(a) == "number" and a or a[i]
    end
  end
  return core.new(all)
end

---@param members peas.Term[]
---@return peas.Function
local function joint_separable(members)
  local fields = { curved = {}, constant = 0 }
  for _, name in ipairs(COEFFICIENTS) do
    fields[name] = stacked(members, function(g)
      return g[name]
    end)
  end
  for k, curve in ipairs(members[1].g.curved) do
    local weight = stacked(members, function(g)
      return g.curved[k].weight
    end)
    fields.curved[k] = merged(curve, { weight = weight })
  end
  for _, term in ipairs(members) do
    fields.constant = fields.constant + term.g.constant + term.g.offset * term.e.rows * term.e.cols
  end
  return separable.new(fields)
end

--- The factor that gives a norm or a ball the radius 1, if its argument takes it.
---@param g table
---@return number
local function factor_of(g)
  return g.kind ~= "group_norm" and 1 or g.ball and 1 / g.radius or g.radius
end

--- One term for the members, unless its map is too large.
---@param members peas.Term[]|{length: integer?}
---@param inverses peas.Inverses
---@return peas.Term?
local function join(members, inverses)
  local arguments, first = {}, members[1].g
  for k, term in ipairs(members) do
    arguments[k] = factor_of(term.g) == 1 and term.e or factor_of(term.g) * term.e
  end
  local e = stack(arguments, members.length)
  if not e then
    return nil
  end
  local g = separable.is(first) and joint_separable(members)
    or first.kind == "group_norm" and node.changed(first, { radius = 1, by_columns = true })
    or first
  local joint, top = { g = node.named(g, "%s", first.formula), e = e }, 0
  for _, term in ipairs(members) do
    local from, rows, cols = top + 1, term.e.rows, term.e.cols
    top = top + rows * cols
    inverses[term] = function(solution)
      local all = solution:entries(joint)
      local u = all and all:slice(from, from + rows * cols - 1, 1, 1):reshape(rows, cols)
      return u and core.mark_symmetric(factor_of(term.g) * u)
    end
  end
  return joint
end

--- Functions of a variable itself are left to merge, unless that variable has many.
---@type peas.Reduction
return function(terms, inverses)
  local groups, group_of, on_variable = {}, {}, {}
  for _, term in ipairs(terms) do
    local v = term.e and expression.identity_of(term.e)
    if v then
      on_variable[v] = (on_variable[v] or 0) + 1
    end
  end
  for i, term in ipairs(terms) do
    if term.e and (on_variable[expression.identity_of(term.e)] or FEWEST) >= FEWEST then
      local class, length = class_of(term.g, term.e)
      if class then
        groups[class] = groups[class] or { length = length }
        group_of[i] = groups[class]
        table.insert(group_of[i], term)
      end
    end
  end
  local gathered = {}
  for i, term in ipairs(terms) do
    local group = group_of[i] or {}
    if #group >= FEWEST and group.joint == nil then
      group.joint = join(group, inverses) or false
      gathered[#gathered + 1] = group.joint or nil
    end
    gathered[#gathered + 1] = not group.joint and term or nil
  end
  return gathered
end
