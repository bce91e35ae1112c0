local support = require "spec.faults.support"

describe("wrong types, shapes and extreme values", function()
  it("never crash or hang a function, and get a clear error from a public one", function()
    -- PEAS_SEED and PEAS_ROUNDS search further.
    local seed, rounds = os.getenv("PEAS_SEED") or 1, os.getenv("PEAS_ROUNDS") or 20
    local output = support.check(("require 'spec.faults.misuse'(%d, %d)"):format(seed, rounds))
    local findings = {}
    for finding in output:gmatch("finding: [^\n]*\n[^\n]*") do
      findings[#findings + 1] = finding
    end
    assert.equal("", table.concat(findings, "\n"))
    -- A function that refuses everything has only had its first check tried. Give it an example in
    -- values.lua, or a scenario. Assignments to what cannot change are refused by right.
    -- So is whatever an expression has only to say that it is not affine.
    local advice = "__le __lt __pow abs eigenvalues logdet map max min norm singular_values"
    for method in advice:gmatch("%S+") do
      output = output:gsub("never accepted: Expression%." .. method .. "\n", "")
    end
    -- Complex numbers have no order.
    for method in ("at_least at_most greater max min"):gmatch("%S+") do
      output = output:gsub("never accepted: Complex%." .. method .. "\n", "")
    end
    local functions = tonumber(output:match("calls of (%d+) functions"))
    local refusing = select(2, output:gsub("never accepted", ""))
      - select(2, output:gsub("never accepted: [%w ]+%.__newindex", ""))
    assert.is_true(functions > 150 and refusing <= 5, output:match("never accepted.*"))
  end)
end)
