-- Finds every function that a script can reach: in peas, in its C modules, and on their objects.
local arguments = require "peas.arguments"
local peas = require "peas"

local api = {}

-- The parts of peas that load on first use are listed in an upvalue of its __index.
for name in pairs((select(2, debug.getupvalue(getmetatable(peas).__index, 1)))) do
  local found, part = pcall(getmetatable(peas).__index, peas, name)
  peas[name] = found and part or nil
end

local function walk(functions, value, name)
  local meta = getmetatable(value)
  if type(value) == "function" or meta and meta.__call then
    functions[value] = functions[value] or name
  end
  if type(value) == "table" and not name:find("%..*%..*%.") then
    for _, key in ipairs(arguments.keys(value)) do
      walk(functions, value[key], name .. "." .. key)
    end
  end
end

-- Returns a sorted list of { name, call, raw }. `raw` marks the C modules' own functions, whose
-- errors only the library sees. The methods are those of the given objects, by the name of a type.
function api.functions(objects)
  local names = {}
  walk(names, peas, "peas")
  walk(names, require("peas.core").matrix_methods, "Matrix")
  walk(names, require("peas.core").sparse_methods, "Sparse")
  walk(names, require("peas.core").complex_methods, "Complex")
  for _, module in ipairs { "peas.core", "peas.process", "peas.cvode" } do
    if package.searchpath(module, package.cpath) then
      walk(names, require(module), "raw " .. module:sub(6))
    end
  end
  for _, kind in ipairs(arguments.keys(objects)) do
    local meta = getmetatable(objects[kind])
    for _, methods in ipairs { meta, type(meta.__index) == "table" and meta.__index or nil } do
      for _, key in ipairs(arguments.keys(methods)) do
        local method = methods[key]
        if type(method) == "function" and not names[method] then
          names[method] = kind .. "." .. key
        end
      end
    end
  end
  local calls = {}
  for call, name in pairs(names) do
    calls[name] = call
  end
  local list = arguments.keys(calls)
  for i, name in ipairs(list) do
    list[i] = { name = name, call = calls[name], raw = name:find("^raw ") ~= nil }
  end
  return list
end

return api
