local peas = require "peas"
local reference = require "spec.support.reference"
local fn, matrix = peas.fn, peas.matrix

-- The minimisers are multiples of I, with the root of the scalar derivative as the factor.
local factors = {
  logdet_nuclear = 10,
  logdet_frobenius = math.sqrt(5),
  logdet_bounds = 10,
  entropy_nuclear = math.exp(-1.1),
  entropy_bounds = math.exp(-1),
  ridge_1 = 0,
  ridge_4_3 = 0,
  ridge_3_2 = 0,
  ridge_4 = 0,
}

describe("the paper's theorems", function()
  for name, factor in pairs(factors) do
    local f, start = reference.objectives[name]:envelope(1), 3 * matrix.randn(8, 8, 1)
    local best = factor * matrix.eye(8)

    it("hold on " .. name, function()
      for _, feedback in ipairs { "velocity", "gradient" } do
        for _, p in ipairs { 1, 2, 5 } do
          local run =
            peas.solve(f, start, { method = "peas", feedback = feedback, p = p, max_iter = 5000 })
          local trace, energy = run.trace, (start - best):norm() ^ 2 / 2
          assert.equal("converged", run.status)
          assert.matrix_near(best, run.x, 1e-7)
          for i = 2, #trace.k do
            assert.is_true(trace.value[i] <= trace.value[i - 1] + 1e-13)
            assert.is_true(trace.grad_norm[i] <= trace.grad_norm[i - 1] + 1e-13)
            assert.is_true(trace.tau[i] * (trace.value[i] - f(best) - 1e-13) <= energy)
          end
        end
      end
    end)

    it("make the inertial iterate the weighted mean on " .. name, function()
      local total = 0 * start
      local run = peas.solve(f, start, {
        method = "peas",
        average = true,
        on_iteration = function(state)
          total = total + state.step * state.y
          assert.matrix_near(total / state.tau, state.x, 1e-12)
          assert.near(f(state.x), state.value, 1e-10)
        end,
      })
      assert.equal("converged", run.status)
      assert.matrix_near(best, run.x, 1e-7)
      assert.matrix_near(best, run.y, 1e-7)
    end)
  end

  it("give at least the rate k^-(2 - 1/p) on a flat function", function()
    for _, options in ipairs {
      { feedback = "velocity" },
      { feedback = "gradient" },
      { average = true },
    } do
      for _, p in ipairs { 1, 2, 3 } do
        options.method, options.p, options.tol, options.max_iter = "peas", p, 0, 100
        local value = peas.solve(fn.schatten(4), matrix.eye(1), options).trace.value
        assert.is_true(math.log(value[51] / value[101], 2) >= 2 - 1 / p)
      end
    end
  end)
end)
