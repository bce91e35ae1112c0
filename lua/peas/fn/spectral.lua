--- The two lifts, and the catalogue's spectral functions.
local arguments = require "peas.arguments"
local calculus = require "peas.fn.calculus"
local coefficient = require "peas.fn.coefficient"
local entrywise = require "peas.fn.entrywise"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

local named, size = node.named, coefficient.size

---@class peas.fn
local fn = {}

--- Whether a function written in Lua keeps its value under a change of a vector, at seeded samples
--- of several sizes and at their prox points, which lie in its domain.
---@param g peas.Function
---@param change fun(x: peas.Matrix): peas.Matrix
---@return boolean
local function keeps_value(g, change)
  for seed, scale in ipairs { 0.01, 0.3, 1, 3, 30 } do
    local x = scale * matrix.randn(6, 1, seed)
    for _, point in ipairs { x, g.has_prox and (g:prox(x, 1)) or nil } do
      local a, b = g(point), g(change(point))
      if a ~= b and math.abs(a - b) > 1e-9 * math.max(1, math.min(math.abs(a), math.abs(b))) then
        return false
      end
    end
  end
  return true
end

---@param x peas.Matrix
---@return peas.Matrix
local function shuffled(x)
  return x:select({ 3, 1, 6, 5, 2, 4 }, { 1 })
end

---@param x peas.Matrix
---@return peas.Matrix
local function flipped(x)
  return x:hadamard(matrix.new { -1, 1, -1, -1, 1, -1 })
end

---@param kind "eigenvalues"|"singular_values"
---@param g peas.Function
---@return peas.Function
local function lift(kind, g)
  local owner = "of_" .. kind
  node.check(g, owner .. ": g")
  if not g.permutable or g.rows or (g.scripted and not keeps_value(g, shuffled)) then
    arguments.fail(
      "%s: g must be symmetric under permutations of a vector of any length, and %s is not",
      owner,
      g
    )
  end
  if kind == "singular_values" and not (g.even and (not g.scripted or keeps_value(g, flipped))) then
    arguments.fail(
      "%s: g must be even, that is symmetric under changes of sign, and %s is not"
        .. " (write a function of sizes in terms of math.abs(x), with lower = -upper)",
      owner,
      g
    )
  end
  local singular = kind == "singular_values"
  local formula = node.at(g, singular and "σ($)" or "λ($)")
  return node.new("spectral_lift", { inner = g, singular = singular, formula = formula })
end

--- X ↦ g(eigenvalues of X), +∞ off the symmetric matrices. Permutations must not change g.
---@param g peas.Function
---@return peas.Function
function fn.of_eigenvalues(g)
  return lift("eigenvalues", g)
end

--- X ↦ g(singular values of X). Permutations and changes of sign must not change g.
---@param g peas.Function
---@return peas.Function
function fn.of_singular_values(g)
  return lift("singular_values", g)
end

local of_eigenvalues, of_singular_values = fn.of_eigenvalues, fn.of_singular_values

--- mu g(eigenvalues of X). With mu = 0 the domain is left.
---@param g peas.Function
---@param mu any
---@param owner string
---@param formula string
---@return peas.Function
local function weighted(g, mu, owner, formula)
  mu = size(mu, owner .. ": mu")
  g = mu > 0 and calculus.scale(g, mu) or separable.new { lower = g.lower }
  local sign, rest = formula:match("^(%-?)(.*)$")
  return named(of_eigenvalues(g), "%s%s%s", sign, mu == 1 and "" or ("%g "):format(mu), rest)
end

--- −mu log det X on X ≻ 0.
---@param mu? number
---@return peas.Function
function fn.neg_logdet(mu)
  return weighted(separable.curved("neg_log", 0), mu, "neg_logdet", "-log det $")
end

--- mu trace(X log X) on X ⪰ 0, with 0 log 0 = 0.
---@param mu? number
---@return peas.Function
function fn.von_neumann(mu)
  return weighted(separable.curved("entropy", 0), mu, "von_neumann", "trace($ log $)")
end

--- mu trace(X⁻¹) on X ≻ 0.
---@param mu? number
---@return peas.Function
function fn.trace_inverse(mu)
  return weighted(separable.curved("inverse", 0), mu, "trace_inverse", "trace($⁻¹)")
