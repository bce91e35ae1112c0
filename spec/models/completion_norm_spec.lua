-- The bounds on the spectral norm of a sparse residual, against LAPACK's singular values.
local Cells = require "peas.models.completion.cells"
local matrix = require "peas.matrix"
local norm = require "peas.models.completion.norm"

local polish = require "peas.models.completion.polish"

local ORDER = 60

-- A matrix with these singular values, by the index from 1.
local function with_spectrum(value_of, seed)
  local values = {}
  for i = 1, ORDER do
    values[i] = value_of(i)
  end
  local U, V = matrix.randn(ORDER, ORDER, seed):svd(), matrix.randn(75, ORDER, seed + 1):svd()
  return U * matrix.diag(values) * V:t()
end

local CASES = {
  ["a cluster of 20 within 1e-9"] = function(i)
    return i <= 20 and 1 + 5e-11 * i or 0.999 - i / 100
  end,
  ["one value 1e-7 above 40 equal ones"] = function(i)
    return i == 1 and 1 + 1e-7 or i <= 41 and 1 or 0.5
  end,
  ["equal values"] = function()
    return 1
  end,
  ["values that crowd towards the largest"] = function(i)
    return 1 - (i / ORDER) ^ 4
  end,
  ["rank 1"] = function(i)
    return i == 1 and 1 or 0
  end,
}

-- Checks both bounds, the second with bases that are right, nearly right and wrong.
local function check(R, seed)
  local S = matrix.sparse(R)
  local cells, values = Cells.new(S), S:values()
  local U, s = (cells.turned and R:t() or R):svd()
  local function lanczos(basis)
    return (norm.by_lanczos(cells, values, basis, { goal = s[1] * (1 + 1e-10), seed = seed }))
  end
  local function vectors(first, last, noise)
    local part = U:slice(1, U.rows, first, last)
    return (part + noise * matrix.randn(part.rows, part.cols, seed + 5)):svd():t()
  end
  local by_gram = norm.by_gram(cells, values)
  assert.is_true(s[1] <= by_gram and by_gram <= s[1] * (1 + 1e-12))
  for _, basis in ipairs {
    vectors(1, 10, 0),
    vectors(1, 10, 1e-6),
    vectors(2, 25, 0), -- lacks just the largest
    vectors(1, 5, 1),
    vectors(1, U.cols, 0),
  } do
    assert.is_true(lanczos(basis) >= s[1])
    assert.is_true(norm.estimate(cells, values, basis) <= s[1] * (1 + 1e-14))
  end
  local alone = lanczos(nil)
  assert.is_true(s[1] <= alone and alone <= s[1] * (1 + 1e-4))
  assert.is_true(lanczos(vectors(1, 45, 1e-9)) <= s[1] * (1 + 1e-9))
end

describe("the bounds on the spectral norm", function()
  for name, value_of in pairs(CASES) do
    it("hold and are tight for " .. name, function()
      for seed = 1, 3 do
        check(with_spectrum(value_of, 10 * seed), seed)
      end
    end)
  end

  it("hold for sparse matrices, tall and wide, and when time has run out", function()
    for seed = 1, 6 do
      local R = matrix.randn(50, 90, seed):hadamard(matrix.rand(50, 90, seed + 9):greater(0.9))
      R = seed % 2 == 0 and R:t() or R
      check(R, seed)
      local S, wish = matrix.sparse(R), { goal = 0, seed = seed, deadline = 0 }
      assert.is_true(norm.by_lanczos(Cells.new(S), S:values(), nil, wish) >= R:singular_values()[1])
    end
  end)
end)

it("polishing moves the leading singular values to mu, up to the square of their miss", function()
  local S = matrix.sparse(with_spectrum(function(i)
    return i <= 5 and 1 or 0.4
  end, 1):hadamard(matrix.rand(ORDER, 75, 2):greater(0.3)))
  local cells, R, misses = Cells.new(S), S:values(), {}
  local function values_of(entries)
    return require("peas.core").thin
      .observed(entries, S)
      :dense()
      :singular_values()
      :slice(1, 3, 1, 1)
  end
  local mu = values_of(R):sum() / 3
  for round = 1, 3 do
    misses[round] = (values_of(R) / mu - 1):abs():max()
    R = polish(cells, R, norm.leading(cells, R, 3), { mu = mu, share = 1e-9, deadline = math.huge })
  end
  assert.is_true(misses[1] > 1e-3)
  assert.is_true(misses[2] < 10 * misses[1] ^ 2 and misses[3] < 10 * misses[2] ^ 2)
end)
