local shell = require "spec.support.shell"
local support = require "spec.faults.support"

describe("a failure", function()
  -- A sanitizer keeps malloc to itself.
  if not support.sanitizers then
    it(
      "of each allocation of SUNDIALS or SuiteSparse is harmless or an error, without a leak",
      function()
        support.library("malloc")
        local code = [[
        local fail = require "malloc"
        require "spec.faults.strike"(function(n, scenario)
          fail(n)
          local passed, answer = pcall(scenario)
          return fail(0), passed, answer
        end, { "not enough memory" })
      ]]
        assert.is_true(tonumber(support.check(code, nil, "malloc.so"):match("%d+\n$")) > 20)
      end
    )
  end

  it("can be injected into every LAPACK routine that peas calls", function()
    local defined = shell.check("nm -D --defined-only " .. shell.quote(support.library("lapack")))
    local called = shell.check("nm -Du " .. shell.quote(shell.build .. "/peas/core.so"))
    assert.matches("LAPACKE_", called)
    -- These two return a norm, and cannot fail.
    for routine in called:gsub("LAPACKE_[dz]lange", ""):gmatch("LAPACKE_%S+") do
      assert.matches(routine, defined, 1, true)
    end
  end)

  for name, plan in pairs {
    ["of each LAPACK call in turn"] = "n, n, 1",
    ["of all LAPACK calls from some point on"] = "n, math.maxinteger, -1",
  } do
    it(name .. " gives the right answer, or says so", function()
      local faults = support.check(([[
        assert(package.loadlib(%q, "*"))
        local fail = require("lapack").fail
        require "spec.faults.strike"(function(n, scenario)
          fail(%s)
          local passed, answer = pcall(scenario)
          return fail(0, 0, 0) >= n, passed, answer
        end, { "LAPACK failed", "not positive definite", "singular to working precision" })
      ]]):format(support.library("lapack"), plan))
      assert.is_true(tonumber(faults) >= 6)
    end)
  end
end)
