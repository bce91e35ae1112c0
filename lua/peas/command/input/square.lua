--- Files that hold a symmetric matrix, whose rows and columns are the same variables.
local input = require "peas.command.input"
local reading = require "peas.io.reading"
local remarks = require "peas.command.remarks"

local square = {}

--- A name without what programs change in it: case, and the marks that R turns into points.
---@param name string
---@return string
local function core_of(name)
  return (reading.lower(name):gsub("[^a-z0-9\x80-\xFF~]", ""))
end

--- Whether two names could be those of one variable. R puts an X before a digit, and Stata
--- shortens the name of a column with a tilde.
---@param row string
---@param column string
---@return boolean
local function agree(row, column)
  row, column = core_of(row), core_of(column)
  local pattern = "^x?" .. column:gsub("^x", ""):gsub("~", ".*", 1) .. "$"
  return row:gsub("~", ""):find(pattern) ~= nil or row == column
end

--- Whether names only count, as 1, 2, 3 or V1, V2, V3 do.
---@param names string[]
---@return boolean
local function only_count(names)
  local stem, start = names[1]:match("^(%D*)([01])%D*$")
  for i, name in ipairs(names) do
    if not stem or name:match("^%D*%d+") ~= stem .. (math.tointeger(start) + i - 1) then
      return false
    end
  end
  return true
end

---@param names string[]
---@return table<string, integer>
local function positions(names)
  local found = {}
  for i, name in ipairs(names) do
    found[name] = found[name] or i
  end
  return found
end

--- Refuses rows that are in another order than the columns, and warns of names that differ.
---@param X peas.Matrix
---@param file string
local function check_names(X, file)
  local rows, cols = X.names.rows, X.names.cols
  local column_of, doubt = positions(cols), nil
  local counted = only_count(rows) and only_count(cols)
  for i, name in ipairs(rows) do
    if not (counted or agree(name, cols[i])) then
      local places = "row %d is %s, but column %d is %s"
      local message = file
        .. ": the row and column names disagree: "
        .. places:format(i, reading.show(name), i, reading.show(cols[i]))
      if column_of[name] then
        error(message .. "; put the rows in the order of the columns", 0)
      end
      doubt = doubt or message
    end
  end
  if doubt and not (only_count(rows) or only_count(cols)) then
    input.warn(doubt)
  end
end

--- The rows and columns of X that have some names, in their order. It is X itself if a name is not
--- there, or does not tell one variable.
---@param X peas.Matrix
---@param wanted string[]
---@return peas.Matrix
---@return string? absent such a name
function square.by_name(X, wanted)
  local row_of, column_of = positions(X.names.rows or X.names.cols), positions(X.names.cols)
  local rows, cols, place_of = {}, {}, positions(wanted)
  for k, name in ipairs(wanted) do
    rows[k], cols[k] = row_of[name], column_of[name]
    if not (rows[k] and cols[k]) or rows[k] > X.rows or place_of[name] ~= k then
      return X, not cols[k] and name or nil
    end
  end
  local part = X:select(rows, cols)
  part.names =
    setmetatable({ rows = X.names.rows and wanted, cols = wanted }, getmetatable(X.names))
  return part
end

--- Reads a symmetric matrix, of which the file may hold one triangle. A variable that the flags
--- leave out goes with its row. They choose from the command's main file only, and a matrix that
--- goes with that one follows it by name.
---@param path string
---@param args table
---@param main? peas.Matrix the command's main matrix, if this is another
---@param missing? boolean whether cells may be missing
---@return peas.Matrix
function square.read(path, args, main, missing)
  local X = input.read(
    path,
    args,
    { mirror = true, missing = missing },
    main and { columns = true, drop = true }
  )
  local names, wanted = X.names or {}, ((main or X).names or {}).cols
  local is_chosen = args.columns[1] or args.drop[1]
  if
    wanted
    and names.cols
    and (is_chosen and (names.rows or main) or main and X.cols == main.cols and X.rows == X.cols)
  then
    X = square.by_name(X, wanted)
  end
  if X.rows == X.cols and X.names and X.names.rows and X.names.cols then
    check_names(X, remarks.source(path))
  end
  return X
end

return square
