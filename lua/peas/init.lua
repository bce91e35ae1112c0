--- peas: convex optimization over matrices by closed-loop time scaling.
local core = require "peas.startup"
require "peas.problem.divergence"

---@class peas
local peas = {
  version = require "peas.version",
  matrix = require "peas.matrix",
  variable = require("peas.expression").variable,
  fn = require "peas.fn",
  solve = require "peas.solve",
  decompose = require("peas.spectrum").decompose,
  threads = core.threads,
  info = core.info,
  clock = core.clock,
}

--- Parts that load on first use.
local on_demand = {
  check = "peas.check",
  models = "peas.models",
  plot = "peas.plot",
  sweep = "peas.sweep",
  results = "peas.results",
  flow = "peas.flow",
  rate = "peas.rate",
  zero = "peas.zero",
}

return setmetatable(peas, {
  __index = function(_, name)
    return on_demand[name] and (require(on_demand[name]))
  end,
})
