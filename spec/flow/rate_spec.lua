local fails = require "spec.support.fails"
local peas = require "peas"
local shell = require "spec.support.shell"

local function trace_of(formula, last)
  local trace = { columns = { "k", "value" }, k = {}, value = {} }
  for k = 0, last or 2000 do
    trace.k[k + 1], trace.value[k + 1] = k, formula(k)
  end
  return trace
end

describe("peas.rate", function()
  it("finds the exponent, whether or not it is told the limit", function()
    for _, limit in ipairs { 0, 1e-6, 5, -30 } do
      local trace = trace_of(function(k)
        return limit + 3 * k ^ -1.75
      end)
      assert.near(1.75, peas.rate(trace, { baseline = limit }), 1e-6)
      local exponent, fit = peas.rate(trace)
      assert.near(1.75, exponent, 1e-2)
      assert.equal(limit == 0 and 0 or nil, fit.baseline)
    end
  end)

  it("follows the peaks of an oscillation, and keeps to its window", function()
    assert.near(
      3,
      peas.rate(trace_of(function(k)
        return k ^ -3 * math.cos(k / 3) ^ 2
      end)),
      0.03
    )
    local bent = trace_of(function(k)
      return math.min(k ^ -1, 100 * k ^ -2)
    end)
    assert.near(2, peas.rate(bent), 1e-9)
    assert.near(1, peas.rate(bent, { from = 5, to = 100 }), 1e-9)
  end)

  it("leaves out values that have sunk into rounding", function()
    local trace = trace_of(function(k)
      return 1 + k ^ -6
    end)
    assert.near(6, peas.rate(trace, { baseline = 1 }), 1e-3)
    assert.near(6, peas.rate(trace), 0.1)
  end)

  it("names what it cannot fit", function()
    fails("three or more points", peas.rate, trace_of(math.exp, 2))
    fails("three or more points", peas.rate, trace_of(math.sqrt), { baseline = 1e9 })
    fails("rate: y must be one of", peas.rate, trace_of(math.sqrt), { y = "speed" })
    fails("rate: run must be a table", peas.rate, 3)
  end)
end)

-- What a command prints in a new folder, and the picture that it leaves there.
local function run_in_folder(command, picture)
  local folder <close> = shell.folder()
  local output = shell.check(("cd %s && %s"):format(shell.quote(folder.path), command))
  return output, shell.read(folder(picture))
end

describe("peas rates", function()
  it("observes at least each proved exponent, and draws both", function()
    local output, picture = run_in_folder(shell.peas .. " rates", "peas-rates.svg")
    local proved = {}
    for theorem, observed in output:gmatch("(%d%.%d%d)  (%d%.%d%d)\n") do
      proved[#proved + 1] = tonumber(theorem)
      assert.is_true(tonumber(observed) >= tonumber(theorem), output)
      assert.matches("observed " .. observed, picture, 1, true)
    end
    assert.same({ 1, 1, 2, 2, 2.5, 2.5, 4, 4, 3.5, 2, 1.5, 1.5, 1.5 }, proved)
    assert.matches("proved 3.5", picture, 1, true)
    -- For |x|^m, y ~ τ^(−1/(m−2)), so the gradient law gives f ~ t^(−m p q/(m − 1 − p)).
    assert.near(80 / 17, tonumber(output:match("gradient feedback[^\n]- (%S+)\n")), 0.01)
  end)

  it("refuses a parameter outside the theorems", function()
    local output, status = shell.run(shell.peas .. " rates -p 0.5")
    assert.equal(2, status)
    assert.matches("--p must be a number from 1", output, 1, true)
  end)
end)

describe("the example", function()
  local function example(name)
    local script = shell.check("pwd"):match("[^\n]+") .. "/lua/examples/" .. name .. ".lua"
    return run_in_folder(shell.lua .. " " .. shell.quote(script), name .. ".svg")
  end

  it("oscillations sets a swinging path against a direct one", function()
    local output, picture = example("oscillations")
    assert.is_true(tonumber(output:match("Candès crosses the valley (%d+)")) >= 15)
    assert.matches("closed loop crosses the valley 0 times", output)
    assert.matches("closed loop", picture)
  end)

  -- τ̇ = f^(−1/2) and f ~ τ^(−4/3) give f ~ t⁻⁴.
  it("feedback_law measures the rate of a law in Lua", function()
    assert.matches("value feedback: f falls like t^-4.00", (example("feedback_law")), 1, true)
  end)
end)
