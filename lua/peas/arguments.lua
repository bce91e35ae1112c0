--- Checks at the public edge. Each returns its value, or raises an error that names the argument
--- and points at the caller's line.
local core = require "peas.startup"
local set = require "peas.set"

---@alias peas.Check fun(value: any, name: string): any

local arguments = {}

--- Whether a value is a dense matrix, real or complex.
---@param value any
---@return boolean
function arguments.is_dense(value)
  return core.is_matrix(value) or core.is_complex(value)
end

core.set_library(debug.getinfo(1, "S").source:match("^(.*)arguments%.lua$") or "=peas")

--- Raises a formatted error at the nearest caller outside the library.
---@param format string
---@param ... any
function arguments.fail(format, ...)
  core.raise(format:format(...))
end

--- The name of the value's class, if it has one.
---@param value any
---@return string?
local function class_of(value)
  local meta = getmetatable(value)
  return type(meta) == "table" and rawget(meta, "__name") or nil
end

--- A value as an error message shows it.
---@param value any
---@return string
function arguments.describe(value)
  if arguments.is_dense(value) then
    return ("a %dx%d %smatrix"):format(value.rows, value.cols, value.complex and "complex " or "")
  elseif class_of(value) == "peas.Expression" then
    return ("a %dx%d expression"):format(value.rows, value.cols)
  elseif class_of(value) == "peas.Problem" then
    return "a function of variables"
  elseif type(value) == "string" then
    return ("%q"):format(value)
  elseif value ~= value then
    return "NaN"
  elseif value == nil or type(value) == "number" or type(value) == "boolean" then
    return tostring(value)
  end
  return "a " .. type(value)
end

--- A check from a predicate; `wanted` completes "NAME must be ...".
---@param wanted string
---@param accepts fun(value: any): any
---@return peas.Check
function arguments.rule(wanted, accepts)
  return function(value, name)
    if not accepts(value) then
      local asked = core.is_complex(value) and wanted:gsub("a matrix", "a real matrix") or wanted
      arguments.fail("%s must be %s, got %s", name, asked, arguments.describe(value))
    end
    return value
  end
end

local rule = arguments.rule

---@param value any
---@return boolean
local function is_finite(value)
  return type(value) == "number" and value > -math.huge and value < math.huge
end

---@param wanted type
---@return peas.Check
local function of_type(wanted)
  return rule("a " .. wanted, function(value)
    return type(value) == wanted
  end)
end

arguments.boolean = of_type("boolean")
arguments.string = of_type("string")
arguments.table = of_type("table")
arguments.callback = of_type("function")
arguments.matrix = rule("a matrix", core.is_matrix)
arguments.any_matrix = rule("a matrix", arguments.is_dense)
arguments.finite = rule("a finite number", is_finite)

--- A number that may be infinite.
arguments.number = rule("a number", function(value)
  return type(value) == "number" and value == value
end)

arguments.positive = rule("a finite number > 0", function(value)
  return is_finite(value) and value > 0
end)

---@param least number
---@return peas.Check
function arguments.at_least(least)
  return rule(("a finite number >= %g"):format(least), function(value)
    return is_finite(value) and value >= least
  end)
end

arguments.nonnegative = arguments.at_least(0)

--- A whole number, returned as an integer.
---@param least integer
---@return peas.Check
function arguments.integer(least)
  local check = rule(("a whole number >= %d"):format(least), function(value)
    return is_finite(value) and math.tointeger(value) and value >= least
  end)
  return function(value, name)
    return math.tointeger(check(value, name))
  end
end

---@param choices string[]
---@return peas.Check
function arguments.one_of(choices)
  local allowed = set(choices)
  return rule('one of "' .. table.concat(choices, '", "') .. '"', function(value)
    return allowed[value]
  end)
end

--- A real or complex matrix without NaN or Inf.
---@param value any
---@param name string
---@return peas.Matrix|peas.Complex
function arguments.any_finite_matrix(value, name)
  if not arguments.any_matrix(value, name):is_finite() then
    local size, i, j = value:abs():max()
    local found = size == size and "Inf" or "NaN"
    arguments.fail("%s must be finite, but entry (%d, %d) is %s", name, i, j, found)
  end
  return value
end

--- A real one.
---@param value any
---@param name string
---@return peas.Matrix
function arguments.finite_matrix(value, name)
  return arguments.any_finite_matrix(arguments.matrix(value, name), name)
end

---@param value peas.Matrix
---@param name string
---@param rows integer
---@param cols integer
---@return peas.Matrix
function arguments.shaped(value, name, rows, cols)
  if value.rows ~= rows or value.cols ~= cols then
    arguments.fail("%s must be %dx%d, got %s", name, rows, cols, arguments.describe(value))
  end
  return value
end

--- The value that a prox returned after each of its points.
---@type table<peas.Matrix, number>
arguments.value_after = setmetatable({}, { __mode = "k" })

--- Refuses arguments beyond the first `count`, which would be dropped. Only further results of a
--- call may follow: the row and the column after X:max() or X:min(), and the value after a prox.
--- Refuses expressions too, since a function's parameters are data.
---@param owner string
---@param count integer
---@param ... any all arguments
function arguments.at_most(owner, count, ...)
  local given = table.pack(...)
  for i = 1, given.n do
    if class_of(given[i]) == "peas.Expression" then
      local format = "%s takes data, but got the expression %s; its term is fn.%s(...):at(e)"
      arguments.fail(format, owner, given[i], owner)
    end
  end
  local place = given.n == count + 2
    and math.type(given[count]) == "float"
    and math.type(given[count + 1]) == "integer"
    and math.type(given[count + 2]) == "integer"
  local value = given.n == count + 1 and arguments.value_after[given[count]] == given[given.n]
  for i = count + 1, (place or value) and count or given.n do
    if given[i] ~= nil then
      local format = "%s takes %s, and would drop %s; for a weight, write c * f"
      local takes = count == 0 and "no argument"
        or count == 1 and "one argument"
        or count .. " arguments"
      arguments.fail(format, owner, takes, arguments.describe(given[i]))
    end
  end
end

--- The keys of a table, sorted.
---@param entries table<string, any>
---@return string[]
function arguments.keys(entries)
  local keys = {}
  for key in pairs(entries) do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  return keys
end

--- A checked copy of a table of options, which may be nil. An unknown option is an error.
---@param given any
---@param checks table<string, peas.Check> by option
---@param owner string the function that takes them
---@return table
function arguments.options(given, checks, owner)
  local options = {}
  for key, value in pairs(given == nil and {} or arguments.table(given, owner .. ": options")) do
    if not checks[key] then
      local known = table.concat(arguments.keys(checks), ", ")
      arguments.fail("%s: unknown option %s; it takes %s", owner, arguments.describe(key), known)
    end
    options[key] = checks[key](value, owner .. ": " .. key)
  end
  return options
end

return arguments
