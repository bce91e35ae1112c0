local fails = require "spec.support.fails"
local matrix = require "peas.matrix"
local cvode = require "peas.cvode"

local LENGTHS = { x = 1e-9, n = 1e-9 }

local function integrator(rates, dense)
  return cvode.new({ "x", "n" }, { x = matrix.ones(2, 3), n = 0 }, rates, dense, 1)
end

local function decay(_, state)
  return { x = -state.x, n = 1 }
end

describe("peas.cvode", function()
  it("steps to the stop, and interpolates within the last step", function()
    for _, dense in ipairs { true, false } do
      local own <close> = integrator(decay, dense)
      local before, now = 0, 0
      while now < 1 do
        before, now = now, own:step(LENGTHS, LENGTHS, 1)
      end
      assert.equal(1, now)
      local middle = own:at((before + now) / 2)
      assert.near(math.exp(-middle.n), middle.x:get(2, 3), 1e-7)
      fails("within the last step", own.at, own, 2)
    end
  end)

  it("raises an error of the rates after CVODE has returned, wherever it struck", function()
    for _, dense in ipairs { true, false } do
      for fatal = 1, 25 do
        local calls = 0
        local own <close> = integrator(function(time, state)
          calls = calls + 1
          assert(calls ~= fatal, "struck")
          return decay(time, state)
        end, dense)
        fails("struck", function()
          while own:step(LENGTHS, LENGTHS, 1) do
            assert(calls < fatal)
          end
        end)
        assert.equal(fatal, calls)
        fails("has failed", own.step, own, LENGTHS, LENGTHS, 1)
      end
    end
  end)

  it("refuses misuse", function()
    local own
    for text, rates in pairs {
      ["taking a step"] = function()
        own:close()
      end,
      ["is taking a step"] = function()
        own:step(LENGTHS, LENGTHS, 1)
      end,
      ["the rate of x must be a 2x3 matrix"] = function()
        return { x = matrix.ones(3, 2), n = 1 }
      end,
      ["the rate of n must be a number"] = function(_, state)
        return { x = state.x }
      end,
      ["yield"] = coroutine.yield,
    } do
      own = integrator(rates)
      fails(text, coroutine.wrap(own.step), own, LENGTHS, LENGTHS, 1)
      own:close()
    end
    own = integrator(decay)
    fails("within the last step", own.at, own, 0)
    fails("a length > 0", own.step, own, { x = 0, n = 1 }, LENGTHS, 1)
    own:close()
    own:close()
    fails("closed", own.step, own, LENGTHS, LENGTHS, 1)
    fails("from 1 to 32 parts", cvode.new, {}, {}, decay)
    fails("x must be a number or a matrix", cvode.new, { "x" }, { x = "1" }, decay)
    fails("too large", cvode.new, { "x" }, { x = matrix.zeros(200, 200) }, decay, true)
  end)

  it("reports rates that do not exist", function()
    local own <close> = integrator(function() end)
    assert.same({ nil, "undefined" }, { own:step(LENGTHS, LENGTHS, 1) })
  end)
end)
