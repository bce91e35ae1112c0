-- An instance of every entry of peas.fn and of every rule. Nothing is listed here: entries and
-- rules are found by walking the tables, and their arguments are made from their parameters' names.
local peas = require "peas"
local problem = require "peas.problem"
local fn, matrix = peas.fn, peas.matrix
local Function = getmetatable(fn.l1())

local catalogue = {}

local function softplus(x)
  return math.max(x, 0) + math.log(1 + math.exp(-math.abs(x)))
end

-- Seeded normal entries, of either field.
function catalogue.random(m, n, seed, complex)
  local X = matrix.randn(m, n, seed)
  return complex and matrix.complex(X, matrix.randn(m, n, seed + 100)) or X
end
local random = catalogue.random

-- By "entry.parameter" or by "parameter": a value, or a function of the shape and the field.
local samples = {
  mu = 0.7,
  r = 1.3,
  q = 2.6,
  delta = 0.8,
  gamma = 0.6,
  a = -1.5,
  lo = -0.4,
  hi = 0.9,
  ["halfspace.b"] = 0.3,
  axis = function(m, n)
    return m > n and 1 or m < n and 2 or nil
  end,
  k = function(m, n)
    return math.min(2, m, n)
  end,
  C = function(m, n, complex)
    return random(m, n, 11, complex)
  end,
  weight = function(m, n)
    return matrix.rand(m, n, 12):at_least(0.3) - 0.3
  end,
  mask = function(m, n)
    return matrix.rand(m, n, 13):greater(0.5)
  end,
  A = function(m, _, complex)
    return random(math.max(1, m - 1), m, 14, complex)
  end,
  B = function(m, n, complex)
    return random(math.max(1, m - 1), n, 15, complex)
  end,
  Q = function(m, _, complex)
    local root = random(m, math.max(1, m - 1), 16, complex)
    return root * root:h()
  end,
  labels = function(m, n)
    return matrix.rand(math.max(1, m - 1), n, 17):greater(0.5)
  end,
  weights = function(m)
    return matrix.rand(math.max(1, m - 1), 1, 19)
  end,
  g = function()
    return fn.huber(0.5) + fn.l1(0.2) + fn.schatten(3, 0.1).inner
  end,
  ["scalar.definition"] = {
    value = function(x)
      return softplus(x) + math.abs(x) ^ 1.5
    end,
    derivative = function(x)
      return math.exp(-softplus(-x)) + 1.5 * math.abs(x) ^ 0.5 * (x < 0 and -1 or 1)
    end,
    lower = -2,
  },
  ["custom.definition"] = {
    value = function(X)
      return X:norm() ^ 2
    end,
    prox = function(X, step)
      return X / (1 + 2 * step)
    end,
    grad = function(X)
      return 2 * X
    end,
  },
}
samples.c, samples.values, samples["halfspace.A"], samples.b =
  samples.C, samples.C, samples.C, samples.B

local function parameters(callback)
  local names = {}
  for i = 1, debug.getinfo(callback, "u").nparams do
    names[i] = debug.getlocal(callback, i)
  end
  return names
end

-- Those of a function of peas.fn, which is a guard around its constructor.
function catalogue.parameters(guard)
  for i = 1, debug.getinfo(guard, "u").nups do
    local name, constructor = debug.getupvalue(guard, i)
    if name == "constructor" then
      return parameters(constructor)
    end
  end
end

local function arguments_for(name, names, first, ...)
  local values = {}
  for i = first, #names do
    local sample = samples[name .. "." .. names[i]] or samples[names[i]]
    assert(sample, ("no sample for the parameter %s of %s"):format(names[i], name))
    if type(sample) == "function" then
      sample = sample(...)
    end
    values[#values + 1] = sample
  end
  return table.unpack(values)
end

local function sorted(entries)
  local list = {}
  for name, entry in pairs(entries) do
    list[#list + 1] = { name = name, make = entry }
  end
  table.sort(list, function(a, b)
    return a.name < b.name
  end)
  return list
end

-- A list of { name, make(m, n, complex) }. `make` gives nil for a shape that the entry does not
-- take. With `complex`, the data is complex where it may be.
local entries = {}
for name, constructor in pairs(fn) do
  local function make(m, n, complex)
    local made, f =
      pcall(constructor, arguments_for(name, catalogue.parameters(constructor), 1, m, n, complex))
    if not made then
      assert(complex and f:find("real matrix"), f)
      return make(m, n)
    end
    return (m == n or f.family ~= "eigenvalues") and f or nil
  end
  -- The functions of two arguments have a suite of their own.
  entries[name] = getmetatable(make(2, 2)) == Function and make or nil
end
catalogue.entries = sorted(entries)

-- A list of { name, make(f, m, n, complex) }. `make` gives nil if the rule refuses f.
local rules = {
  ["c * f"] = function(f)
    return 2.5 * f
  end,
  ["f + linear"] = function(f, ...)
    return f + fn.linear(samples.C(...))
  end,
  ["f + distance_sq"] = function(f, ...)
    return fn.distance_sq(samples.C(...), 0.4) + f
  end,
  -- A multiple of an orthogonal map keeps the prox exact.
  at = function(f, m, n, complex)
    return not complex
      and problem.reduced(f:at(1.5 * catalogue.rotation(m, 18) * peas.variable(m, n) + 0.1)).f
  end,
}
for name, method in pairs(Function) do
  local names = type(method) == "function" and not name:match("^__") and parameters(method)
  if names and names[2] ~= "X" and not rules[name] then
    rules[name] = function(f, ...)
      local made, result = pcall(method, f, arguments_for(name, names, 2, ...))
      assert(made or result:match("f:" .. name .. " needs a "), result)
      return made and result or nil
    end
  end
end
catalogue.rules = sorted(rules)

-- A seeded orthogonal or unitary matrix.
function catalogue.rotation(n, seed, complex)
  return (random(n, n, seed, complex):svd())
end

-- Inputs that decompositions and thresholds find hard, by name.
local turn = catalogue.rotation(4, 1)
catalogue.inputs = sorted {
  general = 2 * matrix.randn(4, 4, 2),
  symmetric = 2 * matrix.randn(4, 4, 3):sym(),
  repeated = (turn * matrix.diag { 2, 2, 2, -1 } * turn:t()):sym(),
  deficient = matrix.randn(4, 1, 4) * matrix.randn(1, 4, 5),
  zero = matrix.zeros(3, 3),
  single = matrix.new { -1.7 },
  wide = matrix.randn(2, 5, 6),
  tall = matrix.randn(6, 3, 7),
  ["complex general"] = 2 * random(3, 3, 2, true),
  ["complex Hermitian"] = 2 * random(4, 4, 3, true):sym(),
  ["complex repeated"] = matrix.diag({ 2, 2, -1 }):kraus { catalogue.rotation(3, 1, true) },
  ["complex wide"] = random(2, 1, 4, true) * random(1, 5, 5, true),
}

return catalogue
