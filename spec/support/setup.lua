-- Loaded before every spec. Busted unloads what a spec file requires; the library stays loaded.
require "peas"
require "peas.assertions"

-- spec/support/parallel.lua names a file for the numbers of tests that passed and failed.
local tally = os.getenv("PEAS_TALLY")
if tally then
  local busted, passed, failed = require "busted", 0, 0
  busted.subscribe({ "test", "end" }, function(_, _, status)
    passed = passed + (status == "success" and 1 or 0)
    return nil, true
  end)
  for _, event in ipairs { "failure", "error" } do
    busted.subscribe({ event }, function()
      failed = failed + 1
      return nil, true
    end)
  end
  busted.subscribe({ "exit" }, function()
    require("spec.support.shell").write(tally, passed .. " " .. failed)
    return nil, true
  end)
end
