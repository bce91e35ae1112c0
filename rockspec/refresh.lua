--- Usage: lua refresh.lua NAME="FILE..." ... <ROCKSPEC
--- Prints the rockspec with those files listed between its lines `-- begin NAME` and `-- end NAME`.

--- A C source, or a Lua module under its name.
---@param path string
---@return string
local function entry(path)
  local module = path:match("^lua/(.*)/init%.lua$") or path:match("^lua/(.*)%.lua$")
  return module and ("[%q] = %q,"):format(module:gsub("/", "."), path) or ("%q,"):format(path)
end

local text = io.read("a")
for _, list in ipairs(arg) do
  local name, paths = list:match("^(%a+)=(.*)$")
  local block = ("( *)%%-%%- begin %s\n.-%%-%%- end %s\n"):format(name, name)
  text = text:gsub(block, function(indent)
    local lines = { "-- begin " .. name }
    for path in paths:gmatch("%S+") do
      lines[#lines + 1] = entry(path)
    end
    lines[#lines + 1] = "-- end " .. name
    return indent .. table.concat(lines, "\n" .. indent) .. "\n"
  end)
end
io.write(text)
