--- A function of complex matrices as a function of their real arrays, which is all that maps and
--- methods see. Each kind of node has a rule, or no meaning on complex entries.
local add = require("peas.fn.addition").simplify
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local calculus = require "peas.fn.calculus"
local coefficient = require "peas.fn.coefficient"
local core = require "peas.core"
local expression = require "peas.expression"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

--- The matrices that a function is taken on.
---@alias peas.Space {rows: integer, cols: integer, field: peas.Field}

local complex = {}

local LARGEST = 0x1.fffffffffffffp1023

--- A rule returns nothing if f has no meaning there. On folded arrays, f(Zᴴ) = f(Z).
---@type table<string, fun(f: table, space: peas.Space): peas.Function?>
local rules = {}
local convert

---@param a peas.Coefficient
---@param space peas.Space
---@return peas.Coefficient
local function array_of(a, space)
  if type(a) == "number" and (a == 0 or space.field == "folded") then
    return a
  end
  return arrays.of(type(a) == "number" and core.ones(space.rows, space.cols) * a or a, space.field)
end

--- A real weight for both numbers of each entry.
---@param w peas.Coefficient
---@param space peas.Space
---@return peas.Coefficient
local function on_pairs(w, space)
  local single = type(w) == "number" or space.field == "folded"
  return single and w or core.interleaved(core.from_parts(w:general(), w:general()))
end

---@param g peas.Function
---@param space peas.Space
---@return peas.Function
local function of_moduli(g, space)
  return node.new("modulus", { inner = g, field = space.field })
end

--- g(map(Z)), for a g that is a function of complex matrices too.
---@param g peas.Function
---@param map fun(Z: peas.Expression): peas.Expression
---@param space peas.Space
---@return peas.Function?
local function behind(g, map, space)
  local Z = expression.variable_in(space, space.field)
  local e = map(Z)
  g = convert(g, { rows = e.rows, cols = e.cols, field = "interleaved" })
  e = expression.array(e, "interleaved")
  local f = g
    and node.new("precomposition", { inner = g, argument = Z.unknowns[1], expression = e })
  return f and node.splits(f) and node.new("sum", { terms = { f } }) or f
end

--- Bounds that hold some entries and leave the others free, or that are discs.
---@param f table
---@param space peas.Space
---@return peas.Function?
local function bounds(f, space)
  local entries = core.zeros(space.rows, space.cols)
  local centre = (entries + f.lower / 2 + f.upper / 2):fill_missing(0)
  local radius = coefficient.collapse(f.upper / 2 - f.lower / 2)
  if f.discs then
    local disc = of_moduli(separable.new { lower = -radius, upper = radius }, space)
    return calculus.move(disc, 1, array_of(coefficient.collapse(centre), space))
  end
  local widths = entries + radius
  if centre:is_finite() and widths:greater(0):sum() == widths:greater(LARGEST):sum() then
    centre, radius = array_of(centre, space), on_pairs(radius, space)
    return separable.new { lower = centre - radius, upper = centre + radius }
  end
end

--- The terms that are separable in the real and the imaginary part too.
---@param f table
---@param space peas.Space
---@return peas.Function
local function quadratic(f, space)
  return separable.new {
    slope = array_of(f.slope, space),
    curvature = on_pairs(f.curvature, space),
    centre = array_of(f.centre, space),
    offset = space.field == "folded" and f.offset or f.offset / 2,
    constant = f.constant,
  }
end

