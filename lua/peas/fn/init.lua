--- The catalogue of functions. docs/functions.md has the table.
require "peas.fn.kinds"
require "peas.fn.methods"
local arguments = require "peas.arguments"

---@type peas.fn
local fn = {}

-- Every constructor refuses expressions, and arguments beyond its parameters.
for file in ("entrywise losses vectors linear_maps spectral divergences custom"):gmatch "%S+" do
  for name, constructor in pairs((require("peas.fn." .. file))) do
    local count = debug.getinfo(constructor, "u").nparams
    fn[name] = function(...)
      arguments.at_most(name, count, ...)
      return constructor(...)
    end
  end
end

return fn
