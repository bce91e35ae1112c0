-- A term of the user's that has only a gradient, under every method and from outside its domain.
local fails = require "spec.support.fails"
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local c = matrix.rand(6, 1, 1) + 0.2

-- −Σ c log x, whose minimiser on Σ x = 1 is c/Σ c.
local function likelihood(with_hessian)
  return fn.custom {
    value = function(x)
      return x:min() > 0 and -c:dot(x:map(math.log)) or math.huge
    end,
    grad = function(x)
      return -c:quotient(x)
    end,
    hessian = with_hessian and function(x, d)
      return c:quotient(x):quotient(x):hadamard(d)
    end or nil,
  }
end

describe("a smooth term", function()
  for _, method in ipairs { "auto", "interior", "admm", "peas", "ppa", "fista" } do
    it("is taken behind constraints by " .. method, function()
      for _, with_hessian in ipairs { true, false } do
        local x = peas.variable(6)
        local f = likelihood(with_hessian):at(2 * x) + x:sum():equals(1)
        local run = peas.solve(f, -c, { method = method, tol = 1e-8, max_iter = 5000 })
        assert.equal("converged", run.status, run.message)
        assert.matrix_near(c / c:sum(), run.x, 1e-6)
      end
    end)
  end

  for _, method in ipairs {
    "auto",
    "interior",
    "admm",
    "peas",
    "fista",
    "nesterov",
    "igahd",
    "ripa",
    "ahpe",
  } do
    it("is taken from outside its domain by " .. method, function()
      local options = { method = method, tol = 1e-7, max_iter = 5000 }
      local run = peas.solve(likelihood() + fn.linear(1), matrix.zeros(6, 1), options)
      assert.matrix_near(c, run.x, 1e-4, run.message)
    end)
  end

  it("has the prox of the catalogue's function", function()
    for _, step in ipairs { 1e-6, 1, 1e6 } do
      local x = 10 * matrix.randn(6, 1, 2)
      assert.matrix_near(
        matrix.ones(6, 1),
        likelihood():prox(x, step):quotient((fn.neg_log(c):prox(x, step))),
        1e-8
      )
    end
  end)

  it("finds the positive definite matrices", function()
    local B, X = matrix.randn(4, 4, 1), peas.variable(4, "symmetric")
    local S = (B * B:t() + matrix.eye(4)):sym()
    local barrier = fn.custom {
      value = function(Y)
        return -(Y:sym():logdet() or -math.huge)
      end,
      grad = function(Y)
        return -Y:sym():solve(matrix.eye(4))
      end,
    }
    for _, method in ipairs { "auto", "interior", "admm", "peas" } do
      local run = peas.solve(barrier:at(X) + X:dot(S), { method = method, tol = 1e-8 })
      assert.equal("converged", run.status, run.message)
      assert.matrix_near(matrix.eye(4), run.x * S, 1e-6)
    end
  end)

  it("says so if no point of its domain is found", function()
    local f = fn.custom {
      value = function(x)
        return (x - c):norm() < 0.01 and (x - c):dot(x - c) or math.huge
      end,
      grad = function(x)
        return 2 * (x - c)
      end,
    }
    assert.matches("start at one", peas.solve(f, 0 * c, { method = "peas" }).message)
    assert.equal("converged", peas.solve(f, c + 1e-3, { method = "peas" }).status)
    fails("a hessian needs a grad", fn.custom, { value = print, prox = print, hessian = print })
  end)
end)
