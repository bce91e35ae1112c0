local peas = require "peas"
local planted = require "spec.solve.planted"

describe("programs with planted outcomes, in rescaled rows and columns,", function()
  it("are never misjudged, and 99% of them are decided with default options", function()
    local undecided = 0
    for seed = 1, 540 do
      local made = planted.problem(seed)
      local verdict = planted.verdict(made, peas.solve(made.f, made.start))
      assert.is_not.equal("wrong", verdict, seed)
      undecided = undecided + (verdict == "undecided" and 1 or 0)
    end
    assert.is_true(undecided <= 5)
  end)

  it("are never misjudged by a method that is left to itself", function()
    for _, method in ipairs { "admm", "peas", "ppa", "interior" } do
      for seed = 1, 54 do
        local made = planted.problem(seed)
        local run = peas.solve(made.f, made.start, { method = method, max_iter = 300 })
        assert.is_not.equal("wrong", planted.verdict(made, run), method .. seed)
      end
    end
  end)

  it("include Lyapunov inequalities of wide range, which no method calls infeasible", function()
    for seed = 1, 60 do
      local made = planted.lyapunov(seed)
      local run = peas.solve(made.f)
      if made.class ~= "resonator" or run.status == "converged" then
        assert.equal("right", planted.verdict(made, run), seed)
      end
      assert.is_nil(run.reason, seed)
      for _, method in ipairs { "admm", "peas" } do
        run = peas.solve(made.f, { method = method, max_iter = 100 })
        assert.is_not.equal("wrong", planted.verdict(made, run), method .. seed)
      end
    end
  end)
end)
