--- Matrices in files.
local arguments = require "peas.arguments"
local core = require "peas.core"
local csv = require "peas.io.csv"
local file = require "peas.io.file"

local files = {}

---@param path string
---@return peas.Matrix
function files.read(path)
  local input <close>, cause = io.open(file.path(path, "read: path"))
  local rows = {}
  for line in (input or arguments.fail("cannot read %s", cause)):lines() do
    local row = {}
    for cell in line:gmatch("[^,\r]+") do
      row[#row + 1] = tonumber(cell)
        or arguments.fail("%s: line %d: %q is not a number", path, #rows + 1, cell)
    end
    rows[#rows + 1] = row
  end
  return core.new(rows)
end

---@param X peas.Matrix
---@param path string
function files.write(X, path)
  file.replace(path, function(put)
    for _, row in ipairs(X:totable()) do
      put(csv.row(row))
    end
  end)
end

return files
