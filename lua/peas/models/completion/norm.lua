--- Upper bounds on the spectral norm of a sparse matrix R, which is the root of the largest
--- eigenvalue of G = R Rᵀ. docs/completion.md derives them.
local core = require "peas.core"
local thin = core.thin

local norm = {
  --- Up to this order G is formed and decomposed, in at most 32 MB and about a second.
  LARGEST_GRAM = 2048,
}

--- A Gaussian vector has a component below LEAST_COMPONENT along a given direction with probability
--- 0.016. All STARTS of them do so with probability 4e-15.
local STARTS, LEAST_COMPONENT = 8, 0.02
--- Lanczos's bound is read after FIRST_READING steps, and whenever they have grown by GROWTH. Its
--- excess falls at least like 1/steps², so one that keeps SETTLED of itself is the true value's.
local FIRST_READING, GROWTH, SETTLED, MOST_STEPS = 8, 1.3, 0.85, 5000
--- Covers the rounding of the products and of the eigenvalues.
local ROUNDING = 1 + 2 ^ -46

---@class peas.Recurrence βⱼ pⱼ(t) = (t − αⱼ) pⱼ₋₁(t) − βⱼ₋₁ pⱼ₋₂(t), from p₀ = 1/β₀
---@field alpha number[]
---@field beta number[] from index 0

--- Whether t is beyond all zeros of some pⱼ, and pⱼ(t) ≥ 1/LEAST_COMPONENT. Since ‖pⱼ(G) g‖ ≤ 1, an
--- eigenvector with an eigenvalue above t then has less than that component in the start g.
---@param recurrence peas.Recurrence
---@param t number
---@return boolean
local function excludes(recurrence, t)
  local beta = recurrence.beta
  local before, p = 0, 1 / beta[0]
  for j, alpha in ipairs(recurrence.alpha) do
    before, p = p, ((t - alpha) * p - beta[j - 1] * before) / beta[j]
    if p <= 0 or p >= 1 / LEAST_COMPONENT then
      return p > 0
    end
  end
  return false
end

--- The least t below `high` that every start excludes, by bisection.
---@param recurrences peas.Recurrence[]
---@param high number a known bound
---@return number
local function least_excluded(recurrences, high)
  local low = 0
  for _ = 1, 60 do
    local middle, excluded = (low + high) / 2, true
    for _, recurrence in ipairs(recurrences) do
      excluded = excluded and excludes(recurrence, middle)
    end
    low, high = excluded and low or middle, excluded and middle or high
  end
  return high
end

--- Bounds the largest eigenvalue of G outside the span of the basis, by Lanczos's recurrence from
--- several random starts. It ends when the bound has no excess, or the excess has settled.
---@param cells peas.ObservedCells
---@param values peas.Matrix
---@param basis? peas.Matrix
---@param excess fun(bound: number): number
---@param wish peas.NormWish
---@return number bound
---@return integer steps
local function outside(cells, values, basis, excess, wish)
  local recurrences, bound, reading = {}, values:dot(values), FIRST_READING
  for i = 1, STARTS do
    recurrences[i] = { alpha = {}, beta = {} }
  end
  local floor = 2 ^ -500 * math.min(1, bound)
  local W, V = core.randn(STARTS, cells.short, wish.seed), core.zeros(STARTS, cells.short)
  for step = 0, MOST_STEPS do
    W = basis and thin.add_product(-thin.inner(W, basis), basis, W) or W
    local beta = thin.inner(W, W):diagonal():map(math.sqrt):at_least(floor)
    for i, recurrence in ipairs(recurrences) do
      recurrence.beta[step] = beta[i]
    end
    if step >= reading then
      local earlier = bound
      bound, reading = least_excluded(recurrences, bound), math.ceil(GROWTH * step)
      local settled = step > FIRST_READING and excess(bound) > SETTLED * excess(earlier)
      if excess(bound) <= 0 or settled or core.clock() > (wish.deadline or math.huge) then
        return bound, step
      end
    end
    local behind = core.diag(-beta) * V
    V = core.diag(core.ones(STARTS, 1):quotient(beta)) * W
    W = cells:to_short(cells:to_long(V, values), values, behind)
    local alpha = thin.inner(W, V):diagonal()
    thin.add_product(core.diag(-alpha), V, W)
    for i, recurrence in ipairs(recurrences) do
      recurrence.alpha[step + 1] = alpha[i]
    end
  end
  return bound, MOST_STEPS
end

--- ‖basis · R‖₂, which is at most ‖R‖₂.
---@param cells peas.ObservedCells
---@param values peas.Matrix
---@param basis peas.Matrix orthonormal rows
---@return number
function norm.estimate(cells, values, basis)
  local image = cells:to_long(basis, values)
  return math.sqrt(math.max(0, (thin.inner(image, image):eigenvalues():max())))
end

--- The bound from all eigenvalues of G.
---@param cells peas.ObservedCells
---@param values peas.Matrix
---@return number
function norm.by_gram(cells, values)
  return ROUNDING * math.sqrt(math.max(0, (cells:gram(values):eigenvalues():max())))
end

--- The leading eigenvectors of G, as rows.
---@param cells peas.ObservedCells
---@param values peas.Matrix
---@param count integer
---@return peas.Matrix
function norm.leading(cells, values, count)
  local _, vectors = (-cells:gram(values)):eigh()
  return vectors:slice(1, vectors.rows, 1, count):t()
end

---@class peas.NormWish
---@field goal number a bound that is good enough
---@field seed integer of the random starts
---@field deadline? number on core.clock

--- The bound that needs only products with R. In the basis and its complement G is [A Cᵀ; C B], so
--- its largest eigenvalue is at most that of [a c; c b], for bounds a, b and c on the three norms.
--- The bound holds for any basis, and is tight if that spans the leading singular vectors.
---@param cells peas.ObservedCells
---@param values peas.Matrix
---@param basis? peas.Matrix orthonormal rows
---@param wish peas.NormWish
---@return number bound
---@return integer products with R, counted by vectors
function norm.by_lanczos(cells, values, basis, wish)
  local a, c = 0, 0
  if values:dot(values) == 0 then
    return values:norm(), 0
  elseif basis then
    local image = cells:to_short(cells:to_long(basis, values), values)
    local A = thin.inner(image, basis):sym()
    a, c = A:eigenvalues():max(), thin.add_product(-A, basis, image):norm()
  end
  local function whole(b)
    return ROUNDING * math.sqrt((a + b) / 2 + math.sqrt(((a - b) / 2) ^ 2 + c ^ 2))
  end
  local b, steps = 0, 0
  if not basis or basis.rows < cells.short then
    b, steps = outside(cells, values, basis, function(bound)
      return whole(bound) - wish.goal
    end, wish)
  end
  return whole(b), 2 * (STARTS * steps + (basis and basis.rows or 0))
end

return norm
