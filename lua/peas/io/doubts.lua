--- Numbers that may be something else: labels, totals, or the two halves of a decimal comma.
local native = require("peas.core").io
local reading = require "peas.io.reading"
local source = require "peas.io.source"

local doubts = {}

--- Up to so many rows such as 1,2 are a small matrix, not decimal commas.
local FEW_ROWS = 4

--- Whether the numbers of record i could as well be the labels of the rows below it.
---@param grid peas.Grid
---@param i integer
---@param named boolean the first column holds names
---@return boolean
local function could_be_labels(grid, i, named)
  local from, below = named and 2 or 1, grid.records[i + 1]
  local labels = grid:row_series(grid.records[i], from)
  local width = #grid.records[i].cells - from + 1
  if labels.count < 2 then
    return false
  elseif grid:has_fractions(below, from) then
    local is_tiny = width == 2 and not grid.records[i + 2]
    return labels.are_years or not is_tiny and (labels.counts_from_zero or named and width > 2)
  end
  -- Whole numbers below: unless they go on counting, or the matrix is square as it stands.
  return width > 2
    and (labels.counts_from_zero or labels.are_years and labels.consecutive)
    and not grid:row_series(below, from).consecutive
    and native.measure(grid.text, grid.records[i], grid.dialect) ~= width
end

--- Whether the numbers after an empty corner label the columns. They may be a row whose first value
--- is missing. nil is doubt.
---@param grid peas.Grid
---@param i integer
---@return boolean?
local function labels_after_corner(grid, i)
  local labels, index = grid:row_series(grid.records[i], 2), grid:column_series(i + 1)
  if labels.counts_from_zero and index.counts_from_zero then
    return true
  elseif labels.counts_from_zero and labels.count > 1 then
    return not grid.attempt.options.missing and grid:is_whole_column(i + 1) or nil
  end
  local least, most = math.min(labels.count, index.count), math.max(labels.count, index.count)
  local both_rise = least > 0 and most > 3 or least > 1 and labels.consecutive and index.consecutive
  if both_rise or index.counts and index.count > 2 or could_be_labels(grid, i, true) then
    return nil
  end
  return false
end

--- Whether record i, which holds only values after its first cell, is a header all the same. nil is
--- doubt.
---@param grid peas.Grid
---@param i integer
---@return boolean?
function doubts.is_numeric_header(grid, i)
  local record, below = grid.records[i], grid.records[i + 1]
  local row_names = grid.attempt.options.row_names
  local named = row_names or row_names == nil and grid:starts_with_text(i + 1)
  local quoted = not record.kinds:find("[nim]")
    and record.kinds:find("[NIM]")
    and grid:quotes_mark_text(i + 1, named and 2 or 1)
  if grid:has_corner(record) then
    local is_marked = named or not record.plain or quoted and record.kinds:find("^E") ~= nil
    return is_marked or labels_after_corner(grid, i)
  elseif not named and record.cells:find("^t[im]+$") then
    return true -- names such as inf and NA
  end
  local labels = grid:row_series(record, 1)
  local short = record.plain and #record.kinds == #below.kinds - 1 and #below.cells > #record.cells
  local counted = short and grid:column_series(i + 1).counts
  if short and named or counted and (quoted or labels.counts_from_zero) then
    return true
  elseif
    quoted and (record.kinds:find("[TX]") or labels.count > 0 and grid:has_fractions(below, 1))
  then
    return true
  elseif quoted and (#record.cells > 1 or labels.count > 0) or could_be_labels(grid, i, named) then
    return nil
  end
  return false
end

--- Whether the first column of the records from `from` on could be row numbers, which pandas and R
--- write even without a header: it counts the rows, and the other columns hold fractions.
---@param grid peas.Grid
---@param from integer
---@return boolean?
function doubts.could_be_index(grid, from)
  local records, index = grid.records, grid:column_series(from)
  return index.counts
    and index.count > 2
    and #records[from].cells > 2
    and grid:has_fractions(records[from], 2)
    and grid:has_fractions(records[from + 1], 2)
end

--- Whether the records from `from` on, taken as two columns, could be one with commas in its
--- numbers. Returns such a line.
---@param grid peas.Grid
---@param from integer
---@param titled boolean one cell stands above them
---@return peas.Record?
function doubts.split_number(grid, from, titled)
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

--- Whether the last row is called a total, and holds its columns' sums to within the
--- rounding of a printed table.
---@param X peas.Matrix with row names
---@return boolean
function doubts.ends_with_totals(X)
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

return doubts
