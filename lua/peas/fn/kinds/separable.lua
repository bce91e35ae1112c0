--- Separable functions, which are closed under sums and positive multiples:
---   Σ [l1 |x| + slope x + curvature (x − centre)²/2 + Σ curved(x) + offset] + constant
--- over the entries x, each within [lower, upper]; or, if `dual`, the conjugate of such a function.
--- With `discs`, the bounds are those of a distance, and so have a meaning for complex entries.
local arguments = require "peas.arguments"
local coefficient = require "peas.fn.coefficient"
local merged = require "peas.merged"
local node = require "peas.fn.node"

local kind, separable = node.kind "separable", {}

local defaults = {
  lower = -math.huge,
  upper = math.huge,
  l1 = 0,
  slope = 0,
  curvature = 0,
  centre = 0,
  offset = 0,
}

--- Terms that are +∞ at 0.
local barriers = { neg_log = true, inverse = true }

--- Whether the term has a weight on every entry.
---@param term table
---@return boolean
local function is_everywhere(term)
  return coefficient.least(term.weight) > 0
end

---@param f table
---@return boolean
local function is_empty(f)
  local empty = coefficient.least(f.upper) == -math.huge or coefficient.most(f.lower) == math.huge
  empty = empty or coefficient.least(f.upper - f.lower) < 0
  for _, term in ipairs(f.curved) do
    if barriers[term.name] and coefficient.least(f.upper) <= 0 then
      local closed = type(f.upper) == "number" and 1 or 1 - f.upper:greater(0)
      empty = empty or coefficient.most(coefficient.times(closed, term.weight)) > 0
    end
  end
  return empty
end

--- f, or an error if its bounds exclude each other.
---@param f peas.Function
---@return peas.Function
function separable.nonempty(f)
  if f.empty then
    arguments.fail("the domain is empty: the terms' bounds leave no common point")
  end
  return f
end

--- Terms whose slope is infinite at 0.
local steep = { neg_log = true, entropy = true, inverse = true }

--- Terms on the whole line that are not even.
local lopsided = { softplus = true, hinge = true }

---@param f table
local function conjugate_traits(f)
  local superlinear = coefficient.least(f.curvature) > 0
  for _, term in ipairs(f.curved) do
    superlinear = superlinear
      or (term.name == "power" or term.name == "entropy") and is_everywhere(term)
  end
  f.smooth, f.has_grad = superlinear, superlinear
  f.finite = superlinear
    or (coefficient.least(f.lower) > -math.huge and coefficient.most(f.upper) < math.huge)
  f.set, f.homogeneous = f.homogeneous, f.set
  f.entrywise, f.equality, f.logarithmic = false, false, false
end

function kind.traits(f)
  f.cone = not f.dual and coefficient.least(f.lower) >= 0 and "entries" or nil
  local unbounded = f.lower == -math.huge and f.upper == math.huge
  local flat = #f.curved == 0 and f.curvature == 0 and f.constant == 0 and f.offset == 0
  local uniform = true
  for _, name in ipairs { "lower", "upper", "l1", "slope", "curvature", "centre" } do
    uniform = uniform and type(f[name]) == "number"
    f.transposable = f.transposable and coefficient.is_symmetric(f[name])
  end
  local hinged = false
  for _, term in ipairs(f.curved) do
    uniform, hinged = uniform and type(term.weight) == "number", hinged or term.name == "hinge"
    f.transposable = f.transposable and coefficient.is_symmetric(term.weight)
  end
  f.entrywise, f.finite, f.complex = true, unbounded, coefficient.is_complex(f.slope) or nil
  f.smooth = unbounded and f.l1 == 0 and not hinged
  f.has_grad = f.smooth
  f.set = flat and f.l1 == 0 and f.slope == 0
  f.equality = coefficient.most(f.upper) < math.huge and coefficient.most(f.upper - f.lower) == 0
  f.homogeneous = flat
    and (f.lower == 0 or f.lower == -math.huge)
    and (f.upper == 0 or f.upper == math.huge)
  f.permutable = uniform
  f.even = uniform and f.lower == -f.upper and f.slope == 0 and f.centre == 0
  for _, term in ipairs(f.curved) do
    f.scripted = f.scripted or term.call_value ~= nil
    f.even = f.even and not lopsided[term.name]
    f.logarithmic = f.logarithmic or term.name == "neg_log" and is_everywhere(term)
    -- Bounds leave a gradient if they are a term's own: its slope keeps the minimiser off them.
    local lower, upper = term.lower or steep[term.name] and 0, term.upper or math.huge
    f.has_grad = f.has_grad
      or (
        f.lower == lower
        and f.upper == upper
        and (f.l1 == 0 or lower >= 0)
        and is_everywhere(term)
      )
  end
  f.has_grad = f.has_grad and not hinged
  f.family = f.even and f.smooth and #f.curved == 0 and f.offset == 0 and "radial" or nil
  if f.dual then
    conjugate_traits(f)
  end
