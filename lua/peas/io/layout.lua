--- Which records of delimited text are titles, the header and data, and whether rows have names.
local doubts = require "peas.io.doubts"
local source = require "peas.io.source"

---@class peas.Layout
---@field first integer the record that the data start with
---@field header? peas.Record
---@field named boolean

local layout = {}

---@param text string
---@param pattern string
---@return integer
local function count(text, pattern)
  return select(2, text:gsub(pattern, "%0"))
end

--- The first record that is surely a row: only values, or a name and the usual number of values.
---@param records peas.Record[]
---@return integer?
local function first_row(records)
  local votes, usual = { [0] = 0 }, 0
  for _, record in ipairs(records) do
    local width = #record.cells
    if record.clean then
      votes[width] = (votes[width] or 0) + 1
      usual = votes[width] >= votes[usual] and width or usual
    end
  end
  for i, record in ipairs(records) do
    if record.plain or record.clean and #record.cells >= usual then
      return i
    end
  end
  for i, record in ipairs(records) do
    if record.cells:find(i > 1 and "[nx]" or "n") then
      return i -- no row is clean, and reading this one will say why
    end
  end
end

--- Whether record i, which holds words, is a row with a stray word rather than a header or a title.
---@param grid peas.Grid
---@param i integer
---@param width integer
---@return boolean
local function is_faulty_row(grid, i, width)
  local record = grid.records[i]
  local named = grid:starts_with_text(i + 1)
  local kinds = grid:quotes_mark_text(i + 1, 1) and record.kinds:gsub("[A-Z]", "t") or record.cells
  kinds = kinds:sub(named and #record.cells >= width and 2 or 1)
  local numbers, words = count(kinds, "[nxc]"), count(kinds, "t")
  if width == 1 and #record.kinds == 1 and kinds == "t" and not record.kinds:find("T") then
    return source.line(grid.text, record):find("^[ +-]*%d*[.,]?%d[^ ]*$") ~= nil
  elseif numbers == 0 or named and grid:has_corner(record) then
    return false
  elseif #record.cells ~= width then
    return numbers > words
  end
  return numbers >= words or not grid:has_only_counts(record)
end

--- Whether record i has one cell less than the rows because it leaves out their names, as R's
--- write.table does. It could also be a title that happens to have so many words.
---@param grid peas.Grid
---@param i integer
---@param width integer
---@return boolean
local function is_short_header(grid, i, width)
  local record, options = grid.records[i], grid.attempt.options
  if options.row_names ~= nil then
    return options.row_names
  elseif options.header and width > 2 or grid:starts_with_text(i + 1) then
    return true
  end
  local series = grid:column_series(i + 1)
  local quoted = grid.records[i + 1].kinds:find("^N") and grid:quotes_mark_text(i + 1, 2)
  local counted = series.counts and (width > 2 or record.kinds:find("^T"))
  if quoted or counted and not record.gap then
    return true
  end
  local is_prose = width == 2 or grid.dialect.separator == " "
  local could_name = series.count > 0
    and grid.dialect.separator:find("%s")
    and grid:has_fractions(grid.records[i + 1], 2)
  if not record.gap and (could_name or not is_prose) then
    grid:refuse(
      record,
      "has one cell less than the rows below",
      { "row_names", true, "if their first column holds names" },
      { "skip", record.after.line - 1, "if it is a title" }
    )
  end
  return false
end

--- Whether record i, which holds words and stands above the rows, is their header or a title.
---@param grid peas.Grid
---@param i integer
---@param width integer
---@return boolean
local function is_header(grid, i, width)
  local record, below = grid.records[i], grid.records[i + 1]
  local filled, padded = #record.cells, #record.kinds == #below.kinds
  local is_lone = count(record.cells, "[^e]") == 1
  if padded and is_lone and (width > 2 or filled < width) then
    return false
  elseif filled >= width and filled <= #below.kinds then
    return true
  elseif padded and not (filled == width - 1 and #below.kinds > width) then
    return not record.gap
  elseif filled == width - 1 then
    return is_short_header(grid, i, width)
  elseif filled > 1 and not record.gap and grid.dialect.separator ~= " " then
    grid:refuse(
      record,
      ("has %d cells, but line %d has %d"):format(filled, below.line, width),
      { "skip", record.after.line - 1, "if it is a title" },
      grid.dialect.separator == "," and width > filled and { "decimal", ",", "for decimal commas" }
    )
  end
  return false
end

--- Whether record i is a row that has a name and no value, rather than a padded title. It is if it
--- follows a header or another row.
---@param grid peas.Grid
---@param i integer
---@return boolean
local function is_bare_name(grid, i)
  local record, above, options = grid.records[i], grid.records[i - 1], grid.attempt.options
  if #record.cells > 1 or #record.kinds ~= #grid.records[i + 1].kinds then
    return false
  elseif above and not above.gap and (#above.cells > 1 or is_bare_name(grid, i - 1)) then
    return true
  elseif options.missing and not record.gap and options.header == nil then
    grid:refuse(
      record,
      "could be a title or a row of missing values",
      { "skip", record.after.line - 1, "if it is a title" },
      { "header", false, "if it is data" }
    )
  end
  return options.missing and not record.gap or false
end

--- Refuses what stands above the header if it could be a row, or the real header.
---@param grid peas.Grid
---@param header integer
local function check_titles(grid, header)
  local width = grid:row_width(header + 1)
  for i = 1, width > 1 and header - 1 or 0 do
    local record = grid.records[i]
    local is_row = count(record.cells, "n") > count(record.cells, "t")
    local is_full = i == header - 1 and not record.gap and not record.cells:find("e", 2)
    local is_prose = grid.dialect.separator == " "
    if #record.cells == width and (is_row or is_full and not is_prose) then
      grid:refuse(
        grid.records[header],
        ("holds words, but is not the table's first row: that is line %d"):format(record.line),
        { "skip", grid.records[header].line - 1, "to take it as the header" }
      )
    end
  end
end

--- The header's place among the records, if there is one, and that of the first row.
---@param grid peas.Grid
---@param first integer a record that is surely a row or a header
---@return integer? header
---@return integer first
local function find_header(grid, first)
  local records, wanted = grid.records, grid.attempt.options.header
  local width, named = grid:row_width(first), grid:starts_with_text(first)
  for i = first - 1, 1, -1 do
    local record = records[i]
    local is_row
    if record.clean then -- or a title with a number in it
      is_row = named and not (record.gap and #record.kinds ~= #records[first].kinds)
    elseif named and is_bare_name(grid, i) then
      is_row = true
    elseif wanted == false then
      is_row = width == 1 or #record.cells >= math.max(width - 1, 2)
    else
      is_row = not wanted and is_faulty_row(grid, i, width)
      if not is_row and is_header(grid, i, width) then
        return i, i + 1
      end
    end
    if not is_row then
      break
    end
    first = i
  end
  if wanted == nil and records[first].clean and records[first + 1] then
    wanted = doubts.is_numeric_header(grid, first)
    if wanted == nil then
      grid:refuse(
        records[first],
        "could be a header or a row of numbers",
        { "header", true, "if it names the columns" },
        { "header", false, "if it is data" }
      )
    end
  end
  return wanted and first or nil, wanted and first + 1 or first
end

---@param grid peas.Grid
---@return peas.Layout? # nil if there is no row
function layout.find(grid)
  local records, options = grid.records, grid.attempt.options
  local first, header = first_row(records), nil
  if first then
    header, first = find_header(grid, first)
  end
  if not records[first] then
    return nil
  end
  local named = options.row_names
  if header then
    check_titles(grid, header)
    local short = #records[header].cells == grid:row_width(first) - 1
      and #records[header].kinds < #records[first].kinds
    if named == nil and (short or grid:has_corner(records[header])) then
      named = true
    end
  end
  if named == nil then
    named = grid:starts_with_text(first)
    if not named and not header and doubts.could_be_index(grid, first) then
      grid:refuse(
        records[first],
        "starts a column that counts the rows",
        { "row_names", true, "if it names them" },
        { "row_names", false, "if it is data" }
      )
    end
  end
  return { first = first, header = records[header], named = named }
end

return layout
