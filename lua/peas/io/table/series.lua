--- How a list of numbers runs.

---@class peas.Series
---@field count integer
---@field whole boolean all are written as bare digits
---@field distinct boolean
---@field rising boolean
---@field falling boolean
---@field even boolean the steps are equal, and not zero
---@field start? number if the series is 0, 1, 2 or 1, 2, 3 and so on
---@field least number
---@field most number

---@param values number[]
---@param texts? string[]
---@return peas.Series
return function(values, texts)
  local series = { count = #values, whole = texts ~= nil, least = math.huge, most = -math.huge }
  local seen, step = {}, (values[2] or 1) - (values[1] or 0)
  local distinct, rising, falling, even = true, true, true, step ~= 0
  for i, value in ipairs(values) do
    local change = i > 1 and value - values[i - 1]
    series.whole = series.whole and texts[i]:find("^%d+$") ~= nil
    series.least, series.most = math.min(series.least, value), math.max(series.most, value)
    distinct = distinct and value == value and not seen[value]
    seen[value == value and value] = true
    if change then
      rising, falling = rising and change > 0, falling and change < 0
      even = even and math.abs(change - step) <= 1e-9 * math.abs(step)
    end
  end
  series.distinct, series.rising, series.falling, series.even = distinct, rising, falling, even
  local counts = series.whole and distinct and rising and series.most - series.least == #values - 1
  series.start = counts and series.least <= 1 and series.least or nil
  return series
end