end

--- The function of some coefficients, which may be `empty`. Those that are left out are absent.
---@param f table
---@return peas.Function
local function build(f)
  f.curved, f.constant = f.curved or {}, f.constant or 0
  for name, default in pairs(defaults) do
    f.rows, f.cols = coefficient.shape("the function's data", f, f[name] or default)
    f[name] = coefficient.collapse(f[name] or default)
  end
  for _, term in ipairs(f.curved) do
    f.rows, f.cols = coefficient.shape("the function's data", f, term.weight)
  end
  if type(f.offset) ~= "number" then
    f.constant, f.offset = f.constant + f.offset:sum(), 0
  end
  f.empty = is_empty(f) or nil
  return node.new("separable", f)
end

---@param f table
---@return peas.Function
function separable.new(f)
  return separable.nonempty(build(f))
end

--- The function that is `value` everywhere.
---@param value number
---@return peas.Function
function separable.constant(value)
  return node.named(
    separable.new { constant = arguments.finite(value, "a constant term") },
    "%g",
    value
  )
end

--- weight Σ term(x) on x ≥ lower, for a term of c/prox/curve.c.
---@param name string
---@param lower? number
---@param parameter? number
---@param weight? peas.Coefficient
---@return peas.Function
function separable.curved(name, lower, parameter, weight)
  local term =
    { name = name, parameter = parameter or 0, weight = coefficient.collapse(weight or 1) }
  local rows, cols = coefficient.shape(name, weight or 1)
  local curved = { term.weight ~= 0 and term or nil }
  return separable.new { lower = lower, curved = curved, rows = rows, cols = cols }
end

---@param f peas.Function
---@return boolean
function separable.is(f)
  return f.kind == "separable" and not f.dual
end

--- Whether f is a linear term plus an evenly weighted quadratic, which folds into any prox.
---@param f table
---@return boolean
function separable.folds(f)
  return separable.is(f) and f.smooth and #f.curved == 0 and type(f.curvature) == "number"
end

--- Whether every multiple of f is convex.
---@param f table
---@return boolean
function separable.is_affine(f)
  return separable.folds(f) and f.curvature == 0
end

--- Appends the terms to a list, times c. Like terms add their weights and keep their closed form.
---@param list table[]
---@param terms table[]
---@param c number
---@return table[]
local function add_curved(list, terms, c)
  for _, term in ipairs(terms) do
    local at = #list + 1
    for i, other in ipairs(list) do
      at = term.name and other.name == term.name and other.parameter == term.parameter and i or at
    end
    list[at] = merged(term, { weight = c * term.weight + (list[at] and list[at].weight or 0) })
  end
  return list
end

--- Two quadratics are one about their weighted mean, plus a constant.
---@param f table
---@param g table
---@return peas.Coefficient centre
---@return peas.Coefficient offset
local function common_centre(f, g)
  if f.curvature == 0 or g.curvature == 0 then
    return f.curvature == 0 and g.centre or f.centre, 0
  end
  local times, total = coefficient.times, f.curvature + g.curvature
  local own, other = coefficient.ratio(f.curvature, total), coefficient.ratio(g.curvature, total)
  local apart = g.centre - f.centre
  return times(own, f.centre) + times(other, g.centre),
    times(times(times(f.curvature, other), apart), apart) / 2
