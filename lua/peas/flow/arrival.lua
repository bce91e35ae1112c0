--- The approach to a minimiser, for systems whose feedback may be singular there. λ depends on the
--- gradient's relative size, so the tolerances follow the gradient down to its rounding error.
local objective = require "peas.flow.objective"

local EPSILON = 2 ^ -52
--- In rounding errors of the point: the least tolerance, and the distance that counts as arrival.
local LEAST_TOLERANCE, ARRIVED = 50, 2000

---@class peas.flow.Approach
---@field reach number ‖∇f‖/L, a lower bound on the distance to the minimiser
---@field private f peas.flow.Objective
---@field private rounding number the rounding error of the point
---@field private o table
---@field private lipschitz number L, near the point
---@field private point peas.Matrix
---@field private move number the length of a recent step
---@field private unseen integer steps since the last note
---@field private history {elapsed: number, level: number, way: number}[] level is log ‖∇f‖
local Approach = {}
Approach.__index = Approach

--- Takes note of the point after a step; of every fourth, while the end is far.
---@param point peas.Matrix
---@param elapsed number t − t0
function Approach:observe(point, elapsed)
  self.unseen = self.unseen + 1
  if self.unseen < 4 and self.point and self.reach > 1e4 * ARRIVED * self.rounding then
    return
  end
  local gradient, size, history = self.f:grad(point), point:norm(), self.history
  local last, norm = history[#history], gradient:norm()
  local way = last and (point - self.point):norm() or 0
  self.move, self.unseen = way / self.unseen, 0
  self.point, self.rounding = point, EPSILON * size + self.o.atol / LEAST_TOLERANCE
  if #history % 4 == 0 or norm <= ARRIVED * self.rounding * self.lipschitz then
    self.direction = self.direction or objective.direction(point, 1)
    local h = 1e-9 * size + 1e3 * self.rounding
    local nearby = objective.try(self.f.grad, self.f, point + h * self.direction)
    self.lipschitz = nearby and (nearby - gradient):norm() / h or self.lipschitz
  end
  self.reach = norm > 0 and norm / self.lipschitz or 0
  history[#history + 1] = {
    elapsed = elapsed,
    level = math.log(norm),
    way = (last and last.way or 0) + way,
  }
end

--- Whether the gradient is down to what rounding the point can change it by.
---@return boolean
function Approach:is_over()
  return self.reach <= ARRIVED * self.rounding
end

--- The tolerance for the point, and the relative error that this leaves in the gradient. No step is
--- asked to be more exact than the gradient that drives it.
---@param rtol number
---@param loosest number
---@return number tolerance
---@return number uncertainty
function Approach:tolerance(rtol, loosest)
  local noise = self.rounding * (LEAST_TOLERANCE + self.move / self.reach)
  local tolerance = math.min(math.max(rtol * self.reach, noise), loosest)
  return tolerance, math.min(tolerance / self.reach, 1)
end

--- The elapsed time and the way gone when the gradient last fell through a level.
---@param level number
---@return number? elapsed
---@return number? way
function Approach:crossing(level)
  for i = #self.history - 1, 1, -1 do
    local before, after = self.history[i], self.history[i + 1]
    if before.level >= level then
      local share = (before.level - level) / (before.level - after.level)
      return before.elapsed + share * (after.elapsed - before.elapsed), before.way
    end
  end
end

--- The level of the gradient at arrival.
---@return number
function Approach:floor()
  local history = self.history
  local level = math.log(ARRIVED * self.rounding * self.lipschitz)
  return level > -math.huge and level or history[math.max(#history - 1, 1)].level
end

--- The way gone while the gradient lost its last digit.
---@return number
function Approach:last_way()
  local _, way = self:crossing(self:floor() + math.log(10))
  return self.history[#self.history].way - (way or 0)
end

--- How long the gradient took to lose each of two of its last digits, and the elapsed time then.
---@return number? first
---@return number? second
---@return number? elapsed
function Approach:digits()
  local times = {}
  for i = 1, 3 do
    times[i] = self:crossing(self:floor() + (4 - i) * math.log(10))
    if not times[i] then
      return nil
    end
  end
  return times[2] - times[1], times[3] - times[2], times[3]
end

--- The elapsed time at which the gradient vanishes, if it does. The times at which it loses each
--- further digit then form a geometric series, whose sum is Aitken's extrapolation.
---@return number?
function Approach:limit()
  local first, second, elapsed = self:digits()
  local now = self.history[#self.history].elapsed
  if not first then
    return nil
  elseif second <= 1e-12 * now then
    return now
  end
  return second < 0.98 * first and math.max(now, elapsed + second ^ 2 / (first - second)) or nil
end

--- A path that slows down on its way to 0 never arrives, and doubles can follow it below atol.
--- Lowers atol for such a path, and returns whether that has put off the arrival.
---@return boolean
function Approach:deepen()
  local first, second = self:digits()
  if not first or second <= 1.01 * first or self.o.atol < 1e-100 then
    return false
  end
  self.o.atol = self.o.atol * 1e-10
  self.rounding = EPSILON * self.point:norm() + self.o.atol / LEAST_TOLERANCE
  return not self:is_over()
end

---@param f peas.flow.Objective
---@param o table the flow's options
---@return peas.flow.Approach
return function(f, o)
  local self =
    { f = f, o = o, history = {}, lipschitz = 0, reach = math.huge, rounding = 0, unseen = 0 }
  return setmetatable(self, Approach)
end