end

--- mu times the largest eigenvalue.
---@param mu? number
---@return peas.Function
function fn.max_eigenvalue(mu)
  return weighted(entrywise.sum_largest(1), mu, "max_eigenvalue", "λmax($)")
end

--- The set of symmetric matrices whose eigenvalues lie in [lo, hi].
---@param lo number
---@param hi number
---@return peas.Function
function fn.eig_bounds(lo, hi)
  return of_eigenvalues(
    entrywise.box(arguments.number(lo, "eig_bounds: lo"), arguments.number(hi, "eig_bounds: hi"))
  )
end

--- The positive semidefinite cone.
---@return peas.Function
function fn.psd()
  return named(of_eigenvalues(entrywise.nonnegative()), "{$ ⪰ 0}")
end

--- The set X ⪰ 0, trace X = r.
---@param r? number
---@return peas.Function
function fn.spectraplex(r)
  r = size(r, "spectraplex: r")
  return named(of_eigenvalues(entrywise.simplex(r)), "{$ ⪰ 0, trace $ = %g}", r)
end

--- The set 0 ⪯ X ⪯ I, trace X = k: the convex hull of the projectors of rank k.
---@param k number
---@return peas.Function
function fn.fantope(k)
  local set =
    { count = arguments.positive(k, "fantope: k"), cap = 1, absolute = false, support = false }
  return named(of_eigenvalues(node.new("capped_simplex", set)), "{0 ⪯ $ ⪯ I, trace $ = %g}", k)
end

--- The cone of the X ⪰ 0 with λmax ≤ k λmin.
---@param k number at least 1
---@return peas.Function
function fn.condition_number(k)
  local cone = node.new("ratio_cone", { ratio = arguments.at_least(1)(k, "condition_number: k") })
  return named(of_eigenvalues(cone), "{λmax($) ≤ %g λmin($)}", k)
end

--- mu times the sum of the singular values.
---@param mu? number
---@return peas.Function
function fn.nuclear(mu)
  mu = size(mu, "nuclear: mu")
  return named(of_singular_values(entrywise.l1(mu)), "%g ‖$‖*", mu)
end

--- mu Σ σᵢ^q, for any q ≥ 1.
---@param q number
---@param mu? number
---@return peas.Function
function fn.schatten(q, mu)
  q, mu = arguments.at_least(1)(q, "schatten: q"), size(mu, "schatten: mu")
  local g = q == 1 and entrywise.l1(mu)
    or q == 2 and entrywise.frobenius_sq(mu)
    or separable.curved("power", nil, q, mu)
  return named(of_singular_values(g), "%g Σ σ($)^%g", mu, q)
end

--- mu times the largest singular value.
---@param mu? number
---@return peas.Function
function fn.spectral_norm(mu)
  mu = size(mu, "spectral_norm: mu")
  return named(of_singular_values(entrywise.linf(mu)), "%g σmax($)", mu)
end

--- The sum of the k largest singular values.
---@param k integer
---@return peas.Function
function fn.ky_fan(k)
  k = arguments.integer(1)(k, "ky_fan: k")
  local g = node.new("capped_simplex", { count = k, cap = 1, absolute = true, support = true })
  return named(of_singular_values(g), "sum of the %d largest of σ($)", k)
end

--- The set of matrices whose largest singular value is at most r.
---@param r? number
---@return peas.Function
function fn.spectral_ball(r)
  r = size(r, "spectral_ball: r")
  return named(of_singular_values(entrywise.box(-r, r)), "{σmax($) ≤ %g}", r)
end

--- The set of matrices whose singular values add up to at most r.
---@param r? number
---@return peas.Function
function fn.nuclear_ball(r)
  r = size(r, "nuclear_ball: r")
  return named(of_singular_values(entrywise.l1_ball(r)), "{‖$‖* ≤ %g}", r)
end

--- The set of matrices of rank at most k. It is not convex.
---@param k integer
---@return peas.Function
function fn.rank_ball(k)
  k = arguments.integer(1)(k, "rank_ball: k")
  return named(of_singular_values(node.new("cardinality", { count = k })), "{rank $ ≤ %d}", k)
end

return fn
