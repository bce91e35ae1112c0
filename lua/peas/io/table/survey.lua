--- Where in a sample the rows lie, and which of their columns hold text.
local survey = {}

--- A column with a word for so many numbers is one of codes, not of numbers with some slips.
local WORDY = 5

--- The commonest of some widths; the later one in a tie.
---@param widths integer[]
---@return integer
local function commonest(widths)
  local votes, usual = { [0] = 0 }, 0
  for _, width in ipairs(widths) do
    votes[width] = (votes[width] or 0) + 1
    usual = votes[width] >= votes[usual] and width or usual
  end
  return usual
end

--- The columns in which words outnumber numbers, among the usual records that hold a number.
---@param records peas.Record[]
---@return table<integer, boolean>
function survey.text_columns(records)
  local widths, rows, found = {}, {}, {}
  for _, record in ipairs(records) do
    widths[#widths + 1] = record.numbers > 0 and #record.kinds or nil
  end
  local usual = commonest(widths)
  for _, record in ipairs(records) do
    if record.numbers > 0 and #record.kinds == usual then
      rows[#rows + 1] = record.cells
      local at = 0
      for _ = 1, record.words do
        at = record.cells:find("[tx]", at + 1)
        found[at] = (found[at] or 0) + 1
      end
    end
  end
  for j, balance in pairs(found) do
    for _, cells in ipairs(rows) do
      balance = balance - (cells:find("^n", j) and 1 or 0)
    end
    found[j] = balance > 0 or nil
  end
  return found
end

--- The first record that is surely a row or a header of numbers, and the last that could be a row.
---@param grid peas.Grid
---@return integer? anchor
---@return integer last
function survey.rows(grid)
  local records, fitting, widths, anchor = grid.records, {}, {}, nil
  for i, record in ipairs(records) do
    fitting[i] = record.clean
      or record.numbers > 0 and grid:count(record, true) == 0 and #record.cells > 1
    widths[#widths + 1] = fitting[i] and #record.cells or nil
  end
  local usual, last = commonest(widths), #records
  for i, record in ipairs(records) do
    -- A lone point is the prompt of Stata, unless the table has one column.
    local is_row = record.plain and (record.cells ~= "m" or usual == 1)
    anchor = anchor or (is_row or fitting[i] and #record.cells >= usual) and i or nil
  end
  for i, record in ipairs(anchor and {} or records) do
    -- No row is sound, and reading this one will say why.
    anchor = anchor or record.cells:find(i > 1 and "[nx]" or "n") and i
  end
  while anchor and last > anchor do
    local record = records[last]
    local is_as_wide = #record.kinds == #records[anchor].kinds
    local is_apart = not record.plain and #record.cells <= 2 and records[last - 1].gap
    if
      record.numbers > 0 and (is_as_wide or fitting[last] and not is_apart)
      or is_as_wide and record.clean
    then
      break
    end
    last = last - 1
  end
  return anchor, last
end

--- The columns in which the rows from `from` on have no number, or words for a good part.
---@param grid peas.Grid
---@param from integer
---@param width integer
---@return table<integer, boolean>
function survey.wordy_columns(grid, from, width)
  local found, last = {}, math.max(from, grid.last)
  for j = 1, width do
    local texts, numbers = 0, 0
    for i = from, last do
      local kind = grid.records[i].cells:sub(j, j)
      texts = texts + ((kind == "t" or kind == "x") and 1 or 0)
      numbers = numbers + ((kind == "n" or kind == "i") and 1 or 0)
    end
    found[j] = numbers == 0 or texts > 1 and WORDY * texts >= numbers or nil
  end
  return found
end

return survey