end

---@param f table
---@param g table
---@return peas.Function
function separable.add(f, g)
  local rows, cols = coefficient.shape("f + g", f, g)
  local centre, offset = common_centre(f, g)
  return build {
    rows = rows,
    cols = cols,
    lower = coefficient.max(f.lower, g.lower),
    upper = coefficient.min(f.upper, g.upper),
    l1 = coefficient.plus(f.l1, g.l1),
    slope = coefficient.plus(f.slope, g.slope),
    curvature = coefficient.plus(f.curvature, g.curvature),
    centre = centre,
    offset = f.offset + g.offset + offset,
    constant = f.constant + g.constant,
    curved = add_curved(add_curved({}, f.curved, 1), g.curved, 1),
  }
end

---@param f table
---@param c number
---@return peas.Function
function separable.scale(f, c)
  local changes = { curved = add_curved({}, f.curved, c) }
  for _, name in ipairs { "l1", "slope", "curvature", "offset", "constant" } do
    changes[name] = c * f[name]
  end
  return node.changed(f, changes)
end

--- A function that agrees with f on the symmetric matrices, and whose prox keeps them symmetric if
--- its bounds do: the mean of f(X) and f(Xᵀ).
---@param f table
---@return peas.Function
function separable.symmetrized(f)
  local half, mirrored, differs = separable.scale(f, 0.5), {}, false
  for _, name in ipairs { "l1", "slope", "curvature", "centre" } do
    local own = half[name]
    if type(own) ~= "number" and own.rows == own.cols and not own.symmetric then
      mirrored[name] = own:h()
      differs = differs or (own - mirrored[name]):norm() > 0
    end
  end
  mirrored.curved = {}
  for i, term in ipairs(half.curved) do
    local own = term.weight
    local turns = not coefficient.is_symmetric(own) and own.rows == own.cols
    mirrored.curved[i], differs =
      turns and merged(term, { weight = own:t() }) or term, differs or turns
  end
  if not differs then
    return f
  end
  local mean = separable.add(half, node.changed(half, mirrored))
  return type(mean.centre) == "number" and mean
    or node.changed(mean, { centre = mean.centre:sym() })
end

function kind.move(f, factor, origin)
  local rigid = f.l1 ~= 0 or f.slope ~= 0 or coefficient.is_complex(origin)
  if f.dual or #f.curved > 0 or origin ~= 0 and rigid then
    return nil
  end
  local rows, cols = coefficient.shape("shift", f, origin)
  local lower, upper = f.lower / factor + origin, f.upper / factor + origin
  return separable.new {
    rows = rows,
    cols = cols,
    lower = factor > 0 and lower or upper,
    upper = factor > 0 and upper or lower,
    l1 = f.l1 * math.abs(factor),
    slope = f.slope * factor,
    curvature = f.curvature * factor * factor,
    centre = f.curvature == 0 and 0 or f.centre / factor + origin,
    offset = f.offset,
    constant = f.constant,
    discs = f.discs,
  }
end

function kind.scale(f, c)
  return not f.dual and separable.scale(f, c) or nil
end

--- The weight of the hinge, if that is all of f.
---@param f table
---@return peas.Coefficient?
local function hinge_weight(f)
  local term = not f.dual and not f.curved[2] and f.curved[1]
  local alone = f.finite and f.l1 == 0 and f.slope == 0 and f.curvature == 0 and f.offset == 0
  return term and term.name == "hinge" and alone and term.weight or nil
end

function kind.conjugate(f)
  local weight = hinge_weight(f)
  if weight then
    return separable.new { lower = -weight, upper = 0, slope = 1, constant = -f.constant }
  elseif not f.dual and f.homogeneous and f.finite and not f.complex then
    return separable.new { lower = f.slope - f.l1, upper = f.slope + f.l1, discs = true }
  elseif separable.folds(f) and f.family and f.curvature > 0 then
    return separable.new { curvature = 1 / f.curvature, constant = -f.constant }
  end
  return node.changed(f, { dual = not f.dual })
end

return separable
