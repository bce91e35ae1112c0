--- Cells and lines of CSV: numbers that read back exactly, and text that stays text.
local arguments = require "peas.arguments"
local native = require("peas.core").io

local csv = {}

--- Spreadsheets evaluate a cell that starts like this, unless an apostrophe comes first. Text that
--- has its own apostrophes there gets one more, so that the guard can always be taken off.
local FORMULA = "^'* *[=+%-@\t\r\n]"

--- The shortest text that reads back as x in any locale; Inf, -Inf or NaN if it is not finite.
---@param x number
---@return string
function csv.number(x)
  return math.type(x) == "integer" and ("%d"):format(x) or native.number(x)
end

--- Text in quotes, safe to open in a spreadsheet.
---@param text string
---@param guard? boolean put an apostrophe first even if the text is no formula
---@return string
function csv.quoted(text, guard)
  return ((guard or text:find(FORMULA)) and "\"'" or '"') .. text:gsub('"', '""') .. '"'
end

--- The text of a cell as it was before it was made safe for spreadsheets.
---@param text string
---@return string
function csv.unguard(text)
  return text:sub(1, 1) == "'" and text:find(FORMULA) and text:sub(2) or text
end

--- A value as one cell. nil is the empty cell.
---@param value number|boolean|string|nil
---@return string
function csv.cell(value)
  if type(value) == "number" then
    return csv.number(value)
  elseif type(value) == "string" then
    local special = value:find('[\0-\31",;#%%]') or value:find("^ ") or value:find(" $")
    return (special or value:find(FORMULA)) and csv.quoted(value) or value
  elseif value ~= nil and type(value) ~= "boolean" then
    arguments.fail("a CSV cell cannot hold %s", arguments.describe(value))
  end
  return value == nil and "" or tostring(value)
end

--- One line, with its newline. A list that may hold nil gives its length as `n`.
---@param list (number|boolean|string|nil)[]
---@return string
function csv.row(list)
  local cells = {}
  for i = 1, list.n or #list do
    cells[i] = csv.cell(list[i])
  end
  return table.concat(cells, ",") .. "\n"
end

return csv
