--- Lists of cells of a table, where each line holds a row's label and a column's label. They are
--- read as triples without a value, and the table's labels stand in for the numbers.
local Grid = require "peas.io.table.grid"
local Plan = require "peas.io.table.plan"
local names = require "peas.io.table.names"
local printed = require "peas.io.table.printed"
local reading = require "peas.io.reading"
local source = require "peas.io.source"
local words = require "peas.io.table.words"

---@class peas.Pairs
---@field rows string[] the labels, line by line
---@field cols string[]
---@field headings? string[] the two above them

--- The table that the cells are in.
---@class peas.KnownLabels
---@field row fun(label: string): integer? its index, if there is one
---@field col fun(label: string): integer?
---@field headings? string[] of the labels in the table's own file
---@field corner? string the heading of its row names

--- Whether record i has an empty corner, a usual heading for labels, or the table's own two.
---@param grid peas.Grid
---@param i integer
---@param own string[]
---@return boolean
local function is_header(grid, i, own)
  local record, has_usual, has = grid:opened(i), false, {}
  for _, text in ipairs(record.texts) do
    has_usual, has[text] = has_usual or words.heading(text) ~= nil, true
  end
  return #record.cells > 2 and grid:has_corner(record)
    or has[own[1]] and has[own[2]]
    or has_usual and not record.plain
end

--- The header is the last sure one above the first label. Without one, it is the first line of
--- words that has room for two headings.
---@param grid peas.Grid
---@param own string[]
---@return peas.Layout
local function find_layout(grid, own)
  local sure, guess, first
  for i, record in ipairs(grid.records) do
    if #record.cells > 1 and not (sure and record.plain) and is_header(grid, i, own) then
      sure = i
    elseif #record.cells > 1 and record.plain then
      first = i
      break
    end
    guess = guess or #record.cells > 1 and i
  end
  local top = sure or guess
  first = top and top + 1 or first or 1
  local header = grid.records[top]
  if not grid.records[first] then
    grid.attempt:refuse_at(0, "empty", "the file holds no pair of labels")
  end
  local width = grid:row_width(first)
  local short = header
    and width > 2
    and #header.kinds == width - 1
    and grid:starts_with_names(first)
  if header and not (sure or short) then
    grid.attempt:warn(grid:cite(header) .. " has no label of the table, and is taken for headings")
  end
  return { first = first, top = top or first, header = header, short = short, width = width }
end

--- Reads a list of pairs, or gives nil and the reason why the file is refused.
---@param path string `-` is standard input
---@param known peas.KnownLabels
---@param options peas.ReadOptions
---@param notify fun(message: string) hears of what is read but may be wrong
---@return peas.Pairs?
---@return string? reason
return function(path, known, options, notify)
  return reading.try(source.name(path), options, function() end, function(attempt)
    attempt.notify, attempt.known = notify, known
    local text, start = source.text(attempt, source.load(attempt, path))
    attempt.diagnose = function()
      return printed.diagnose(text, start)
    end
    local grid = Grid.new(attempt, text, start, function(label)
      label = names.decode(attempt, { cols = { label } }).cols[1]
      return known.row(label) or known.col(label)
    end)
    local plan = Plan.new(grid, find_layout(grid, known.headings or {}), {})
    local _, cells = plan:read(true)
    local list, down = { rows = {}, cols = {} }, plan.labels[1] < plan.labels[2] and 1 or 2
    for k = 1, #cells // 2 do
      list.rows[k], list.cols[k] = cells[2 * k - 2 + down], cells[2 * k + 1 - down]
      if list.rows[k] == "" or list.cols[k] == "" then
        attempt:refuse(("pair %d has an empty label"):format(k))
      end
    end
    local headings = plan.layout.header and plan:columns().names
    list.headings = headings and { headings[plan.labels[1]], headings[plan.labels[2]] }
    return names.decode(attempt, list)
  end)
end
