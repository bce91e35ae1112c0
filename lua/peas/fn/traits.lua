--- How each kind of node differs from the sum of its children (see node.lua).
local coefficient = require "peas.fn.coefficient"
local rules = require("peas.fn.node").rules

---@param f table
local function not_smooth(f)
  f.smooth, f.has_grad = false, false
end

---@param f table
local function no_invariance(f)
  f.permutable, f.even, f.family = false, false, nil
end

local steep = { neg_log = true, entropy = true, inverse = true }

--- Those of Σ h(xᵢ), with h as in c/prox/scalar.h; or of its conjugate, if `dual`.
function rules.separable(f)
  local unbounded = f.lower == -math.huge and f.upper == math.huge
  local flat = #f.curved == 0 and f.curvature == 0 and f.constant == 0 and f.offset == 0
  local uniform = true
  for _, name in ipairs { "lower", "upper", "kink", "slope", "curvature", "centre" } do
    uniform = uniform and type(f[name]) == "number"
  end
  f.finite = unbounded
  f.smooth = unbounded and f.kink == 0
  f.has_grad = f.smooth
  f.set = flat and f.kink == 0 and f.slope == 0
  f.homogeneous = flat
    and (f.lower == 0 or f.lower == -math.huge)
    and (f.upper == 0 or f.upper == math.huge)
  f.permutable = uniform
  f.even = uniform and f.lower == -f.upper and f.slope == 0 and f.centre == 0
  for _, term in ipairs(f.curved) do
    f.scripted = f.scripted or term.call_value ~= nil
    -- Bounds leave a gradient if they are a term's own: its slope keeps the minimiser off them.
    local lower, upper = term.lower or steep[term.name] and 0, term.upper or math.huge
    f.has_grad = f.has_grad
      or (f.lower == lower and f.upper == upper and (f.kink == 0 or lower >= 0))
  end
  f.family = f.even and f.smooth and #f.curved == 0 and f.offset == 0 and "radial" or nil
  if f.dual then
    local superlinear = coefficient.least(f.curvature) > 0
    for _, term in ipairs(f.curved) do
      superlinear = superlinear or term.name == "power" or term.name == "entropy"
    end
    f.smooth, f.has_grad = superlinear, superlinear
    f.finite = superlinear
      or (coefficient.least(f.lower) > -math.huge and coefficient.most(f.upper) < math.huge)
    f.set, f.homogeneous = f.homogeneous, f.set
  end
end

function rules.capped(f)
  not_smooth(f)
  f.finite, f.homogeneous, f.set = f.support, f.support, not f.support
  f.even, f.family = f.absolute, nil
end

function rules.groups(f)
  not_smooth(f)
  f.finite, f.homogeneous, f.set = not f.ball, not f.ball, f.ball
  if f.by_columns then
    no_invariance(f)
  end
end

function rules.cardinality(f)
  not_smooth(f)
  f.convex, f.finite, f.homogeneous, f.family = false, false, false, nil
end

function rules.logistic(f)
  no_invariance(f)
  f.has_prox, f.set, f.homogeneous = false, false, false
end

--- Its symmetries are taken for granted here, and sampled when it is lifted.
function rules.custom(f)
  f.has_prox, f.has_grad = f.call_prox ~= nil, f.call_gradient ~= nil
  f.smooth, f.finite = f.has_grad, f.has_grad
  f.convex, f.set, f.homogeneous = f.is_convex, f.is_set, false
  f.family, f.scripted = nil, true
end

function rules.basis(f)
  no_invariance(f)
  if f.confined and not (f.vectors and f.vectors.rows == f.vectors.cols) then
    f.smooth, f.finite = false, false
  end
end

function rules.transform(f)
  if f.origin ~= 0 then
    f.permutable = f.permutable and type(f.origin) == "number"
    f.even, f.family, f.homogeneous, f.symmetric = false, nil, false, false
  end
end

function rules.tilt(f)
  f.set = false
end

function rules.chain(f)
  not_smooth(f)
end

function rules.sum(f)
  f.exact = false
end

function rules.envelope(f)
  f.smooth, f.has_grad, f.finite = f.convex, f.convex, true
  f.set, f.homogeneous, f.symmetric = false, false, false
end

function rules.distance(f)
  not_smooth(f)
  f.finite, f.set, f.symmetric = true, false, false
end

function rules.conjugate(f)
  not_smooth(f)
  f.finite, f.symmetric = false, false
  f.set, f.homogeneous = f.homogeneous, f.set
end

function rules.eigenvalues(f)
  no_invariance(f)
  f.family = "eigenvalues"
  if not f.free_skew then
    f.smooth, f.finite, f.symmetric = false, false, true
  end
end

function rules.singular_values(f)
  no_invariance(f)
  f.family = "singular_values"
end

return rules
