--- Why delimited text is refused, and which options could help. The advice here need only be
--- plausible: `Reading:refuse` tries each piece before it gives it.
local layout = require "peas.io.table.layout"
local reading = require "peas.io.reading"
local sample = require "peas.io.table.sample"
local source = require "peas.io.source"
local survey = require "peas.io.table.survey"
local words = require "peas.io.table.words"

local faults = {}

--- Up to so many rows above a header could be notes on the table, such as `Rows,20`.
local MOST_NOTES = 10
--- So few signs, such as ? or --, could stand for a missing value.
local LONGEST_MARK = 4
--- A triangle of two rows is not recognised unless it is asked for.
local MIRROR = { "mirror", true, "if it is a triangle" }

--- The option for the reading that came closest to the one that was tried.
---@param plan peas.Plan
---@return peas.Advice|false
local function rival(plan)
  local other = plan.readings[plan.readings[1] == plan.layout and 2 or 1]
  return other ~= nil and layout.advice(plan.grid, other, plan.layout)
end

--- Whether a record is a sentence or a heading, rather than a row with something wrong in it.
---@param plan peas.Plan
---@param record peas.Record
---@return boolean
local function is_note(plan, record)
  local grid, width = plan.grid, plan.shape.width
  local is_full = #record.cells == width and width > 1
  if record.plain then
    return record.cells == "m" and width > 1 -- the prompt of Stata
  elseif words.is_note(source.line(grid.text, record)) then
    return record.numbers <= 1
  elseif record.clean and (plan.layout.named or #record.kinds >= width) then
    return #record.kinds < width and grid:follows_blank(record)
  end
  local is_sentence = grid.dialect.separator == " " and not next(grid.text_columns)
  return record.numbers == 0
    or not is_full and record.words >= record.numbers
    or is_sentence and record.words > record.numbers
end

--- Advice to start further down, if the fault is in notes above the table.
---@param plan peas.Plan
---@param fault peas.Fault
---@return peas.Advice|false
local function as_preamble(plan, fault)
  local grid, width, first = plan.grid, plan.shape.width, plan.layout.first
  local records, k = grid.records, first
  while records[k + 1] and is_note(plan, records[k]) do
    k = k + 1
  end
  -- Notes may look like rows, and then a blank line sets them off from the header.
  for i = k + 1, math.min(first + MOST_NOTES, #records - 1) do
    local above, record = records[i - 1], records[i]
    local is_header = record.numbers == 0 and #record.cells >= width and records[i + 1].numbers > 0
    k = is_header and above.gap and above.words > 0 and not plan.layout.named and i + 1 or k
  end
  local last = records[k - 1]
  if k == first or records[k].numbers == 0 or fault.line >= records[k].line then
    return false
  elseif #last.kinds >= width and #last.cells > 1 and last.numbers == 0 then
    return { "skip", last.line - 1, ("to take line %d as the header"):format(last.line) }
  end
  return { "skip", records[k].line - 1, "to start at the numbers" }
end

--- Advice to stop before the fault, if it is in notes under the table, or starts another one.
---@param plan peas.Plan
---@param fault peas.Fault
---@return peas.Advice|false
local function as_footer(plan, fault)
  local grid = plan.grid
  local rest = sample.take(grid.text, fault.record, grid.dialect)
  local is_footer = fault.above > 0 and rest[1] and is_note(plan, rest[1])
  for _, record in ipairs(grid:follows_blank(fault.record) and {} or rest) do
    is_footer = is_footer and is_note(plan, record)
  end
  local left = is_footer and plan:rows_from(fault.record)
  return left
      and {
        "footer",
        left,
        left == 1 and "to leave this line out" or "to leave out this line and the rest",
      }
    or false
end

--- Advice to leave out the faulty cell's column, and all others like it, if they hold no numbers.
---@param plan peas.Plan
---@param fault peas.Fault
---@return peas.Advice|false
---@return peas.Advice|false
local function without_column(plan, fault)
  local unwanted = survey.wordy_columns(plan.grid, plan.layout.first, plan.shape.width)
  if not unwanted[fault.column] or plan.layout.triangle then
    return false, false
  end
  return plan:columns():advice(unwanted, plan.layout.named)
end

--- Whether the numbers in the first column could be names, as in a list of chromosomes.
---@param plan peas.Plan
---@return boolean
local function could_be_names(plan)
  local texts = plan.grid:first_column(plan.layout.first)
  return plan.shape.width > 1
    and not (" " .. table.concat(texts, " ") .. " "):find(" [+-]?%d*[.,]%d+ ")
end

--- Each refuses one kind of fault. `outside` is advice to pass over the faulty record, and `other`
--- that for another reading of the first records.
---@type table<string, fun(plan: peas.Plan, fault: peas.Fault, outside: any, other: any)>
local KINDS = {}

function KINDS.word(plan, fault, outside, other)
  local attempt = plan.grid.attempt
  if outside then
    attempt:refuse_cell(fault, "is not a number", outside, other)
  end
  local drop, keep = without_column(plan, fault)
  local is_corner = fault.column == 1 and fault.above == 0 and not (plan.layout.header or drop)
  local is_mark = #fault.text <= LONGEST_MARK and fault.text:find("^[!#-/:-@_]+$")
  attempt:refuse_cell(
    fault,
    "is not a number",
    fault.column == 1
      and could_be_names(plan)
      and { "row_names", true, "if this column names the rows" },
    other,
    is_corner and { "header", true, "if it names the columns" },
    is_mark and attempt.options.missing and { "na", { fault.text }, "if it marks a missing value" },
    drop,
    keep,
    drop
      and fault.column <= 2
      and attempt.options.missing
      and { "triples", true, "if each line holds two labels and a value" }
  )
end

function KINDS.missing(plan, fault, outside, other)
  local grid = plan.grid
  local drop = not outside and grid.last > plan.layout.first and without_column(plan, fault)
  grid.attempt:refuse_cell(
    fault,
    "is a missing value",
    outside,
    not grid.text_columns[fault.column] and reading.ALLOW_MISSING,
    other,
    drop,
    plan.shape.rows <= 3 and not outside and MIRROR,
    fault.text == ""
      and grid.dialect.separator == "\t"
      and { "separator", " ", "if tabs only align the columns" }
  )
end

function KINDS.outside_triangle(plan, fault, outside)
  plan.grid.attempt:refuse_cell(fault, "lies outside the triangle of the rows above it", outside)
end

function KINDS.short_row(plan, fault, outside, other)
  local grid, found, width = plan.grid, plan.layout, plan.shape.width
  local line = grid.records[found.first].line
  local is_under_header = fault.above == 1 and fault.count == width + 1 and not found.header
  local commas = grid.dialect.separator == "," and math.max(width, fault.count) == 2
  grid.attempt:refuse_cell(
    fault,
    ("%s: the row has %d %s, but %s"):format(
      fault.kind == "short_row" and "ends its row too soon" or "is beyond the last column",
      fault.count,
      fault.count == 1 and "cell" or "cells",
      found.triangle and "those above it form a triangle" or ("line %d has %d"):format(line, width)
    ),
    outside,
    other,
    is_under_header
      and { "row_names", true, ("if line %d is a header above named rows"):format(line) },
    commas and not outside and { "decimal", ",", "if the commas are decimal marks" },
    plan.shape.rows <= 3 and not outside and MIRROR
  )
end
KINDS.long_row = KINDS.short_row

function KINDS.commented_row(plan, fault)
  plan.grid.attempt:refuse_cell(
    fault,
    "could start a comment or a row",
    { "comments", true, "to pass over such lines" },
    { "comments", false, "to read them" }
  )
end

function KINDS.thousands(plan, fault)
  plan.grid.attempt:refuse_cell(
    fault,
    fault.kind == "two_marks" and "has another decimal mark than the numbers before it"
      or "is ambiguous: its mark could set off decimals or thousands",
    { "decimal", ",", "if commas are decimal marks and points set off thousands" },
    { "decimal", ".", "if points are decimal marks and commas set off thousands" }
  )
end
KINDS.two_marks = KINDS.thousands

--- Refuses the text because of a fault in its rows.
---@param plan peas.Plan
---@param fault peas.Fault
function faults.explain(plan, fault)
  -- Under a header, it takes more than one stray word to make a row a second header.
  local found = plan.layout
  local strays = plan.grid:count(plan.grid.records[found.first], found.named)
  local is_headed = found.header and found.header.numbers == 0
  local is_top = not is_headed or fault.above ~= 0 or strays >= math.min(plan.shape.cols, 2)
  is_top = is_top and (fault.kind ~= "missing" or not found.header)
  local outside = fault.record and (is_top and as_preamble(plan, fault) or as_footer(plan, fault))
  fault.margin = plan.grid.dialect.margin
  KINDS[fault.kind](plan, fault, outside, fault.record and fault.above <= 1 and rival(plan))
end

--- Refuses a reading that has passed over a record that looks like a part of the table.
---@param plan peas.Plan
function faults.misfit(plan)
  local grid, found = plan.grid, plan.layout
  local record, first, width = found.misfit, grid.records[found.first], plan.shape.width
  local other = rival(plan)
  grid:refuse(
    record,
    #record.cells == width and "could be a title or a part of the table"
      or ("has %d cells, but line %d has %d"):format(#record.cells, first.line, width),
    other and other[1] ~= "skip" and other,
    { "skip", record.after.line - 1, "if it is a title" },
    width == 1 and { "separator", "\t", "if it is the name of the only column" },
    grid.dialect.separator == ","
      and width > #record.cells
      and { "decimal", ",", "for decimal commas" }
  )
end

--- Refuses a text that has two readings.
---@param grid peas.Grid
---@param a peas.Layout
---@param b peas.Layout
function faults.tie(grid, a, b)
  if
    b.top < a.top
    or b.top == a.top and (b.header and not a.header or b.named and a.first == b.first)
  then
    a, b = b, a
  end
  local reason = a.top < b.top
      and (a.header and "could be a header or a title" or "could be a row or a title")
    or a.first ~= b.first and "could be a header or a row of numbers"
    or "starts a column that counts the rows"
  local record = grid.records[a.top]
  local message = grid:cite(record) .. " " .. reason
  grid.attempt:refuse_at(
    record.line,
    reading.TIE .. reason,
    message,
    layout.advice(grid, a, b),
    layout.advice(grid, b, a)
  )
end

return faults
