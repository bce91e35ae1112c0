--- A text with its dialect and its first records, and what can be seen in them.
local native = require("peas.core").io
local reading = require "peas.io.reading"
local sample = require "peas.io.table.sample"
local series_of = require "peas.io.table.series"
local source = require "peas.io.source"
local survey = require "peas.io.table.survey"

---@class peas.Grid
---@field attempt peas.Reading
---@field text peas.Source
---@field dialect peas.Dialect
---@field start peas.Place after the skipped lines
---@field detected boolean the separator was not given
---@field records peas.Record[]
---@field text_columns table<integer, boolean> those in which most rows have words
---@field anchor? integer the first record that has the form of the rows; no title comes after it
---@field last integer the last record that is no note under the table
local Grid = {}
Grid.__index = Grid

--- What stands above a column of names when it has no name itself.
local CORNERS = { [""] = true, ["#"] = true, ["Unnamed: 0"] = true }

--- Passes over skipped lines and Excel's `sep=;`, and samples what follows.
---@param attempt peas.Reading
---@param text peas.Source
---@param start peas.Place
---@param is_label? fun(text: string): any for a list of labels, which need not have a number
---@return peas.Grid
function Grid.new(attempt, text, start, is_label)
  local options = attempt.options
  local declared = source.line(text, start):match("^[Ss][Ee][Pp]=([,;\t |])[,;\t ]*$")
  local dialect = {
    separator = options.separator or declared,
    decimal = options.decimal,
    comments = options.comments ~= false,
    na = options.na,
    imaginary = attempt.imaginary,
    is_label = is_label,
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
  setmetatable(grid, Grid)
  grid.text_columns = survey.text_columns(grid.records)
  grid.anchor, grid.last = survey.rows(grid)
  return grid
end

--- Record i, with the texts and values of its first cells.
---@param i integer
---@return peas.Record
function Grid:opened(i)
  local record = self.records[i]
  if not record.texts then
    record.texts, record.values = native.texts(self.text, record, self.dialect, sample.CELLS)
  end
  return record
end

--- The first cells of the rows from record `from` on.
---@param from integer
---@return string[] texts
---@return number[] values
function Grid:first_column(from)
  local texts, values = {}, {}
  for i = from, math.max(from, self.last) do
    local text, value = native.texts(self.text, self.records[i], self.dialect, 1)
    texts[#texts + 1], values[#values + 1] = text[1], value[1]
  end
  return texts, values
end

--- The letters of the first cells of the rows from record `from` on.
---@param from integer
---@return string
function Grid:first_kinds(from)
  local letters = {}
  for i = from, math.max(from, self.last) do
    letters[#letters + 1] = self.records[i].kinds:sub(1, 1)
  end
  return table.concat(letters)
end

--- What a record holds outside the columns of text.
---@param record peas.Record
---@param named boolean leave out its first cell too
---@return integer words
---@return integer numbers
---@return boolean has_gaps
function Grid:count(record, named)
  local cells, from = record.cells, named and 2 or 1
  local strays, numbers = record.words, record.numbers
  local function leave_out(j)
    strays = strays - (cells:find("^[tx]", j) and 1 or 0)
    numbers = numbers - (cells:find("^n", j) and 1 or 0)
  end
  for j in pairs(self.text_columns) do
    leave_out(j)
  end
  if named and not self.text_columns[1] then
    leave_out(1)
  end
  for j in (record.gaps > 0 and cells or ""):gmatch("()[em]", from) do
    if not self.text_columns[j] then
      return strays, numbers, true
    end
  end
  return strays, numbers, false
end

--- Whether all of the numbers in record i from column `from` on are written with a decimal mark.
---@param i integer
---@param from integer
---@return boolean
function Grid:has_fractions(i, from)
  local record = self:opened(i)
  for j = from, #record.texts do
    if record.texts[j]:find("^[^%d.,]*%d+$") then
      return false
    end
  end
  return record.cells:find("n", from) ~= nil
end

--- Whether a blank line, or one of bare separators, stands right above a place.
---@param place peas.Place
---@return boolean
function Grid:follows_blank(place)
  local from = math.max(0, place.offset - 1024)
  local before = native.peek(self.text, from, place.offset - from):gsub("\r\n?", "\n")
  return before:find("\n[,;\t |]*\n$") ~= nil
end

--- A record as a message names it.
---@param record peas.Record
---@return string
function Grid:cite(record)
  return ("line %d: %s"):format(record.line, reading.show(source.line(self.text, record)))
end

--- Refuses a record whose role cannot be told.
---@param record peas.Record
---@param reason string
---@param ... peas.Advice|false
function Grid:refuse(record, reason, ...)
  local topic = reason:gsub("%d+", "")
  self.attempt:refuse_at(record.line, topic, self:cite(record) .. " " .. reason, ...)
end

--- Whether the records from `from` on have values without quotes, so that quotes mark text.
---@param from integer
---@param leftmost integer the first column to look at
---@return boolean
function Grid:quotes_mark_text(from, leftmost)
  for i = from, #self.records do
    if self.records[i].kinds:find("[nimp]", leftmost) then
      return true
    end
  end
  return false
end

--- Whether the first column of the records from `from` on holds text and no number. Numbers in
--- quotes are text next to other text, or when they are distinct, as R's row names are.
--- So are (1), (2) and so on.
---@param from integer
---@return boolean
function Grid:starts_with_text(from)
  local record = self.records[from]
  if record.starts_text == nil then
    local kinds = self:first_kinds(from)
    local found
    if #record.kinds == 1 then
      found = false
    elseif kinds:find("^pp+$") then
      local texts, values = self:first_column(from)
      found = texts[1] == "(1)" and values[2] == -2 and series_of(values).even
    elseif not self:quotes_mark_text(from, 2) then
      found = kinds:find("[tT]") and not kinds:find("[nNc]")
    elseif kinds:find("^N+$") then
      local is_alone = not record.kinds:find("N", 2) -- some writers quote every decimal comma
      found = #kinds > 1 and is_alone and series_of(select(2, self:first_column(from))).distinct
    else
      found = kinds:find("[tTXP]") and not kinds:find("n")
    end
    record.starts_text = found and true or false
  end
  return record.starts_text
end

--- Whether the rows from `from` on start with names as R writes them: in quotes, or counting.
---@param from integer
---@return boolean
function Grid:starts_with_names(from)
  local texts, values = self:first_column(from)
  return self:first_kinds(from):find("^%u+$") ~= nil or series_of(values, texts).start ~= nil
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
