local cases = require "spec.runs.cases"
local count = require "spec.support.count"
local fails = require "spec.support.fails"
local methods = require "peas.solve.methods"
local merged = require "peas.merged"

local COUNTS = { "decompositions", "prox_calls" }

-- What a call prints, by line, and what it returns.
local function printed(call, ...)
  local library, lines = package.loaded._G, {}
  local original = library.print
  function library.print(line)
    lines[#lines + 1] = tostring(line)
  end
  local passed, result = pcall(call, ...)
  library.print = original
  assert(passed, result)
  return lines, result
end

local function assert_whole(run)
  for _, name in ipairs(run.trace.columns) do
    assert.equal(run.iterations + 1, #run.trace[name], name)
  end
  for i, k in ipairs(run.trace.k) do
    assert.equal(i - 1, k)
  end
end

it("the cases have every method of solve", function()
  local names = {}
  for _, case in ipairs(cases) do
    names[case.name] = true
  end
  for name in pairs(methods.by_name) do
    assert.is_true(names[name .. " on one term"] or names[name .. " on a sum"], name)
  end
end)

for _, case in ipairs(cases) do
  describe(case.name, function()
    local run, lines, seen
    lazy_setup(function()
      seen = {}
      lines, run = printed(case.solve, {
        verbose = true,
        record = COUNTS,
        on_iteration = function(state)
          seen[#seen + 1] = merged(state)
        end,
      })
    end)

    it("converges in silence, and within its ceilings on the work", function()
      local output, plain = printed(case.solve, {})
      assert.same({ "converged", {} }, { plain.status, output })
      assert.is_not_nil(next(case.most))
      for name, most in pairs(case.most) do
        assert.is_true(plain[name] <= most, ("%s: %d > %d"):format(name, plain[name], most))
      end
    end)

    it("has one trace, whose totals only grow", function()
      assert_whole(run)
      for _, name in ipairs { "tau", "seconds", table.unpack(COUNTS) } do
        local column = run.trace[name]
        for i = 2, #column do
          assert.is_true(column[i] >= column[i - 1], name)
        end
        assert.is_true(column[#column] <= (run[name] or math.huge), name)
      end
      for _, method in ipairs(case.methods or {}) do
        assert.is_true(count(run.trace.method, method) > 0, method)
      end
    end)

    it("shows its hook the rows of the trace", function()
      assert.is_true(case.solves and #seen > run.iterations or #seen == run.iterations)
      for k, state in ipairs(case.solves and {} or seen) do
        assert.same({ k, run.trace.tau[k + 1] }, { state.k, state.tau })
        assert.equal(run.trace.value[k + 1], state.value)
      end
    end)

    it("prints rows, and then the run that it returns and no other", function()
      assert.equal(tostring(run), table.remove(lines))
      local last, tables = 0, 0
      for _, line in ipairs(lines) do
        if line:find("^ +k +value") then
          last, tables = 0, tables + 1
        else
          local k = tonumber(line:match("^ *(%d+) "))
          assert.is_true(k and k > last, line)
          last = k
        end
      end
      assert.is_true(case.solves and tables > 1 or tables == 1)
    end)

    it("stops when its hook says so, and lets that read the state", function()
      local calls, kept = 0, nil
      local stopped = case.solve {
        on_iteration = function(state)
          calls, kept = calls + 1, state
          assert.is_not_nil(state.x)
          for _, name in ipairs { "at", "multiplier" } do
            local passed, message = pcall(state[name], state, "nonsense")
            assert.is_false(passed)
            assert.is_nil(message:find("attempt to"), message)
          end
          return calls == 2
        end,
      }
      assert.same({ "stopped", 2 }, { stopped.status, calls })
      assert_whole(stopped)
      fails("only during", function()
        return kept.y
      end)
    end)

    it("keeps to its limits", function()
      for _, limit in ipairs(case.solves and { 0, 1 } or { 0, 1, run.iterations // 2 }) do
        local cut = case.solve { max_iter = limit }
        assert.equal("max_iter", cut.status)
        assert.is_true(cut.iterations == limit or case.solves and cut.iterations < limit)
        assert_whole(cut)
      end
      local late = case.solve { max_seconds = 0 }
      assert.same({ "max_seconds", 0 }, { late.status, late.iterations })
    end)
  end)
end
