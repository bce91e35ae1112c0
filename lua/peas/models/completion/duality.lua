--- The duality gap of a factored descent, and when it is worth measuring. A dual point is a
--- multiple Y of the residual R, or of its polished form. It needs ‖Y‖₂ ≤ mu, and its value is
--- ⟨Y, M⟩ − ½‖Y‖². For an exact fit it needs ‖Y‖₂ ≤ 1, and its value is ⟨Y, M⟩.
local Descent = require "peas.models.completion.descent"
local core = require "peas.core"
local merged = require "peas.merged"
local norm = require "peas.models.completion.norm"
local point = require "peas.models.completion.point"
local polish = require "peas.models.completion.polish"
local thin = core.thin

---@class peas.DualitySettings
---@field exact_fit boolean mu is 0
---@field by_gram boolean
---@field tol number
---@field deadline number

---@class peas.GapEstimate
---@field R peas.Matrix
---@field basis? peas.Matrix
---@field size number at most ‖R‖₂
---@field gap number if that were the norm

---@class peas.Duality: peas.DualitySettings
---@field descent peas.Descent
---@field M peas.Matrix the observed values
---@field lower number the best certified bound
---@field guess peas.GapEstimate the last one
---@field guessed integer its iteration
---@field is_due peas.GapSchedule of the estimates
---@field measured peas.GapSchedule
---@field proof { k: integer, work: number, gap: number } of the last bound on ‖R‖₂
---@field trigger number a guessed gap below this is worth a proof
---@field work number of the steps since the last proof, in operations on one entry
local Duality = {}
Duality.__index = Duality

--- An estimate costs a third of a step, and is made at least once in so many.
local GUESS_PERIOD = 10
--- Proofs that only show progress get this share of the work.
local PROOF_SHARE = 0.1
--- The bound on the norm may add this share to the gap.
local SLACK = 0.25
--- A proved gap so many times the guessed one shows a singular vector that the factors lack.
local MISSED = 4
--- Polishing leaves about this multiple of the square of the gap, on MovieLens.
local POLISHED = 100
--- The random starts of a proof must be new to the factors, whose seeds count up from 1.
local FIRST_SEED = 1 << 40

--- ‖observed(M − X)‖
---@return number
function Duality:miss()
  local descent = self.descent
  return thin.distance(1, descent.X.residual + self.M, descent.targets)
end

--- The objective at the descent's point. For an exact fit it is a bound on the nuclear norm after
--- the observed cells are put back, by ‖E‖* ≤ √rank ‖E‖.
---@return number
function Duality:value()
  local descent = self.descent
  return self.exact_fit and descent.X.nuclear + math.sqrt(descent.cells.short) * self:miss()
    or Descent.value(descent.X, descent.mu)
end

---@param lower? number the best certified bound by default
---@return number
function Duality:gap(lower)
  local value = self:value()
  return value > 0 and math.max(0, 1 - (lower or self.lower) / value) or 0
end

--- The best dual value among the multiples of R, if ‖R‖₂ is at most `size`.
---@param self peas.Duality
---@param R peas.Matrix
---@param size number
---@return number
local function dual_value(self, R, size)
  local pairing, squares = R:dot(self.M), R:dot(R)
  if pairing <= 0 or size == 0 then
    return 0
  elseif self.exact_fit then
    return pairing / size
  end
  local share = math.min(self.descent.mu / size, pairing / squares)
  return share * pairing - share ^ 2 * squares / 2
end

--- The gap by the part of R that a basis sees.
---@param self peas.Duality
---@param R peas.Matrix
---@param basis? peas.Matrix
---@return peas.GapEstimate
local function estimate(self, R, basis)
  local size = basis and norm.estimate(self.descent.cells, R, basis) or self.descent.level
  return { R = R, basis = basis, size = size, gap = self:gap(dual_value(self, R, size)) }
end

