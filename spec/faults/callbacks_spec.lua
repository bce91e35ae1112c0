local fails = require "spec.support.fails"
local peas = require "peas"
local matrix, fn = peas.matrix, peas.fn

local X = matrix.new { { 3, 1 }, { 1, 2 } }

local function half_square(Y)
  return Y:dot(Y) / 2
end

-- Every place where peas calls Lua. Each solves a problem whose answer is 0, and passes the
-- callback's honest result and its argument through `spoil`.
local places = {}

for _, method in ipairs { "peas", "admm" } do
  places["custom's prox under " .. method] = function(spoil)
    local function prox(Y, step)
      return spoil(Y / (1 + step), Y)
    end
    local f = fn.custom { value = half_square, prox = prox } + fn.l1(0.1)
    return peas.solve(f, X, { method = method })
  end
end

places["custom's value"] = function(spoil)
  local function value(Y)
    return spoil(half_square(Y), Y)
  end
  return peas.solve(fn.custom { value = value, grad = X.copy }, X)
end

places["custom's grad"] = function(spoil)
  local function grad(Y)
    return spoil(Y:copy(), Y)
  end
  return peas.solve(fn.custom { value = half_square, grad = grad }, X)
end

places["custom's grad in a flow"] = function(spoil)
  local function grad(Y)
    return spoil(Y:copy(), Y)
  end
  return peas.flow(fn.custom { value = half_square, grad = grad }, X, { t_end = 1e3, rtol = 1e-4 })
end

for _, spoilt in ipairs { "value", "derivative" } do
  places["scalar's " .. spoilt] = function(spoil)
    local definition = {}
    for name, power in pairs { value = 2, derivative = 1 } do
      definition[name] = function(x)
        return name == spoilt and (spoil(x ^ power / power) or false) or x ^ power / power
      end
    end
    return peas.solve(fn.scalar(definition), X)
  end
end

for option, honest in pairs { feedback = "velocity", gap = "value" } do
  places[option] = function(spoil)
    local function callback(state)
      return spoil(math.sqrt(state[honest]), state.x)
    end
    return peas.solve(fn.of_singular_values(fn.frobenius_sq()), X, { [option] = callback })
  end
end

local function solves(run)
  assert.equal("converged", run.status)
  assert.matrix_near(0 * X, run.x, 1e-6)
end

-- A `spoil` that lets the first two calls pass.
local function later(spoil)
  local calls = 0
  return function(result, argument)
    calls = calls + 1
    if calls <= 2 then
      return result
    end
    return spoil(result, argument)
  end
end

for name, solve_with in pairs(places) do
  describe(name, function()
    local word = name:match("'s (%a+)") or name

    it("may raise any value, which arrives unchanged", function()
      local problem = {}
      local function raise()
        error(problem)
      end
      assert.equal(problem, select(2, pcall(solve_with, later(raise))))
    end)

    it("is named when it returns the wrong type or shape, or NaN", function()
      for _, wrong in ipairs { "1", {}, matrix.ones(3, 1), 0 / 0, X * (0 / 0), X / 0 } do
        local function spoil()
          return wrong
        end
        fails(word, solve_with, later(spoil))
      end
    end)

    it("may keep and change its argument, and what it returned before", function()
      local kept = {}
      solves(solve_with(function(result, argument)
        kept[#kept + 1] = argument
        for _, old in ipairs(kept) do
          old:set(1, 2, 0 / 0)
        end
        kept[#kept + 1] = matrix.is_matrix(result) and result or nil
        collectgarbage("step")
        return result
      end))
    end)

    it("may call solve", function()
      solves(solve_with(function(result)
        solves(peas.solve(fn.nuclear(), X))
        return result
      end))
    end)

    it("gets an error for endless recursion", function()
      local function again()
        return solve_with(again)
      end
      fails("stack overflow", again)
    end)

    it("gets an error when it yields, but may run coroutines of its own", function()
      fails("attempt to yield", coroutine.wrap(solve_with), later(coroutine.yield))
      solves(coroutine.wrap(solve_with)(function(result)
        return coroutine.wrap(coroutine.yield)(result)
      end))
    end)
  end)
end

describe("a function", function()
  it("works after its callback has raised, and from inside its callback", function()
    local f
    f = fn.of_singular_values(fn.custom {
      value = half_square,
      prox = function(y, step)
        assert(step < 9, "too long")
        if step == 2 then
          assert.matrix_near(X, f:prox(2 * X, 1))
        end
        return y / (1 + step)
      end,
    })
    fails("too long", f.prox, f, X, 10)
    assert.matrix_near(X / 3, f:prox(X, 2))
  end)
end)

describe("on_iteration", function()
  it("may change the start, and keep a state whose matrices are then refused", function()
    local start, kept = X:copy(), {}
    solves(peas.solve(fn.nuclear(0.1), start, {
      on_iteration = function(state)
        start:set(1, 1, 0 / 0)
        kept[#kept + 1] = state
      end,
    }))
    collectgarbage()
    fails("only during", function()
      return kept[1].x
    end)
  end)
end)
