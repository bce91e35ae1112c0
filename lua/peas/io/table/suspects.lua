--- Columns of numbers that are no variables: dates, identifiers and row numbers.
local series_of = require "peas.io.table.series"
local words = require "peas.io.table.words"

local suspects = {}

--- How many rows are looked at, and how many it takes for a pattern to mean anything.
local ROWS, LEAST_IN_ORDER, LEAST_COUNTED = 200, 3, 4
--- Excel counts days from 1900; these are 1954 and 2064. A series has a date at least once a year.
local FIRST_SERIAL, LAST_SERIAL, LONGEST_STEP = 20000, 60000, 366

--- Whether a number spells a month as 202401, or with `days` a day as 20240102.
---@param value number
---@param days boolean
---@return boolean
local function spells_date(value, days)
  local day, month = days and value % 100 or 1, days and value // 100 or value
  local year = month // 100
  return value % 1 == 0
    and day >= 1
    and day <= 31
    and month % 100 >= 1
    and month % 100 <= 12
    and year >= 1800
    and year <= 2100
end

--- What column j of a matrix seems to hold instead of a variable.
---@param X peas.Matrix
---@param j integer
---@param name? string
---@return string? what
---@return boolean? sure its heading or its digits leave no doubt
function suspects.of(X, j, name)
  local heading, top = name and words.heading(name), X:get(1, j)
  if not heading and (top % 1 ~= 0 or top > 1 and top < FIRST_SERIAL) then
    return nil
  end
  local values, whole, days, months, longest = {}, true, true, true, 0
  for i = 1, math.min(X.rows, ROWS) do
    local value = X:get(i, j)
    values[i], whole = value, whole and value % 1 == 0
    days, months = days and spells_date(value, true), months and spells_date(value, false)
    longest = math.max(longest, math.abs(value - (values[i - 1] or value)))
    if not heading and (not whole or value < FIRST_SERIAL and value ~= top + i - 1) then
      return nil
    end
  end
  local series = series_of(values)
  local in_order = (series.rising or series.falling) and #values >= LEAST_IN_ORDER
  local serial = series.least >= FIRST_SERIAL and series.most <= LAST_SERIAL
  local years = whole and series.least >= 1800 and series.most <= 2100
  if heading == "identifiers" then
    return "identifiers", whole
  elseif heading == "dates" or days and #values > 1 then
    return "dates", days or months or serial or years or in_order
  elseif heading == "periods" and (months or serial or years or in_order) then
    return "dates", months or serial and whole and in_order
  elseif in_order and whole and (months or serial and longest <= LONGEST_STEP) then
    return "dates", false
  elseif whole and series.rising and longest == 1 and top <= 1 and top >= 0 then
    return (heading or #values >= LEAST_COUNTED) and "row numbers" or nil, false
  end
  return heading == "names" and whole and series.distinct and in_order and "identifiers" or nil,
    false
end

return suspects
