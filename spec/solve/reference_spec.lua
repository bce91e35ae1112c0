local peas = require "peas"
local reference = require "spec.support.reference"

describe("the paper's objectives", function()
  it("have the reference prox, from 1e-12 to 1e30 in the step", function()
    local rows = reference.rows("scalar_prox")
    assert.equal(400, #rows)
    for _, row in ipairs(rows) do
      local P = reference.objectives[row.objective]:prox(peas.matrix.new { row.x }, row.step)
      assert.near(row.prox, P[1], 1e-12 * math.abs(row.prox), table.concat(row, ","))
    end
  end)

  for _, spectral in ipairs { true, false } do
    it("give the reference traces on " .. (spectral and "the spectrum" or "matrices"), function()
      local rows = reference.rows("traces")
      assert.equal(320, #rows)
      for _, row in ipairs(rows) do
        local fixed = row.method == "ppa" or row.method == "fista"
        local run = peas.solve(
          reference.objectives[row.objective]:envelope(1),
          reference.start(row.objective),
          {
            method = fixed and row.method or "peas",
            feedback = not fixed and row.method:match("^%a+") or nil,
            average = row.method:match("average") ~= nil,
            normalize = row.method:match("normalized") ~= nil,
            spectral = spectral,
            record = { "prox_value" },
            max_iter = row.k,
            tol = 0,
          }
        )
        assert.equal(row.k, run.iterations)
        assert.equal(spectral, run.decompositions == 1)
        for _, column in ipairs { "step", "velocity", "prox_value" } do
          local allowed = 1e-9 * math.max(1, math.abs(row[column]))
          assert.near(row[column], run.trace[column][row.k + 1], allowed, table.concat(row, ","))
        end
      end
    end)
  end
end)
