--- A system under way: CVODE's steps, their tolerances, and the states between them.
---
--- A system with a clock is integrated in that clock's time s, with t − t0 as one more part of the
--- state. In τ, the closed loop is plain steepest descent, and nothing blows up.
local approach = require "peas.flow.arrival"
local arguments = require "peas.arguments"
local merged = require "peas.merged"
local objective = require "peas.flow.objective"

local found, cvode = pcall(require, "peas.cvode")
if not found then
  local cause = cvode:find("^module 'peas.cvode' not found") and "" or ("\n" .. cvode)
  error(
    "peas.flow needs the rock peas-flow: luarocks install peas-flow"
      .. " (it builds on SUNDIALS 6 or 7; on Debian: libsundials-dev)"
      .. cause,
    0
  )
end

local EPSILON, ROOT_EPSILON = 2 ^ -52, 2 ^ -26
--- Numbers in the state: LU is the faster up to the first, and rescues GMRES up to the second.
local SMALL, MODERATE = 32, 400
local ELAPSED = "elapsed time"

---@class peas.flow.Stepper
---@field state peas.flow.State
---@field elapsed number t − t0
---@field s number
---@field size number of the largest matrix in the state
---@field clocked boolean
---@field point string the part where the gradient is taken
---@field dense boolean
---@field approach? peas.flow.Approach
---@field reason? string why the rates last failed to exist, within this step
---@field private system peas.flow.System
---@field private f peas.flow.Objective
---@field private o table
---@field private integrator? peas.Integrator
---@field private origin number the s at which the integrator began
---@field private inner number s − origin
---@field private before {inner: number, elapsed: number} where the last step began
---@field private tolerances table<string, number>
---@field private increments table<string, number>
local Stepper = {}
Stepper.__index = Stepper

--- The system's rates in t, and its scale.
---@param elapsed number
---@param state peas.flow.State
---@return peas.flow.State
---@return peas.flow.Scale
function Stepper:rates(elapsed, state)
  local rates, scale = self.system.rates(self.o.t0 + elapsed, state, self.f, self.o)
  if type(rates) ~= "table" or scale ~= nil and type(scale) ~= "table" then
    arguments.fail(
      "flow: a system's rates must return a table of rates, and may add a second table"
    )
  end
  return rates, scale or {}
end

--- Starts CVODE afresh from the state.
function Stepper:restart()
  self:__close()
  local origin, clocked = self.s, self.clocked
  local function rates(s, state)
    local found_rates, scale = objective.try(self.rates, self, state[ELAPSED] or origin + s, state)
    if not found_rates then
      self.reason = scale
      return nil
    end
    found_rates[ELAPSED] = 1
    return found_rates, clocked and scale.clock or 1
  end
  local stop = not clocked and self.span - origin or nil
  self.integrator = cvode.new(self.names, self.state, rates, self.dense, stop)
  self.origin, self.inner = origin, 0
end

function Stepper:__close()
  if self.integrator then
    self.integrator:close()
  end
end

--- Sets `size`, and for each part the next tolerance and the increment of difference quotients.
function Stepper:measure()
  local rtol, atol = self.o.rtol, self.o.atol
  local tolerances, increments, point = self.tolerances, self.increments, self.point
  local point_size = self.state[point]:norm()
  self.size = point_size
  for name, part in pairs(self.state) do
    local own = name == point and point_size or type(part) == "number" and math.abs(part)
    local size = own
    if not own then
      -- A velocity that dies away keeps the rounding errors of the point.
      own = part:norm()
      size, self.size = math.max(own, 1e-3 * point_size), math.max(self.size, own)
    end
    tolerances[name] = rtol * size + atol
    increments[name] = ROOT_EPSILON * math.sqrt(size) * math.sqrt(own) + atol
  end
  if self.clocked then
    tolerances[ELAPSED] = rtol * math.max(self.elapsed, self.first_elapsed)
  end
  if self.approach then
    local tolerance, uncertainty = self.approach:tolerance(rtol, tolerances[point])
    local reach = math.min(point_size, self.approach.reach)
    tolerances[point] = tolerance
    increments[point] = ROOT_EPSILON * point_size ^ 0.5 * reach ^ 0.5 + atol
    tolerances[ELAPSED] = tolerances[ELAPSED] + uncertainty * (self.elapsed - self.before.elapsed)
  end
end

