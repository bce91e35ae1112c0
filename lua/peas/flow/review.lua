--- When a flow ends before its last time, and with which status.
local core = require "peas.core"
local merged = require "peas.merged"
local objective = require "peas.flow.objective"

--- Steps between two checks of a gradient written in Lua, and of the progress.
local AUDIT, WINDOW = 64, 5000
local ARRIVED = "the path arrived at a minimiser"
local WRONG_GRADIENT = "grad is not the gradient of value: their slopes differ"
local FAILURES = {
  undefined = "the system has no finite rates ahead",
  inaccurate = "no step meets the tolerance; the gradient may be discontinuous or noisy",
  no_convergence = "Newton's method fails at every step; the gradient may be discontinuous",
  failed = "CVODE failed",
}

---@class peas.flow.Review
---@field steps integer
---@field private stepper peas.flow.Stepper
---@field private f peas.flow.Objective
---@field private o table
---@field private scripted boolean
---@field private start peas.Matrix
---@field private milestone number the s at the last check of the progress
local Review = {}
Review.__index = Review

--- A length that is typical of the path.
---@return number
function Review:scale()
  local point = self.stepper.state[self.stepper.point]
  local scale = math.max(point:norm(), math.min((point - self.start):norm(), 1))
  return scale > 0 and scale or 1
end

--- Whether the values of a function written in Lua contradict its gradient, along that gradient and
--- along some random directions.
---@param directions integer
---@return boolean
function Review:gradient_is_wrong(directions)
  local point = self.stepper.state[self.stepper.point]
  for seed = 0, self.scripted and directions or -1 do
    local direction = seed > 0 and objective.direction(point, seed) or nil
    if objective.try(self.f.contradicts, self.f, point, direction, self:scale()) then
      return true
    end
  end
  return false
end

--- Whether the clock races at the point, compared with a point nearby.
---@return boolean
function Review:is_singular()
  local stepper, nearby = self.stepper, merged(self.stepper.state)
  local point = nearby[stepper.point]
  nearby[stepper.point] = point + 1e-6 * self:scale() * objective.direction(point, 1)
  local _, here = stepper:rates(stepper.elapsed, stepper.state)
  local defined, there = objective.try(stepper.rates, stepper, stepper.elapsed, nearby)
  return not defined or here.clock > 1.001 * there.clock or here.clock >= 1e50 * (here.tau or 1)
end

--- The status for a flow that can go no further.
---@param status string
---@param message string
---@return string status
---@return string message
function Review:trouble(status, message)
  if self.stepper.size > 1e4 * self.first_size then
    return "diverged", "the trajectory blew up"
  end
  return status, message
end

--- The status after a step that could not be taken.
---@param failure string
---@return string status
---@return string message
function Review:failed(failure)
  local reason = self.stepper.reason
  return self:trouble(
    "failed",
    reason and FAILURES.undefined .. ": " .. reason or FAILURES[failure]
  )
end

--- The status once the gradient is down to rounding; nothing if the system does not mind that.
---@return string? status
---@return string? message
function Review:arrival()
  if not self:is_singular() then
    self.stepper.approach = nil
  elseif self.stepper.approach:deepen() then
    return nil
  elseif self:gradient_is_wrong(3) then
    return "failed", WRONG_GRADIENT
  elseif self.stepper.approach:last_way() > 1e-3 * self:scale() then
    return "stalled", "the gradient is lost in its rounding error, but the path has not settled"
  else
    return "converged", ARRIVED
  end
end

--- The status if the last window of steps has achieved too little.
---@return string? status
---@return string? message
function Review:progress()
  local stepper = self.stepper
  local share = 1 - self.milestone / stepper.s
  self.milestone = stepper.s
  if share < 0.3 and objective.try(stepper.is_noisy, stepper) then
    return self:trouble(
      "stalled",
      "the gradient is too rough for the tolerance; raise rtol or atol"
    )
  elseif share <= 1e-3 * math.min(1, 1e6 / self.steps) then
    local cause = stepper.reason or "the gradient may be discontinuous"
    return self:trouble("stalled", "the steps have become too short to get on; " .. cause)
  end
end

--- The status before the next step, if there is to be none.
---@return string? status
---@return string? message
function Review:verdict()
  local stepper, o = self.stepper, self.o
  if self.steps % AUDIT == 0 and self:gradient_is_wrong(self.steps == 0 and 1 or 0) then
    return "failed", WRONG_GRADIENT
  elseif stepper.approach and stepper.approach:is_over() then
    local status, message = self:arrival()
    if status then
      return status, message
    end
    stepper:measure()
  end
  if stepper.size > 1e50 * self.first_size then
    return "diverged", "the trajectory blew up"
  elseif stepper.clocked and stepper.s > 1e220 then
    -- A law that ignores the point can still send τ to ∞ in finite time.
    if not stepper.approach and self:is_singular() then
      return "converged", ARRIVED
    end
    return self:trouble("stalled", "τ has outgrown the range of floating-point numbers")
  elseif self.steps >= o.max_iter then
    return "max_iter", "the integrator's step limit was reached"
  elseif core.clock() >= o.deadline then
    return "max_seconds", "the time limit was reached"
  elseif self.steps > 0 and self.steps % WINDOW == 0 then
    return self:progress()
  end
end

---@param stepper peas.flow.Stepper
---@param f peas.flow.Objective
---@param scripted boolean
---@param o table
---@return peas.flow.Review
return function(stepper, f, scripted, o)
  return setmetatable({
    stepper = stepper,
    f = f,
    o = o,
    scripted = scripted,
    start = stepper.state[stepper.point],
    first_size = math.max(stepper.size, 1),
    steps = 0,
    milestone = 0,
  }, Review)
end
