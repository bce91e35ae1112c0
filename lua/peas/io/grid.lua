--- A text with its dialect and its first records, and what can be seen in them.
local native = require("peas.core").io
local reading = require "peas.io.reading"
local sample = require "peas.io.sample"
local source = require "peas.io.source"

---@class peas.Grid
---@field attempt peas.Reading
---@field text peas.Source
---@field dialect peas.Dialect
---@field start peas.Place after the skipped lines
---@field detected boolean the separator was not given
---@field records peas.Record[]
local Grid = {}
Grid.__index = Grid

--- How many cells of a row are looked at.
local CELLS = 64
--- What stands above a column of names when it has no name itself.
local CORNERS = { [""] = true, ["#"] = true, ["Unnamed: 0"] = true }

--- Passes over skipped lines and Excel's `sep=;`, and samples what follows.
---@param attempt peas.Reading
---@param text peas.Source
---@param start peas.Place
---@return peas.Grid
function Grid.new(attempt, text, start)
  local options = attempt.options
  local declared = source.line(text, start):match("^[Ss][Ee][Pp]=([,;\t |])[,;\t ]*$")
  local dialect = {
    separator = options.separator or declared,
    decimal = options.decimal,
    comments = options.comments ~= false,
  }
  local grid =
    { attempt = attempt, text = text, dialect = dialect, detected = not dialect.separator }
  grid.start = native.skip_lines(text, start, math.max(options.skip or 0, declared and 1 or 0))
  grid.records = (grid.detected and sample.detect or sample.take)(text, grid.start, dialect)
  dialect.margin = sample.margin(text, grid.records, dialect.separator, options.missing)
  if dialect.margin > 0 then
    grid.records = sample.take(text, grid.start, dialect)
  end
  local last = grid.records[#grid.records]
  if options.footer and last and native.measure(text, last.after, dialect) == 0 then
    grid.records = table.move(grid.records, 1, #grid.records - options.footer, 1, {})
  end
  return setmetatable(grid, Grid)
end

--- Cells that are whole numbers and rise, as labels do.
---@class peas.Series
---@field count integer 0 if they are not
---@field are_years? boolean
---@field consecutive? boolean
---@field counts? boolean it is 0, 1, 2 or 1, 2, 3
---@field counts_from_zero? boolean it is the default labels of pandas

---@param texts string[]
---@return peas.Series
local function rising(texts)
  local first, previous
  for _, text in ipairs(texts) do
    local value = text:find("^%d+$") and math.tointeger(tonumber(text))
    if not value or previous and value <= previous then
      return { count = 0 }
    end
    first, previous = first or value, value
  end
  local consecutive = first and previous - first == #texts - 1
  return {
    count = #texts,
    are_years = first and first >= 1900 and previous <= 2100,
    consecutive = consecutive,
    counts = consecutive and first <= 1,
    counts_from_zero = consecutive and first == 0,
  }
end

--- The texts of a record's first cells, from column `from` on.
---@param grid peas.Grid
---@param record peas.Record
---@param from integer
---@return string[]
local function row(grid, record, from)
  local texts = native.texts(grid.text, record, grid.dialect, math.min(#record.cells, CELLS))
  return table.move(texts, from, #texts, 1, {})
end

--- The texts of the first column, from record `from` on.
---@param grid peas.Grid
---@param from integer
---@return string[]
local function column(grid, from)
  local texts = {}
  for i = from, #grid.records do
    texts[#texts + 1] = native.texts(grid.text, grid.records[i], grid.dialect, 1)[1]
  end
  return texts
end

--- Whether all of a record's cells from column `from` on are written with a decimal mark.
---@param record peas.Record
---@param from integer
---@return boolean
function Grid:has_fractions(record, from)
  for _, text in ipairs(row(self, record, from)) do
    if text:find("^[^%d.,]*%d+$") then
      return false
    end
  end
  return record.cells:find("n", from) ~= nil
end

--- Whether the numbers among a record's cells are all whole and without a sign.
---@param record peas.Record
---@return boolean
function Grid:has_only_counts(record)
  for j, text in ipairs(row(self, record, 1)) do
    if record.kinds:find("^[nx]", j) and not text:find("^%d+$") then
      return false
    end
  end
  return true
end

---@param record peas.Record
---@param from integer
---@return peas.Series
function Grid:row_series(record, from)
  return rising(row(self, record, from))
end

---@param from integer
---@return peas.Series
function Grid:column_series(from)
  return rising(column(self, from))
end

---@param from integer
---@return boolean
function Grid:is_whole_column(from)
  return not table.concat(column(self, from)):find("%D")
end

--- Refuses a record whose role cannot be told.
---@param record peas.Record
---@param reason string
---@param ... peas.Advice|false
function Grid:refuse(record, reason, ...)
  local shown = reading.show(source.line(self.text, record))
  self.attempt:refuse(("line %d: %s %s"):format(record.line, shown, reason), ...)
end

--- Whether the records from `from` on have values without quotes, so that quotes mark text.
---@param from integer
---@param leftmost integer the first column to look at
---@return boolean
function Grid:quotes_mark_text(from, leftmost)
  for i = from, #self.records do
    if self.records[i].kinds:find("[nim]", leftmost) then
      return true
    end
  end
  return false
end

--- Whether the first column of the records from `from` on holds text and no number. Numbers in
--- quotes are text next to other text, or when they count the rows, as R has them.
---@param from integer
---@return boolean
function Grid:starts_with_text(from)
  local letters = {}
  for i = from, #self.records do
    letters[#letters + 1] = self.records[i].kinds:sub(1, 1)
  end
  local kinds = table.concat(letters)
  if not self.records[from] or #self.records[from].kinds == 1 then
    return false
  elseif not self:quotes_mark_text(from, 2) then
    return kinds:find("[tT]") and not kinds:find("[nNc]") or false
  elseif kinds:find("^N+$") then
    return #kinds > 1 and self:column_series(from).counts
  end
  return kinds:find("[tTX]") and not kinds:find("n") or false
end

--- The number of cells in the rows from `from` on, trailing separators aside.
---@param from integer
---@return integer
function Grid:row_width(from)
  local width = 0
  for i = from, #self.records do
    width = math.max(width, #self.records[i].cells)
  end
  return math.min(width, #self.records[from].kinds)
end

---@param record peas.Record
---@return boolean
function Grid:has_corner(record)
  local first = native.texts(self.text, record, self.dialect, 1)[1]
  return #record.cells > 1 and CORNERS[first] and not record.kinds:find("^T") or false
end

return Grid
