--- From a layout and the options to what C needs for reading the rows, and the reading itself.
local arrange = require "peas.io.table.arrange"
local columns = require "peas.io.table.columns"
local faults = require "peas.io.table.faults"
local names = require "peas.io.table.names"
local native = require("peas.core").io

---@class peas.Plan
---@field grid peas.Grid
---@field layout peas.Layout
---@field readings peas.Layout[] all that are worth a mention
---@field body peas.Place
---@field complex? boolean the rows that were read have imaginary parts
---@field shape table for `native.read_table`
---@field named boolean the row names are read
---@field labels? integer[] the file's columns for the two labels of triples or pairs
---@field kept? integer[] the file's column for each of the matrix's, if the options choose them
local Plan = {}
Plan.__index = Plan

--- In a list of targets, for C.
local TO_NAMES, TO_NOWHERE = 0, -1

--- The header's texts, one for each column of the file.
---@return string[]?
function Plan:headings()
  local found, grid = self.layout, self.grid
  local count = self.shape.width - (found.short and 1 or 0)
  local texts = found.header and native.texts(grid.text, found.header, grid.dialect, count)
  if found.short then
    table.insert(texts, 1, "")
  end
  return texts
end

---@return peas.Columns
function Plan:columns()
  local attempt, texts = self.grid.attempt, self:headings()
  texts = texts and names.decode(attempt, { cols = texts }).cols
  return columns.new(attempt, self.shape.width, texts, self.grid.dialect.margin)
end

--- The number of rows from a place to the end, a footer included.
---@param place peas.Place
---@return integer
function Plan:rows_from(place)
  return (native.measure(self.grid.text, place, self.grid.dialect))
end

--- Sends each column of the file where the options want it. Row names stay unless they are dropped,
--- or are numbers that `columns` asks for.
---@param self peas.Plan
local function choose(self)
  local attempt, shape, all = self.grid.attempt, self.shape, self:columns()
  local options, kept, targets = attempt.options, all:chosen(), {}
  for j = 1, shape.width do
    targets[j] = TO_NOWHERE
  end
  if options.triples or attempt.known then
    kept = arrange(self.grid, self.layout, all, kept)
    targets[kept[1]], targets[kept[2]], self.labels = TO_NAMES, TO_NAMES, { kept[1], kept[2] }
    kept = { kept[3] }
  elseif self.named then
    local place
    for k, j in ipairs(kept) do
      place = j == 1 and k or place
    end
    local is_text = options.row_names or self.grid:starts_with_text(self.layout.first)
    local is_data = place and options.columns and not (is_text or self.layout.triangle)
    self.named = not is_data and not all:drops(1)
    targets[1] = self.named and TO_NAMES or TO_NOWHERE
    if place and not is_data then
      table.remove(kept, place)
    end
  end
  if #kept == 0 and not attempt.known then
    attempt:refuse_at(0, "columns", "no column of numbers is left")
  end
  for k, j in ipairs(kept) do
    targets[j] = k
  end
  self.kept = kept
  if not self.layout.triangle then
    shape.targets, shape.cols = targets, #kept
  end
end

---@param grid peas.Grid
---@param found peas.Layout
---@param readings peas.Layout[]
---@return peas.Plan
function Plan.new(grid, found, readings)
  local options, triangle = grid.attempt.options, found.triangle
  -- Bare separators below a title are spacing, not a row of missing values.
  local body, first, above = grid.start, grid.records[found.first], grid.records[found.first - 1]
  if above then
    body = (found.header or found.named) and above.after or first
  end
  local rows, hollow_rows, width =
    native.measure(grid.text, body, grid.dialect, #first.cells < #first.kinds and not triangle)
  width = math.max(
    width,
    #first.cells,
    found.header and #found.header.cells + (found.short and 1 or 0) or 0
  )
  width = triangle and found.width or math.min(width, #first.kinds)
  local shape = {
    width = width,
    cols = width - (found.named and 1 or 0),
    triangle = triangle and triangle.side,
    missing = options.missing,
    hollow_rows = options.missing and not (found.named or triangle or options.triples),
    doubt_comments = options.comments == nil,
  }
  shape.rows = math.max(0, rows - (options.footer or 0)) + (shape.hollow_rows and hollow_rows or 0)
  local self = { grid = grid, layout = found, readings = readings, body = body, shape = shape }
  self.named = found.named
  setmetatable(self, Plan)
  if options.columns or options.drop or options.triples or grid.attempt.known then
    choose(self)
  end
  return self
end

--- Reads the rows, or refuses them. With `dry` it only checks them.
---@param dry? boolean
---@return peas.Matrix
---@return string[] labels the cells that go to the names, row by row
function Plan:read(dry)
  local grid, shape = self.grid, self.shape
  local function read_rows(only_check)
    shape.dry = only_check
    local X, result, complex = native.read_table(grid.text, self.body, grid.dialect, shape)
    self.complex = complex
    return X or faults.explain(self, result), result
  end
  if shape.triangle and shape.rows ~= shape.cols then
    local extra = shape.rows - shape.cols
    grid:refuse(
      grid.records[self.layout.first],
      ("starts a triangle of %d rows, but there are %d"):format(shape.cols, shape.rows),
      { "footer", extra + (grid.attempt.options.footer or 0), "to leave out what follows it" }
    )
  end
  -- Every cell takes a byte, so a text with fewer is ragged: find out where, without a matrix.
  if shape.cols > 0 and (shape.rows + 0.0) * shape.cols > #grid.text then
    read_rows(true)
  end
  grid.attempt:check_size(shape.rows, self.labels and 1 or shape.cols)
  return read_rows(dry)
end

--- Refuses a header that has not a cell for each column.
function Plan:check_header()
  local found, width = self.layout, self.shape.width
  local record, count = found.header, width - (found.short and 1 or 0)
  if record and (#record.kinds < count or #record.cells > count) then
    self.grid:refuse(
      record,
      ("has %d cells, but the rows have %d"):format(#record.cells, width),
      { "skip", record.after.line - 1, "if it is a title" }
    )
  end
end

return Plan
