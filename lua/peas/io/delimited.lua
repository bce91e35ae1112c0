--- Reading delimited text. A sample settles the layout here; C then reads the rows.
local Grid = require "peas.io.grid"
local doubts = require "peas.io.doubts"
local layout = require "peas.io.layout"
local names = require "peas.io.names"
local native = require("peas.core").io
local reading = require "peas.io.reading"

local delimited = {}

---@param grid peas.Grid
local function refuse_empty(grid)
  local has_comments = native.peek(grid.text, grid.start.offset, 4096):find("[\r\n][#%%]") ~= nil
  local advice = has_comments and { "comments", false, "if rows start with # or %" }
  if grid.records[1] then
    grid:refuse(grid.records[1], "is followed by no row of numbers", advice)
  end
  grid.attempt:refuse("the file holds no numbers", advice)
end

--- Refuses two columns of whole numbers that may be one column with commas in its numbers.
---@param grid peas.Grid
---@param found peas.Layout
local function check_commas(grid, found)
  if not grid.detected or grid.dialect.separator ~= "," or grid.dialect.decimal or found.header then
    return
  end
  local above = grid.records[found.first - 1]
  local record = doubts.split_number(grid, found.first, above ~= nil and not above.gap)
  if record then
    grid:refuse(
      record,
      "is ambiguous: it could be two numbers or one",
      { "separator", ",", "for two columns" },
      { "decimal", ",", "for decimal commas" }
    )
  end
end

--- Refuses the text because of a fault in its rows.
---@param grid peas.Grid
---@param found peas.Layout
---@param fault peas.Fault
---@param width integer the cells that a row should have
local function explain(grid, found, fault, width)
  local attempt, dialect, first = grid.attempt, grid.dialect, grid.records[found.first]
  local at_top = fault.line == first.line and not found.header
  local header = at_top and { "header", true, "if this line names the columns" }
  local row_names = fault.column == 1
    and width > 1
    and { "row_names", true, "if this column names the rows" }
  local is_corner = fault.text == "" and fault.column == 1
  fault.column = fault.column + dialect.margin
  if fault.kind == "word" then
    local skip = at_top and { "skip", first.after.line - 1, "if it is a title" }
    attempt:refuse_cell(fault, "is not a number", row_names, header, skip)
  elseif fault.kind == "missing" then
    local aligned = fault.text == "" and dialect.separator == "\t"
    attempt:refuse_cell(
      fault,
      "is a missing value",
      reading.ALLOW_MISSING,
      is_corner and header,
      aligned and { "separator", " ", "if tabs only align the columns" }
    )
  elseif fault.kind == "short_row" or fault.kind == "long_row" then
    local commas = dialect.separator == "," and math.max(width, fault.count) == 2
    attempt:refuse_cell(
      fault,
      ("%s: the row has %d %s, but line %d has %d"):format(
        fault.kind == "short_row" and "ends its row too soon" or "is beyond the last column",
        fault.count,
        fault.count == 1 and "cell" or "cells",
        first.line,
        width
      ),
      commas and { "decimal", ",", "if the commas are decimal marks" }
    )
  elseif fault.kind == "commented_row" then
    attempt:refuse_cell(
      fault,
      "could start a comment or a row",
      { "comments", true, "to pass over such lines" },
      { "comments", false, "to read them" }
    )
  end
  attempt:refuse_cell(
    fault,
    fault.kind == "two_marks" and "has another decimal mark than the numbers before it"
      or "is ambiguous: its mark could set off decimals or thousands",
    { "decimal", ",", "if commas are decimal marks and points set off thousands" },
    { "decimal", ".", "for the reverse" }
  )
end

--- The names of the columns. A header that is as wide as the rows has a corner above their names.
---@param grid peas.Grid
---@param found peas.Layout
---@param cols integer
---@return string[]
local function column_names(grid, found, cols)
  local header, first = found.header, grid.records[found.first]
  local short = #header.cells <= cols and #header.kinds < #first.kinds
  local from = found.named and not short and 2 or 1
  if #header.kinds < from + cols - 1 or #header.cells > from + cols - 1 then
    local width = cols + (found.named and 1 or 0)
    grid:refuse(
      header,
      ("has %d cells, but the rows have %d"):format(#header.cells, width),
      { "skip", header.after.line - 1, "if it is a title" }
    )
  end
  local texts = native.texts(grid.text, header, grid.dialect, from + cols - 1)
  return table.move(texts, from, #texts, 1, {})
end

---@param attempt peas.Reading
---@param text peas.Source
---@param start peas.Place
---@return peas.Matrix
function delimited.read(attempt, text, start)
  local options = attempt.options
  local grid = Grid.new(attempt, text, start)
  local found = layout.find(grid)
  if not found then
    refuse_empty(grid)
  end
  check_commas(grid, found)

  -- Bare separators below a title are spacing, not a row of missing values.
  local body, first, above = grid.start, grid.records[found.first], grid.records[found.first - 1]
  if above then
    body = (found.header or found.named) and above.after or first
  end
  local rows, hollow_rows, width =
    native.measure(text, body, grid.dialect, #first.cells < #first.kinds)
  width = math.max(width, #first.cells, found.header and #found.header.cells or 0)
  width = math.min(width, #first.kinds)
  local shape = {
    named = found.named,
    missing = options.missing,
    hollow_rows = options.missing and not found.named,
    doubt_comments = options.comments == nil,
    cols = width - (found.named and 1 or 0),
  }
  shape.rows = math.max(0, rows - (options.footer or 0)) + (shape.hollow_rows and hollow_rows or 0)

  local function read_rows(dry)
    shape.dry = dry
    local X, result = native.read_table(text, body, grid.dialect, shape)
    return X or explain(grid, found, result, width), result
  end
  -- Every cell takes a byte, so a text with fewer is ragged: find out where, without a matrix.
  if (shape.rows + 0.0) * shape.cols > #text then
    read_rows(true)
  end
  attempt:check_size(shape.rows, shape.cols)
  local X, row_names = read_rows(false)
  if found.header or found.named then
    X.names = names.decode(attempt, {
      rows = found.named and row_names or nil,
      cols = found.header and column_names(grid, found, shape.cols),
    })
  end
  if found.named and not options.footer and doubts.ends_with_totals(X) then
    attempt:refuse(
      ("the last row, %s, holds the sums of the rows above it"):format(
        reading.show(row_names[X.rows])
      ),
      { "footer", 1, "to leave it out" },
      { "footer", 0, "to keep it" }
    )
  end
  return X
end

return delimited
