-- Runs each scenario again and again, with a fault at the first, second, ... chance, until it has
-- no more. Each time it must give the right answer or the fault's error, and leave nothing behind.
local arguments = require "peas.arguments"
local lfs = require "lfs"
local probe = require "probe"
local scenarios = require "spec.faults.scenarios"

-- The bytes in use, and the open files and those in the working folder.
local function holdings()
  local count = 0
  for _ = 1, 3 do
    collectgarbage()
  end
  for _, folder in ipairs { "/proc/self/fd", "." } do
    for _ in lfs.dir(folder) do
      count = count + 1
    end
  end
  collectgarbage()
  return probe.allocated(), count
end

-- with_fault(n, scenario) returns whether there was an n-th chance, and then what pcall would.
-- `excuses` are the patterns of the errors that the fault may cause. Prints the count of faults.
-- Several processes can share the work: each takes every `stride`-th chance from its `first` on.
return function(with_fault, excuses, first, stride)
  first, stride = first or 1, stride or 1
  local faults = 0
  for _, name in ipairs(arguments.keys(scenarios)) do
    local scenario = scenarios[name]
    local expected = scenario()
    local bytes, files = holdings()
    for n = first, math.maxinteger, stride do
      local struck, passed, answer = with_fault(n, scenario)
      local fine = passed and math.abs(answer - expected) <= 1e-6 * (1 + math.abs(expected))
      for _, excuse in ipairs(excuses) do
        fine = fine or struck and not passed and answer:find(excuse)
      end
      if not fine then
        error(("%s, fault %d: %s, where %s is right"):format(name, n, answer, expected))
      elseif not struck then
        break
      end
      faults = faults + 1
    end
    -- Lua's stack and its table of strings may have grown, and malloc keeps a few blocks.
    local bytes_after, files_after = holdings()
    local leaked = bytes_after - bytes
    assert(leaked < 100000 / stride, ("%s leaks %d bytes"):format(name, leaked))
    assert(files_after == files, name .. " leaks a file")
  end
  print(faults)
end
