--- Which records of delimited text are titles, the header and data, and whether rows have names.
--- Every reading of the first records is given a cost in bits, and the cheapest is taken. Another
--- that costs nearly as little makes the file ambiguous.
local header = require "peas.io.table.header"
local labels = require "peas.io.table.labels"
local merged = require "peas.merged"
local triangle = require "peas.io.table.triangle"

---@class peas.Layout
---@field first integer the record that the data start with
---@field top integer the first record that is no title
---@field header? peas.Record
---@field short? boolean the header has no cell above the row names
---@field named boolean
---@field width integer the cells of a row
---@field triangle? peas.Triangle
---@field cost number
---@field faults number the part of the cost that comes from rows that will not read
---@field misfit? peas.Record a title that looks like a part of the table

local layout = {}

--- Readings that are closer than this are a tie. One a little further is still worth a mention.
layout.MARGIN = 2
local MENTION = 3

local COST = {
  title = 6,
  word = 6, -- the first in a row of numbers, and as much again if words outnumber them
  further_word = 2,
  missing = 7,
  ragged = 9,
  absurd = 40,
}

--- The cost of a record as a row.
---@param grid peas.Grid
---@param found peas.Layout
---@param i integer
---@return number
local function row_cost(grid, found, i)
  local record, options = grid.records[i], grid.attempt.options
  local strays, numbers, gaps = grid:count(record, found.named)
  local cost = (#record.kinds < found.width or #record.cells > found.width) and COST.ragged or 0
  if strays > 0 then
    cost = cost + COST.word * (strays > numbers and 2 or 1) + COST.further_word * (strays - 1)
  end
  if not options.missing and (gaps or #record.cells < math.min(found.width, #record.kinds)) then
    cost = cost + COST.missing
  end
  -- A name without values at the very top is as likely a title that a spreadsheet has padded.
  if i == found.top and found.named and record.cells == "t" and options.header ~= false then
    cost = cost + COST.title * (record.gap and 2 or 1)
  end
  return cost
end

--- Whether a record is too much like a row or a header to be passed over as a title.
---@param grid peas.Grid
---@param found peas.Layout
---@param i integer
---@param is_guarded boolean a header that is surely one stands between it and the rows
---@return boolean
local function is_tabular(grid, found, i, is_guarded)
  local record = grid.records[i]
  local is_full, is_next = #record.cells == found.width, i == found.top - 1
  local is_numeric = record.numbers > record.words
  if record.plain and record.numbers > 0 then
    return true
  elseif header.is_sentence(grid, record) then
    return false
  elseif is_next and not is_guarded then
    local is_padded = #record.kinds == #grid.records[found.first].kinds
    return is_full
      or is_numeric and not record.clean
      or record.clean and found.named and (is_padded or not record.gap)
  end
  local is_header = (is_next or not found.header and found.width > 2)
    and not record.gap
    and not record.cells:find("e", 2)
  return is_full and found.width > 1 and (is_numeric or is_header and grid.dialect.separator ~= " ")
end

--- Whether a record can be the header of a reading's rows, and whether it is then a short one.
---@param grid peas.Grid
---@param found peas.Layout
---@return boolean fits
---@return boolean? short
local function fit(grid, found)
  local record, below = found.header, grid.records[found.first]
  local filled, width = #record.cells, found.width
  local room = math.max(width, #below.kinds)
  local is_padded, is_lone = #record.kinds == room, record.cells:find("^e*[^e]$")
  if is_padded and is_lone and (width > 2 or filled < width) then
    return false
  elseif filled >= width then
    -- R quotes names and ends no line with a separator, so its last column is then missing.
    local is_short = record.kinds:find("^[A-Z]+$")
      and below.kinds:find("^[A-Z]")
      and filled == room - 1
    return filled <= room,
      is_short and grid.attempt.options.missing and not grid:has_corner(record) or false
  elseif is_padded then
    return not record.gap
  end
  return filled == width - 1, filled == width - 1 and #record.kinds < room
end

--- Whether the first column names the rows: one answer, or both if they are as likely.
---@param grid peas.Grid
---@param found peas.Layout
---@return boolean[]
local function namings(grid, found)
  local first, record, options = found.first, found.header, grid.attempt.options
  if options.triples then
    -- Other row names are told from labels when the columns are arranged.
    return { found.short and found.width > 3 and grid:starts_with_names(first) or false }
  elseif options.row_names ~= nil then
    return { options.row_names }
  elseif found.triangle then
    return { found.triangle.named }
  elseif found.short or record and grid:has_corner(record) or grid:starts_with_text(first) then
    return { true }
  elseif found.width == 1 then
    return { false }
  elseif record then
    -- Numbers name the rows of a pivot table, whose columns have numbers for names too.
    local is_pivot = record.cells:find("^tnn") and not options.header
    local series = is_pivot and select(2, labels.of_rows(grid, first))
    local is_quoted = grid:first_kinds(first) == "N" and grid:quotes_mark_text(first, 2)
    return { series and series.distinct and series.whole or is_quoted }
  end
  -- R and pandas write row numbers even without a header. They show beside fractions.
  local could_count = found.width > 2 and grid.last >= first + 2 and grid:has_fractions(first, 2)
  local counts = could_count
    and grid:has_fractions(first + 1, 2)
    and select(2, labels.of_rows(grid, first)).start
  return { false, counts and not options.columns and not options.drop or nil }
end

--- Completes a reading with its cost, unless that is sure to exceed `most`.
---@param grid peas.Grid
---@param found peas.Layout
---@param last integer the last record in which readings can differ
---@param most number
---@return boolean
local function weigh(grid, found, last, most)
  local records, faults, cost = grid.records, 0, COST.title * (found.top - 1)
  for i = found.first, found.triangle and 0 or last do
    faults = faults + (cost + faults <= most and row_cost(grid, found, i) or 0)
  end
  local hides_row = found.top > 1 and is_tabular(grid, found, found.top - 1, found.header ~= nil)
  if cost + faults + (hides_row and COST.absurd or 0) > most then
    return false
  end
  local own = found.header and header.cost(grid, found)
  for i = 1, found.top - 1 do
    if is_tabular(grid, found, i, own and (own < 0 or not found.header.clean)) then
      cost, found.misfit = cost + COST.absurd, found.misfit or records[i]
    end
  end
  local above = not found.header and records[found.first - 1]
  if above and not above.gap and grid.dialect.separator ~= " " and above.words > 1 then
    found.misfit = found.misfit or above
  end
  found.faults, found.cost = faults, cost + faults + (own or 0)
  return found.cost <= most
end

--- The readings that start their rows with a record.
---@param grid peas.Grid
---@param first integer
---@param headed boolean
---@param shape? peas.Triangle
---@return peas.Layout[]
local function readings(grid, first, headed, shape)
  local base = { first = first, top = headed and first - 1 or first, triangle = shape }
  base.header = headed and grid.records[first - 1] or nil
  base.width = shape and shape.size + (shape.named and 1 or 0)
    or grid:row_width(math.max(first, grid.anchor))
  local fits, list = true, {}
  if headed then
    fits, base.short = fit(grid, base)
  end
  for _, named in ipairs(fits and namings(grid, base) or {}) do
    list[#list + 1] = (named or not base.short) and merged(base, { named = named }) or nil
  end
  return list
end

--- The likeliest readings of a grid, the cheapest first: all that are worth a mention.
---@param grid peas.Grid
---@return peas.Layout[]
function layout.find(grid)
  local found, least, wanted = {}, math.huge, grid.attempt.options.header
  local shape = triangle.find(grid)
  local last = math.min(math.max(grid.anchor, shape and shape.first or 0) + 1, grid.last)
  for first = 1, math.min(grid.anchor + 1, #grid.records) do
    for _, headed in ipairs({ true, false }) do
      local top = headed and first - 1 or first
      local is_open = top >= 1 and top <= grid.anchor and wanted ~= not headed
      local own = shape and shape.first == first and shape or nil
      for _, reading in ipairs(is_open and readings(grid, first, headed, own) or {}) do
        -- The bound leaves room for the credit that a header can earn.
        if weigh(grid, reading, last, least + MENTION + COST.title) then
          least, reading.order = math.min(least, reading.cost), #found
          found[#found + 1] = reading
        end
      end
    end
  end
  table.sort(found, function(a, b)
    return a.cost < b.cost or a.cost == b.cost and a.order < b.order
  end)
  while found[1] and found[#found].cost > least + MENTION do
    found[#found] = nil
  end
  return found
end

--- The option that makes one reading win over another.
---@param grid peas.Grid
---@param own peas.Layout
---@param other peas.Layout
---@return peas.Advice
function layout.advice(grid, own, other)
  if own.top > other.top then
    local title = grid.records[own.top - 1]
    return { "skip", title.after.line - 1, ("if line %d is a title"):format(title.line) }
  elseif own.first == other.first and own.top == other.top or own.short and not other.named then
    return {
      "row_names",
      own.named,
      own.named and "if the first column names the rows" or "if it is data",
    }
  end
  local when = own.header and "if it names the columns" or "if it is data"
  return { "header", own.header ~= nil, when }
end

return layout
