--- The duality gap of a factored descent, and when it is worth measuring. A dual point is a
--- multiple Y of the residual R. It needs ‖Y‖₂ ≤ mu, and its value is ⟨Y, M⟩ − ½‖Y‖². For an exact
--- fit it needs ‖Y‖₂ ≤ 1, and its value is ⟨Y, M⟩.
local Descent = require "peas.models.completion.descent"
local core = require "peas.core"
local merged = require "peas.merged"
local norm = require "peas.models.completion.norm"
local point = require "peas.models.completion.point"
local thin = core.thin

---@class peas.DualitySettings
---@field exact_fit boolean mu is 0
---@field by_gram boolean
---@field tol number
---@field deadline number

---@class peas.Duality: peas.DualitySettings
---@field descent peas.Descent
---@field M peas.Matrix the observed values
---@field lower number the best certified bound
---@field guess { k: integer, size: number, gap: number } the last estimate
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
---@param size number
---@return number
local function dual_value(self, size)
  local X = self.descent.X
  local pairing = X.residual:dot(self.M)
  if pairing <= 0 or size == 0 then
    return 0
  elseif self.exact_fit then
    return pairing / size
  end
  local share = math.min(self.descent.mu / size, pairing / (2 * X.loss))
  return share * pairing - share ^ 2 * X.loss
end

--- Guesses the gap from the part of R that the factors see.
---@param self peas.Duality
---@param k integer
local function guess(self, k)
  local descent = self.descent
  local X = descent.X
  local size = X.basis and norm.estimate(descent.cells, X.residual, X.basis) or descent.level
  self.guess = { k = k, size = size, gap = self:gap(dual_value(self, size)) }
  self.measured(k, 0, descent.grad_norm, self.guess.gap)
end

--- Raises the lower bound by a true bound on ‖R‖₂.
---@param k integer the iteration
function Duality:certify(k)
  if self.proof.k == k then
    return
  elseif self.guess.k ~= k then
    guess(self, k)
  end
  local cells, X, work = self.descent.cells, self.descent.X, self.proof.work
  local size
  if self.by_gram then
    size = norm.by_gram(cells, X.residual)
  else
    local slack = SLACK * math.max(self.tol, self.guess.gap)
    local wish =
      { goal = self.guess.size * (1 + slack), seed = FIRST_SEED + k, deadline = self.deadline }
    size, work = norm.by_lanczos(cells, X.residual, X.basis, wish)
    work = work * cells.places.count
  end
  self.lower = math.max(self.lower, dual_value(self, size))
  self.proof, self.work = { k = k, work = work, gap = self:gap() }, 0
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
    if guessed <= self.trigger or PROOF_SHARE * self.work >= self.proof.work then
      self:certify(k)
      self.trigger = guessed <= self.trigger and guessed / 2 or self.trigger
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
    guess = { k = -1, gap = math.huge },
    proof = { k = -1, work = settings.by_gram and gram_work or 0, gap = math.huge },
    trigger = settings.tol,
    work = 0,
  })
  self.is_due, self.measured = core.gap_schedule(GUESS_PERIOD, math.huge)
  self.measured(-1, 0, 1, math.huge)
  self.lower = dual_value(self, descent.X.residual:norm())
  return setmetatable(self, Duality)
end

return { new = new }