function rules.separable(f, space)
  if f.dual then
    local primal = convert(node.changed(f, { dual = false }), space)
    return primal and calculus.conjugate(primal)
  end
  local q, parts = quadratic(f, space), {}
  if f.l1 ~= 0 or f.curved[1] then
    for _, term in ipairs(f.curved) do
      if term.name ~= "huber" and term.name ~= "power" then
        return nil
      end
    end
    parts[1] = of_moduli(separable.new { l1 = f.l1, curved = f.curved }, space)
  end
  if not f.finite then
    local set = bounds(f, space)
    if not set then
      return nil
    end
    table.insert(parts, set)
  end
  local vanishes = separable.is_affine(q) and q.homogeneous and q.slope == 0
  parts[#parts + 1] = not (vanishes and parts[1]) and q or nil
  return parts[2] and add(parts) or parts[1]
end

function rules.spectral_lift(f, space)
  local folded = space.field == "folded"
  return node.changed(f, { field = space.field, singular = f.singular and not folded })
end

function rules.group_norm(f)
  return f
end

function rules.capped_simplex(f, space)
  return f.absolute and of_moduli(f, space) or nil
end

function rules.total_variation(f, space)
  return space.rows * space.cols == 1 and separable.new {}
    or behind(separable.new { l1 = f.weight }, function(Z)
      return Z:diff(space.rows == 1 and 2 or 1)
    end, space)
end

function rules.complex_data(f)
  return f.inner
end

function rules.affine_change(f, space)
  local g = convert(f.inner, space)
  g = g and calculus.move(g, f.factor, array_of(f.origin, space))
  return g and (f.weight == 0 and calculus.domain(g) or calculus.scale(g, f.weight))
end

function rules.custom(f, space)
  local changes = {}
  for _, name in ipairs { "value", "prox", "gradient", "hessian" } do
    local call, what = f["call_" .. name], ("what fn.custom's %s returns"):format(name)
    changes["call_" .. name] = call
      and function(X, other)
        other = core.is_matrix(other) and arrays.matrix(other, space.field, true) or other
        local result, value = call(arrays.matrix(X, space.field, true), other)
        if name == "value" then
          return result
        end
        value = value or arguments.value_after[result]
        arguments.shaped(arguments.any_matrix(result, what), what, space.rows, space.cols)
        return arrays.of(result, space.field), value
      end
  end
  return node.changed(f, changes)
end

for _, name in ipairs {
  "conjugate",
  "moreau_envelope",
  "set_distance",
  "sum",
  "tilt",
  "prox_composition",
} do
  rules[name] = function(f, space)
    local images = {}
    for k, child in ipairs(node.children(f)) do
      images[k] = convert(child, space)
      if not images[k] then
        return nil
      end
    end
    return images[2] and add(images) or node.mapped(f, function()
      return images[1]
    end)
  end
end

--- A function that tells Z from Zᴴ, on Hermitian matrices. A quadratic is its mean over the two.
---@param f table
---@param space peas.Space
---@return peas.Function?
local function restricted(f, space)
  local g = convert(f, { rows = space.rows, cols = space.cols, field = "interleaved" })
  if not (g and separable.is(g) and g.smooth and not g.curved[1]) then
    return behind(f, function(Z)
      return Z
    end, space)
  end
  local zero = core.zeros(2 * space.rows, space.cols)
  local weight = core.from_interleaved(zero + g.curvature):real()
  local pull = core.from_interleaved((zero + g.centre):hadamard(zero + g.curvature))
  local centre = pull:sym():quotient(weight:sym()):fill_missing(0):sym()
  local slope = core.from_interleaved(zero + g.slope)
  return separable.new {
    slope = core.folded(slope),
    curvature = weight:sym(),
    centre = core.folded(centre),
    constant = g(core.interleaved(centre)) - slope:dot(centre),
  }
end

---@param f peas.Function
---@param space peas.Space
---@return peas.Function?
function convert(f, space)
  local g
  if f.addends and f.addends[2] and not f.primal then
    g = rules.sum({ terms = f.addends }, space)
  elseif
    space.field == "folded"
    and not f.transposable
    and not (f.kind == "custom" and f.by_gradient)
  then
    g = restricted(f, space)
  elseif f.primal then
    g = convert(f.primal, space)
    g = g and calculus.conjugate(g)
  else
    g = f.interleaved and f.interleaved() or rules[f.kind] and rules[f.kind](f, space)
  end
  return g and node.named(g, "%s", f.formula)
end

--- The latest form of each function, with its space.
local known = setmetatable({}, { __mode = "k" })

--- f as a function of the arrays of the matrices of a shape. Without a field, that is f.
---@param f peas.Function
---@param shape peas.Shaped
---@param field? peas.Field
---@return peas.Function
function complex.on_arrays(f, shape, field)
  if not field then
    return f
  elseif f.rows or node.needs_square(f) then
    arguments.shaped(shape, "X", f.rows or shape.rows, f.cols or shape.rows)
  end
  local key = ("%s %d %d"):format(field, shape.rows, shape.cols)
  if not known[f] or known[f].key ~= key then
    local space = { rows = shape.rows, cols = shape.cols, field = field }
    local g, culprit = convert(f, space), f
    for _, addend in ipairs(not g and f.addends or {}) do
      culprit = convert(addend, space) and culprit or addend
    end
    known[f] = g and { key = key, g = g }
      or arguments.fail("%s has no meaning on complex entries; take it at e:real()", culprit)
  end
  return known[f].g
end

--- The field in which f is taken at a matrix, and on a path from there; nothing if all is real.
--- A path that must be Hermitian, or that stays so, is folded.
---@param f peas.Function
---@param X peas.Matrix|peas.Complex
---@param path? boolean
---@return peas.Field?
function complex.field_for(f, X, path)
  if X.complex or f.complex then
    local stays = X.symmetric and (f.transposable or f.symmetric)
    return (stays or path and f.symmetric) and "folded" or "interleaved"
  end
end

return complex