--- Takes a step. Returns why not, if it cannot.
---@return string?
function Stepper:step()
  if self.integrator and self.may_factor and self.integrator:shortfalls() >= 10 then
    self.dense, self.may_factor = true, false
    self:restart()
  elseif not self.integrator then
    self:restart()
  end
  self.reason = nil
  for name, tolerance in pairs(self.tolerances) do
    if not (tolerance > 0 and tolerance + self.increments[name] < math.huge) then
      self.reason = "a number overflowed"
      return "undefined"
    end
  end
  local inner, state = self.integrator:step(self.tolerances, self.increments, self.horizon)
  if not inner then
    return state --[[@as string]]
  end
  self.before.inner, self.before.elapsed = self.inner, self.elapsed
  self.inner, self.s, self.state = inner, self.origin + inner, state
  self.elapsed = state[ELAPSED] or (inner >= self.span - self.origin and self.span or self.s)
  local watch = self.approach
  local reason = watch
    and select(2, objective.try(watch.observe, watch, state[self.point], self.elapsed))
  self.reason = reason or self.reason
  self:measure()
  return reason and "undefined"
end

--- The state at a time within the last step. Under a clock, the secant method finds its s.
---@param elapsed number
---@return peas.flow.State
function Stepper:at(elapsed)
  local low, high = self.before.inner, self.inner
  local below, above = self.before.elapsed - elapsed, self.elapsed - elapsed
  local last, last_miss, s, miss, state = low, below, high, above, self.state
  for _ = 1, self.clocked and 60 or 1 do
    if math.abs(miss) <= 2 * EPSILON * elapsed then
      break
    end
    local guess = s - miss * ((s - last) / (miss - last_miss))
    last, last_miss, s = s, miss, guess >= low and guess <= high and guess or (low + high) / 2
    state = self.integrator:at(s)
    miss = (state[ELAPSED] or elapsed) - elapsed
    low, high = miss < 0 and s or low, miss < 0 and high or s
  end
  return state
end

--- Whether noise in the gradient is what keeps the steps short. Over an increment, the second
--- difference of clean rates is some 1e-8 of the first.
---@return boolean
function Stepper:is_noisy()
  local function rates_at(move)
    local state = merged(self.state, { [self.point] = self.state[self.point] + move })
    return (self:rates(self.elapsed, state))
  end
  local point, duration, votes = self.state[self.point], self.elapsed - self.before.elapsed, 0
  for seed = 1, 5 do
    local move = seed * self.increments[self.point] * objective.direction(point, seed)
    local ahead, here, behind, noisy = rates_at(move), rates_at(0), rates_at(-move), false
    for name, part in pairs(self.state) do
      if type(part) ~= "number" then
        local noise = (ahead[name] - 2 * here[name] + behind[name]):norm()
        local rough = noise > 1e-4 * (ahead[name] - behind[name]):norm()
        noisy = noisy or rough and noise * duration > 0.01 * self.tolerances[name]
      end
    end
    votes = votes + (noisy and 1 or 0)
  end
  return votes >= 2
end

---@param system peas.flow.System
---@param f peas.flow.Objective
---@param state peas.flow.State
---@param o table the options; `keeps_symmetry` forbids LU, whose columns break it
---@return peas.flow.Stepper
return function(system, f, state, o)
  local self = setmetatable({ system = system, f = f, state = state, o = o }, Stepper)
  self.s, self.elapsed, self.span = 0, 0, o.times[#o.times] - o.t0
  self.before, self.point = { inner = 0, elapsed = 0 }, system.point or state.y and "y" or "x"
  local rates, scale = self:rates(0, state)
  local point = arguments.matrix(state[self.point], "flow: the state's " .. tostring(self.point))
  -- The time in which the state would change by its own size bounds the first step.
  local count, turnover = 0, self.span
  for name, part in pairs(state) do
    if type(part) ~= "number" then
      local speed = arguments.matrix(rates[name], "flow: the rate of " .. name):norm()
      turnover = math.max(math.min(turnover, (point:norm() + o.atol) / speed), 1e-200)
    end
    count = count + (type(part) == "number" and 1 or part.rows * part.cols)
  end
  self.horizon, self.clocked = math.min(turnover, math.max(o.t0, 1)), scale.clock ~= nil
  if self.clocked then
    state[ELAPSED], self.first_elapsed = 0, self.horizon
    self.horizon = arguments.positive(scale.clock, "flow: the clock at t0") * self.horizon
    self.approach = approach(f, o)
    self.approach:observe(point, 0)
  end
  self.names = arguments.keys(state)
  local free = not o.linear_solver and not o.keeps_symmetry
  self.dense = o.linear_solver == "dense" or free and count <= SMALL
  self.may_factor = free and not self.dense and count <= MODERATE
  self.tolerances, self.increments = {}, {}
  self:measure()
  return self
end
