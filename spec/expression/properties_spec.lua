local cases = require "spec.expression.cases"
local core = require "peas.core"
local expression = require "peas.expression"
local keys = require("peas.arguments").keys
local peas = require "peas"
local support = require "spec.expression.support"
local matrix, close = peas.matrix, support.close

local X, S = peas.variable(4, 3), peas.variable(4, 4, "symmetric")
local y, t = peas.variable(5), peas.variable(1)
-- The variables are out of order, with gaps between them.
local offsets, INPUTS = { [y] = 1, [S] = 6, [t] = 23, [X] = 24 }, 38

local function range(first, last)
  local list = {}
  for i = first, last do
    list[#list + 1] = i
  end
  return list
end

local function draw(seed)
  local values = {}
  for k, v in ipairs { X, S, y, t } do
    values[v] = matrix.randn(v.rows, v.cols, 10 * seed + k)
  end
  values[S] = values[S]:sym()
  return values
end

local function plain(case, values)
  local result = case(values[X], values[S], values[y], values[t][1])
  return type(result) == "number" and matrix.new { result }
    or matrix.is_sparse(result) and result:dense()
    or result
end

for _, name in ipairs(keys(cases)) do
  describe("the expression " .. name, function()
    local case = cases[name]
    local e = case(X, S, y, t)
    local map = expression.lower(e, offsets)

    it("has the value of the same formula on matrices", function()
      local values = draw(1)
      local expected = plain(case, values)
      close(expected, expression.value(e, values))
      if e.symmetric then
        close(expected, expected:t())
      end
    end)

    it("is its linear part plus its constant", function()
      local values = draw(2)
      local part = expression.linear_part(e)
      assert.is_nil(part.constant)
      close(plain(case, values), expression.value(part, values) + (e.constant or 0))
    end)

    it("has an adjoint", function()
      local values, Y, total = draw(3), matrix.randn(e.rows, e.cols, 4), 0
      for v, part in pairs(expression.adjoint(e, Y)) do
        assert.equal(v.symmetric, part.symmetric)
        total = total + part:dot(values[v])
      end
      close(expression.value(expression.linear_part(e), values):dot(Y), total)
    end)

    it("has a form, and views that bound those of the form", function()
      support.check_views(map, INPUTS, not name:find("Lua"))
    end)

    it("takes an expression in the place of a variable", function()
      local values, M = draw(5), matrix.randn(4, 4, 6)
      local Z = peas.variable(4, 4)
      local changed = expression.substitute(e, S, M * Z + M)
      changed = expression.substitute(changed, X, 2 * X + S:slice(1, 4, 2, 4) + 1)
      values[Z] = matrix.randn(4, 4, 7)
      local actual = expression.value(changed, values)
      values[X] = 2 * values[X] + values[S]:slice(1, 4, 2, 4) + 1
      values[S] = (M * values[Z] + M):sym()
      close(plain(case, values), actual)
    end)

    it("has a frame bound exactly if its rows are orthogonal and of one length", function()
      local A = core.map_form(map, INPUTS)
      for i = 1, e.variables[1] == S and #e.variables == 1 and A.rows or 0 do
        local places = range(offsets[S] + 1, offsets[S] + 16)
        A:assign({ i }, places, A:select({ i }, places):reshape(4, 4):sym():reshape(1, 16))
      end
      local gram = A * A:t()
      local kappa = gram:get(1, 1)
      if kappa > 0 and (gram - kappa * matrix.eye(A.rows)):norm() < 1e-9 * kappa then
        close(kappa, expression.frame_bound(e))
      else
        assert.is_nil(expression.frame_bound(e))
      end
    end)
  end)
end

describe("on complex unknowns", function()
  local random = require("spec.support.catalogue").random
  local Z, H = peas.variable(4, 3, "complex"), peas.variable(4, "hermitian")
  local z = peas.variable(5, 1, "complex")
  local point = {
    [Z] = random(4, 3, 1, true),
    [H] = random(4, 4, 2, true):sym(),
    [z] = random(5, 1, 3, true),
    [t] = matrix.new { 0.7 },
  }
  local K, C, i = random(4, 4, 4, true), random(4, 3, 5, true), matrix.complex(0, 1)
  -- stylua: ignore
  local all = require "peas.merged"(cases, {
    -- A plain complex matrix gives these as two numbers.
    get = function(V) return V:slice(3, 3, 2, 2) end,
    sum = function(_, P) return P:sum() end,
    trace = function(_, P) return P:trace() end,
    parts = function(V) return V:real() - 2 * i * V:imag() + V:conj() + (V:h() * K):h() end,
    ["complex factors"] = function(V, P) return K * V * C:h() / i + P * K end,
    ["complex congruence"] = function(_, P) return K * P * K:h() + P:kraus { K, K:t() } end,
    ["complex lyapunov"] = function(_, P) return K:h() * P + P * K end,
    ["complex weights"] = function(V) return matrix.kron(K, V:hadamard(C)) end,
    ["complex measure"] = function(V, P) return V:measure { C, i * C } + P:dot(K) end,
    ["complex combine"] = function(_, P, v) return v:combine { K, K:h(), K * K, i * K, K } + P end,
    ["complex block"] = function(V, P, _, s)
      return matrix.block { { P, V + C }, { (V + C):h(), s * K:slice(1, 3, 1, 3):sym() } }
    end,
  })
  local unknowns = { Z.unknowns[1], H.unknowns[1], z.unknowns[1], t }

  for _, name in ipairs(keys(all)) do
    it("the expression " .. name .. " has the value of the same formula on matrices", function()
      local e = all[name](Z, H, z, t)
      local expected = all[name](point[Z], point[H], point[z], 0.7)
      expected = type(expected) == "number" and matrix.new { expected } or expected
      local actual = require("peas.problem.point").at(unknowns, point, e)
      assert.is_true((expected - actual):norm() <= 1e-12 * (1 + expected:norm()), tostring(e))
      assert.is_true(not e.symmetric or (actual - actual:h()):norm() <= 1e-12 * actual:norm())
    end)
  end
end)
