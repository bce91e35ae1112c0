--- The catalogue of functions. docs/functions.md has the table.
require "peas.fn.traits"
require "peas.fn.methods"

---@class peas.fn
local fn = {}

for _, part in ipairs { "entrywise", "linear_maps", "spectral", "custom" } do
  for name, make in pairs(require("peas.fn." .. part)) do
    fn[name] = make
  end
end

return fn