---@param self peas.Duality
---@param k integer
local function guess(self, k)
  local X = self.descent.X
  self.guess, self.guessed = estimate(self, X.residual, X.basis), k
  self.measured(k, 0, self.descent.grad_norm, self.guess.gap)
end

--- Raises the lower bound by a true bound on ‖R‖₂.
---@param self peas.Duality
---@param k integer the iteration
---@param by peas.GapEstimate
local function prove(self, k, by)
  local cells, work = self.descent.cells, self.proof.work
  local size
  if self.by_gram then
    size = norm.by_gram(cells, by.R)
  else
    local slack = SLACK * math.max(self.tol, by.gap)
    local wish = { goal = by.size * (1 + slack), seed = FIRST_SEED + k, deadline = self.deadline }
    size, work = norm.by_lanczos(cells, by.R, by.basis, wish)
    work = work * cells.places.count
  end
  self.lower = math.max(self.lower, dual_value(self, by.R, size))
  self.proof, self.work = { k = k, work = work, gap = self:gap() }, 0
end

--- The guess after polishing, if that is better. The factors lag behind R's last singular vectors,
--- so the Gram matrix gives the basis where it can.
---@param self peas.Duality
---@return peas.GapEstimate
local function polished(self)
  local cells, rough = self.descent.cells, self.guess
  if self.exact_fit or not rough.basis or rough.gap <= self.tol then
    return rough
  end
  local basis = self.by_gram and norm.leading(cells, rough.R, rough.basis.rows) or rough.basis
  local wish =
    { mu = self.descent.mu, share = SLACK * self.tol / rough.gap, deadline = self.deadline }
  local fine = estimate(self, polish(cells, rough.R, basis, wish), basis)
  return fine.gap < rough.gap and fine or rough
end

--- Proves what the residual of this iteration can.
---@param k integer
function Duality:certify(k)
  if self.guessed ~= k then
    guess(self, k)
  end
  if self.proof.k ~= k then
    prove(self, k, self.guess)
  end
end

--- Measures the gap if it may be below tol, or has not been measured for long.
---@param k integer the iteration
function Duality:review(k)
  local descent = self.descent
  self.work = self.work + descent:work()
  local is_final = descent.level <= descent.mu
  if
    k == 0 and is_final
    or k > 0 and self.is_due(k, 0, descent.grad_norm, is_final and self.trigger or -1)
  then
    guess(self, k)
    local guessed, before = self.guess.gap, self.proof.gap
    local is_near = guessed <= self.trigger
    if is_near or PROOF_SHARE * self.work >= self.proof.work then
      prove(self, k, is_near and polished(self) or self.guess)
      if is_near then
        local next_try = guessed * math.min(0.5, math.sqrt(self.tol / self.proof.gap))
        self.trigger = guessed > self.tol and math.max(self.tol, next_try) or guessed / 2
      end
      if guessed <= self.tol and self.proof.gap > math.max(MISSED * guessed, before / 2) then
        descent.spare = math.min(descent.spare + point.LANES, descent.X.rank + 2 * point.LANES)
      end
    end
  end
end

---@param descent peas.Descent
---@param settings peas.DualitySettings
---@return peas.Duality
local function new(descent, settings)
  local cells = descent.cells
  local gram_work = 3 * (cells.places.count + 0.0) ^ 2 / cells.long + cells.short ^ 3 / 3
  local self = merged(settings, {
    descent = descent,
    M = descent.targets,
    guessed = -1,
    proof = { k = -1, work = settings.by_gram and gram_work or 0, gap = math.huge },
    trigger = math.max(
      settings.tol,
      settings.exact_fit and 0 or math.sqrt(settings.tol / POLISHED)
    ),
    work = 0,
  })
  self.is_due, self.measured = core.gap_schedule(GUESS_PERIOD, math.huge)
  self.measured(-1, 0, 1, math.huge)
  self.lower = dual_value(self, descent.X.residual, descent.X.residual:norm())
  return setmetatable(self, Duality)
end

return { new = new }
