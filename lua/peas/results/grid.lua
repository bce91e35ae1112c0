--- A grid of parameters, its cases, and their names on disk.
local arguments = require "peas.arguments"
local set = require "peas.set"

---@alias peas.Parameters table<string, number|string|boolean>
---@alias peas.results.Case {name: string, parameters: peas.Parameters}

local grid = {}

local MOST_CASES = 1e6

--- The fields that a stored case has besides its parameters and the script's numbers.
grid.reserved = set [[
  status iterations value seconds message trace parameters record
  iterations_to_target seconds_to_target
]]

--- What a parameter, or an entry of the summary, can be.
---@param value any
---@return boolean
function grid.is_plain(value)
  return type(value) == "number" or type(value) == "string" or type(value) == "boolean"
end

local parameter = arguments.rule(
  "a number, a string or a boolean (to vary other things, list names and look them up in run)",
  function(value)
    return grid.is_plain(value) and value == value
  end
)

---@param entries table
---@return integer
local function count(entries)
  local total = 0
  for _ in pairs(entries) do
    total = total + 1
  end
  return total
end

--- Checks a grid or a list of grids, and returns a list of grids whose entries are all lists.
---@type peas.Check
function grid.check(value, name)
  local given = arguments.table(value, name)[1] and value or { value }
  local parts, total = {}, 0
  for i = 1, count(given) do
    if type(given[i]) ~= "table" or next(given[i]) == nil or given[i][1] ~= nil then
      arguments.fail("%s must look like { p = { 1, 2 }, ... }, or be a list of such tables", name)
    end
    local size = 1.0
    parts[i] = {}
    for key, values in pairs(given[i]) do
      if type(key) ~= "string" or key == "" or grid.reserved[key] then
        arguments.fail("%s: a parameter cannot be called %s", name, arguments.describe(key))
      end
      values, parts[i][key] = type(values) == "table" and values or { values }, {}
      for j = 1, math.max(1, count(values)) do
        parts[i][key][j] = parameter(values[j], ("%s: %s[%d]"):format(name, key, j))
      end
      size = size * #values
    end
    total = total + size
  end
  if total > MOST_CASES then
    arguments.fail("%s has %.0f cases; the limit is %d", name, total, MOST_CASES)
  end
  return parts
end

--- The names of all parameters, sorted.
---@param parts table[]
---@return string[]
function grid.keys(parts)
  local seen = {}
  for _, part in ipairs(parts) do
    for key in pairs(part) do
      seen[key] = true
    end
  end
  return arguments.keys(seen)
end

--- The 64-bit FNV-1a hash, in hexadecimal.
---@param text string
---@return string
function grid.digest(text)
  local hash, byte = 0xcbf29ce484222325, string.byte
  for i = 1, #text do
    hash = (hash ~ byte(text, i)) * 0x100000001b3
  end
  return ("%016x"):format(hash)
end

--- A short stand-in for a text that is harmless in a file name, a link or a command.
---@param text string
---@return string
function grid.slug(text)
  local safe = text:gsub("[^A-Za-z0-9._-]+", "-"):gsub("%.%.+", "-"):gsub("%-%-+", "-")
  return (safe:sub(1, 100):gsub("^[._-]+", ""):gsub("[._-]+$", ""))
end

--- A text that differs for different values: 2 and 2.0 are the same, but "2" is another.
---@param value number|string|boolean|nil
---@return string
function grid.identity(value)
  if type(value) == "string" then
    return #value .. ":" .. value
  elseif type(value) == "number" then
    return tostring(math.tointeger(value) or ("%.17g"):format(value):gsub(",", "."))
  end
  return tostring(value)
end

--- A value for people to read.
---@param value number|string|boolean
---@return string
function grid.show(value)
  return math.type(value) == "float" and ("%.6g"):format(value) or tostring(value)
end

--- The parameters as "feedback = gradient, p = 2".
---@param parameters peas.Parameters
---@return string
function grid.describe(parameters)
  local words = {}
  for i, key in ipairs(arguments.keys(parameters)) do
    words[i] = key .. " = " .. grid.show(parameters[key])
  end
  return table.concat(words, ", ")
end

--- Orders text by its bytes, whatever the locale.
---@param a string
---@param b string
---@return boolean
local function precedes(a, b)
  local i = 1
  while a:byte(i) and a:byte(i) == b:byte(i) do
    i = i + 1
  end
  return (a:byte(i) or -1) < (b:byte(i) or -1)
end

--- The name of a case's files: a slug to read, and a digest to tell cases apart. Stored folders
--- depend on it, so it is part of their format.
---@param parameters peas.Parameters
---@return string
function grid.name(parameters)
  local keys, readable, exact = arguments.keys(parameters), {}, {}
  table.sort(keys, precedes)
  for i, key in ipairs(keys) do
    readable[i] = grid.slug(key .. "-" .. grid.show(parameters[key]))
    exact[i] = grid.identity(key) .. "=" .. grid.identity(parameters[key])
  end
  return grid.slug("case_" .. table.concat(readable, "_")):gsub("^case_", "")
    .. "_"
    .. grid.digest(table.concat(exact, ";"))
end

--- Every combination once, with the last key varying fastest.
---@param parts table[]
---@return peas.results.Case[]
function grid.cases(parts)
  local cases, seen = {}, {}
  for _, part in ipairs(parts) do
    local keys, size = arguments.keys(part), 1
    for _, values in pairs(part) do
      size = size * #values
    end
    for number = 0, size - 1 do
      local parameters, rest = {}, number
      for i = #keys, 1, -1 do
        local values = part[keys[i]]
        parameters[keys[i]], rest = values[rest % #values + 1], rest // #values
      end
      local name = grid.name(parameters)
      if not seen[name] then
        cases[#cases + 1], seen[name] = { name = name, parameters = parameters }, true
      end
    end
  end
  return cases
end

return grid
