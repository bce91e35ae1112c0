local support = require "spec.faults.support"

describe("a host program", function()
  it("gets the same answers in states on several threads, and after lua_close", function()
    local output = support.check(
      [[
        local peas = require "peas"
        local scenarios = require "spec.faults.scenarios"
        local answers = {}
        for _, name in ipairs(require("peas.arguments").keys(scenarios)) do
          answers[#answers + 1] = ("%.9g"):format(coroutine.wrap(scenarios[name])())
        end
        -- Large enough for OpenBLAS to use its own threads.
        local X = peas.matrix.randn(300, 200, 1)
        answers[#answers + 1] = ("%.9g"):format(peas.fn.nuclear(9):prox(X):dot(X))
        io.write(table.concat(answers, " ") .. "\n")
      ]],
      support.program("host")
    )
    assert.equal(output:match("[^\n]+\n"):rep(15), output)
  end)

  it("keeps OpenBLAS, and its setting, from one state to the next", function()
    local code = [[io.write(require("peas").threads(... == 0 and 3 or nil))]]
    assert.equal(("3"):rep(15), support.check(code, support.program("host")))
  end)
end)
