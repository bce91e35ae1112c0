--- The range and the ticks of an axis. Gnuplot is only given positions between 0 and 1, so no
--- scale of the data can upset it.
local axis = {}

---@class peas.plot.Axis
---@field log boolean
---@field low number the ends, as logarithms on a log axis
---@field high number
---@field whole? boolean it counts something, and so has no tick between two whole numbers
local Axis = {}
Axis.__index = Axis

--- The least of 1, 2, 5, 10, 20, ... (and their tenths) that cuts a span into at most `most` parts.
---@param low number
---@param high number
---@param most number
---@return number
local function round_step(low, high, most)
  local least = high / most - low / most
  local power = 10 ^ math.floor(math.log(least, 10))
  for _, factor in ipairs({ 1, 2, 5 }) do
    if factor * power >= least then
      return factor * power
    end
  end
  return 10 * power
end

--- An axis that holds all values from `least` to `most`, which are infinite if there are none.
---@param log boolean
---@param least number
---@param most number
---@param margin number the part of the span that is left free at each end
---@param range? number[] ends that the user has chosen
---@return peas.plot.Axis
function axis.new(log, least, most, margin, range)
  if range then
    least, most, margin = range[1], range[2], 0
  elseif least > most then
    least, most = log and 1 or 0, log and 10 or 1
  end
  local low, high = least + 0.0, most + 0.0
  if log then
    low, high = math.log(low, 10), math.log(high, 10)
  end
  local size, pad = math.max(math.abs(low), math.abs(high)), margin * high - margin * low
  if high - low <= math.max(1e-14 * size, log and 1e-14 or 1e-300) then
    pad = (log or size < 1e-290) and 1 or size / 10
  end
  local largest = 1.7976931348623157e308
  low, high = math.max(low - pad, -largest), math.min(high + pad, largest)
  return setmetatable({ log = log, low = low, high = high }, Axis)
end

--- Where a value lies: 0 and 1 are the ends.
---@param value number
---@return number
function Axis:position(value)
  value = self.log and math.log(value, 10) or value
  local position = (value / 2 - self.low / 2) / (self.high / 2 - self.low / 2)
  return math.max(-1e4, math.min(1e4, position))
end

--- Widens the axis about its middle.
---@param factor number
function Axis:widen(factor)
  local pad = (factor - 1) * (self.high - self.low) / 2
  self.low, self.high = self.low - pad, self.high + pad
end

--- Round values, each with the digits that tell it from its neighbours.
---@param low number
---@param high number
---@param most number
---@param add fun(value: number, label: string)
---@param whole? boolean
local function even_ticks(low, high, most, add, whole)
  local step = math.max(round_step(low, high, most), whole and 1 or 0)
  local size = math.max(math.abs(low), math.abs(high))
  local digits = math.min(17, math.max(5, math.ceil(math.log(size / step, 10)) + 1))
  for i = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) do
    add(i * step, (("%." .. digits .. "g"):format(i * step):gsub("e%+?(%-?)0*", "e%1")))
  end
end

--- At most about `most` ticks, with labels in gnuplot's markup, and the longest label's length.
---@param most number
---@return {position: number, label: string}[]
---@return number
function Axis:ticks(most)
  local ticks, longest, span = {}, 0, self.high - self.low
  local function add(value, label, length)
    local position = self:position(value)
    if position > -1e-9 and position < 1 + 1e-9 then
      ticks[#ticks + 1] = { position = math.max(0, math.min(1, position)), label = label }
      longest = math.max(longest, length or #label)
    end
  end
  if not self.log then
    even_ticks(self.low, self.high, most, add, self.whole)
  elseif span < 0.8 then
    even_ticks(10 ^ self.low, 10 ^ self.high, most, add, self.whole)
  elseif span < 2.2 then
    for power = math.floor(self.low), math.ceil(self.high) do
      for _, factor in ipairs({ 1, 2, 5 }) do
        add(factor * 10 ^ power, ("%g"):format(factor * 10 ^ power))
      end
    end
  else
    local step = math.max(1, math.floor(round_step(self.low, self.high, most) + 0.5))
    for power = math.ceil(self.low / step - 1e-9) * step, self.high + 1e-9, step do
      add(10 ^ power, ("10^{%d}"):format(power), 2 + 0.8 * #tostring(power))
    end
  end
  return ticks, longest
end

return axis
