--- Numbers that may be something else: totals, the two halves of a decimal comma, or a column of
--- dates, identifiers or row numbers.
local reading = require "peas.io.reading"
local series_of = require "peas.io.table.series"
local source = require "peas.io.source"
local words = require "peas.io.table.words"

local doubts = {}

--- Up to so many rows such as 1,2 are a small matrix, not decimal commas.
local FEW_ROWS = 4
--- How many rows are looked at, and how many it takes for a pattern to mean anything.
local ROWS, LEAST_IN_ORDER, LEAST_COUNTED = 200, 3, 4
--- Excel counts days from 1900; these are 1954 and 2064. A series has a date at least once a year.
local FIRST_SERIAL, LAST_SERIAL, LONGEST_STEP = 20000, 60000, 366

--- Whether the records from `from` on, taken as two columns, could be one with commas in its
--- numbers. Returns such a line.
---@param grid peas.Grid
---@param from integer
---@param titled boolean one cell stands above them
---@return peas.Record?
local function split_number(grid, from, titled)
  local lengths, ends_in_zero, thousands = {}, false, true
  local telling = titled or #grid.records - from >= FEW_ROWS
  for i = from, #grid.records do
    local line = source.line(grid.text, grid.records[i]):gsub("\u{2212}", "-")
    local sign, whole, fraction, power = line:match("^ *([+-]?)(%d+),(%d+)([%d+eE-]*) *$")
    if not sign then
      return nil
    end
    lengths[#fraction] = true
    ends_in_zero = ends_in_zero or fraction:find("0$") ~= nil
    thousands = thousands and #fraction == 3 and #whole <= 3
    telling = telling or #fraction > #whole or fraction:find("^0.") or power ~= ""
    telling = telling or sign .. whole == "-0"
  end
  -- Fractions are written to a fixed length, or else without trailing zeros.
  local plausible = not ends_in_zero or not next(lengths, next(lengths))
  return plausible and (telling or thousands) and grid.records[from] or nil
end

--- Refuses two columns of whole numbers that may be one column with commas in its numbers.
---@param grid peas.Grid
---@param found peas.Layout
function doubts.check_commas(grid, found)
  local is_open = grid.detected and grid.dialect.separator == "," and not grid.dialect.decimal
  if not is_open or found.header and not found.short then
    return
  end
  local above = grid.records[found.first - 1]
  local record =
    split_number(grid, found.first, above ~= nil and not above.gap and #above.cells == 1)
  if record then
    grid.attempt:refuse_at(
      1,
      "commas",
      grid:cite(record) .. " is ambiguous: it could be two numbers or one",
      { "separator", ",", "for two columns" },
      { "decimal", ",", "for decimal commas" }
    )
  end
end

--- Whether the last row is called a total, and holds its columns' sums to within the
--- rounding of a printed table.
---@param X peas.Matrix with row names
---@return boolean
local function ends_with_totals(X)
  local name = reading.lower(X.names.rows[X.rows])
  if
    X.rows < 3
    or not (name:find("tota") or name:find("^s[uo]m") or name:find("gesamt") or name == "all")
  then
    return false
  end
  for j = 1, X.cols do
    local sum, size = 0, 0
    for i = 1, X.rows - 1 do
      local x = X:get(i, j)
      sum, size = sum + (x == x and x or 0), size + (x == x and math.abs(x) or 0)
    end
    if math.abs(sum - X:get(X.rows, j)) > size / 100 then
      return false
    end
  end
  return true
end

--- How many of the last rows have no value, up to the highest of them that starts like a note.
---@param X peas.Matrix with row names
---@return integer
local function count_notes(X)
  local count = 0
  for i = X.rows, 2, -1 do
    for j = 1, X.cols do
      if X:get(i, j) == X:get(i, j) then
        return count
      end
    end
    count = words.is_note(X.names.rows[i]) and X.rows - i + 1 or count
  end
  return count
end

--- Refuses last rows that read as numbers, but are totals or notes.
---@param attempt peas.Reading
---@param X peas.Matrix with row names
function doubts.check_last_row(attempt, X)
  local notes = count_notes(X)
  if notes > 0 or ends_with_totals(X) then
    local count = math.max(notes, 1)
    local name = reading.show(X.names.rows[X.rows - count + 1])
    attempt:refuse(
      notes > 0 and ("the row %s has no values, and looks like a note"):format(name)
        or ("the last row, %s, holds the sums of the rows above it"):format(name),
      { "footer", count, "to leave it out" },
      { "footer", 0, "to keep it" }
    )
  end
end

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
function doubts.of_column(X, j, name)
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

return doubts
