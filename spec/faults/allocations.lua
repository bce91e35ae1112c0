-- The test of failing allocations, which takes so long that two spec files share it. A scenario
-- runs again for each of its allocations, so its cost here is their number times its own time.
local assert = require "luassert"
local support = require "spec.faults.support"

return function(first)
  local faults = support.check(([[
    require "spec.faults.strike"(require("probe").starve, { "not enough memory" }, %d, 2)
  ]]):format(first))
  assert.is_true(tonumber(faults) > 1500)
end
