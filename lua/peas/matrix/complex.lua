--- Complex matrices, in terms of their real and imaginary parts. A result is of the Hermitian type
--- if its real part comes out of the symmetric type, and its imaginary part exactly skew.
local arguments = require "peas.arguments"
local core = require "peas.startup"
local operand = require "peas.matrix.operand"
local printing = require "peas.matrix.printing"

local is_complex, join = core.is_complex, core.from_parts

---@param Z any
---@return peas.Matrix re
---@return peas.Matrix im
local function parts(Z)
  if not is_complex(Z) then
    arguments.fail("a complex matrix expected before the colon, got %s", operand.describe(Z))
  end
  return core.parts(Z)
end

--- Calls a method of a part, so that a wrong argument is reported where the user wrote it.
---@param name string
---@return any ...
local function on_part(name, ...)
  local results = table.pack(pcall(core.matrix_methods[name], ...))
  if not results[1] then
    arguments.fail(
      "%s: %s",
      name,
      (tostring(results[2]):gsub("^bad argument #%d+ to '.-' %((.*)%)$", "%1"))
    )
  end
  return table.unpack(results, 2, results.n)
end

local complex = {}

--- The signatures are in meta/complex.lua.
local Complex = core.complex_methods
local meta = getmetatable(join(core.zeros(1), core.zeros(1)))

--- re + i im. A number fills its part, and two numbers give a 1×1 matrix, which acts as a scalar.
---@param re peas.Data|number[][]|number[]|number
---@param im? peas.Data|number[][]|number[]|number 0 by default
---@return peas.Complex
function complex.new(re, im)
  local given, shape = { re or false, im == nil and 0 or im }, { rows = 1, cols = 1 }
  for k, part in ipairs(given) do
    if type(part) ~= "number" then
      local name = k == 1 and "complex: the real part" or "complex: the imaginary part"
      shape = type(part) == "table" and not getmetatable(part) and core.new(part)
        or operand.dense(operand.data(select(k, re, im) or nil, name)):copy()
      given[k] = shape
    end
  end
  for k, part in ipairs(given) do
    given[k] = type(part) == "number" and core.ones(shape.rows, shape.cols) * part or part
  end
  return join(given[1], given[2])
end

--- f(Z, ...), for an f that is linear with real coefficients and returns a new matrix.
---@param f fun(X: peas.Matrix, ...): peas.Matrix
---@param Z peas.Complex
---@return peas.Complex
function complex.linear(f, Z, ...)
  local re, im = parts(Z)
  return join(f(re, ...), f(im, ...))
end

--- The real part of an operand, and the imaginary part if it has one.
---@param value peas.AnyData|number
---@param scalar? boolean whether to give the parts of a 1×1 complex matrix as numbers
---@return peas.Data|number
---@return (peas.Matrix|number)?
local function split(value, scalar)
  if not is_complex(value) then
    return value
  elseif scalar then
    return value:get(1)
  end
  return parts(value)
end

---@param value any
---@return boolean
local function is_scalar(value)
  return type(value) == "number" or is_complex(value) and value.rows == 1 and value.cols == 1
end

--- The parts of f(a + ib, c + id), for an f that is linear in each. One of b and d may be missing.
---@generic T
---@param f fun(a: any, b: any): T
---@return T re
---@return T im
function complex.product_parts(f, a, b, c, d)
  if b and d then
    return f(a, c) - f(b, d), f(a, d) + f(b, c)
  end
  return f(a, c), b and f(b, c) or f(a, d)
end

---@param f fun(a: any, b: any): peas.Data
---@return peas.Complex # that product as a matrix
local function product(f, ...)
  local re, im = complex.product_parts(f, ...)
  return join(operand.dense(re), operand.dense(im))
end

--- f(A, B), for an f that is linear in each. At least one of the two is complex.
---@param f fun(a: peas.Data, b: peas.Data): peas.Data
---@param A peas.AnyData
---@param B peas.AnyData
---@return peas.Complex
function complex.bilinear(f, A, B)
  local a, b = split(A)
  return product(f, a, b, split(B))
end

--- The four parts of two operands. A scalar's are numbers, unless that would leave no matrix.
local function split_both(A, B)
  local a, b = split(A, is_scalar(A) and not is_scalar(B))
  return a, b, split(B, is_scalar(B) and type(A) ~= "number")
end

local function times(a, b)
  return a * b
end

local function entrywise(a, b)
  return (type(a) == "number" or type(b) == "number") and a * b or a:hadamard(b)
end

---@param Z peas.Complex
---@return peas.Complex # Z, of the Hermitian type if both operands are self-adjoint
local function typed_like(Z, A, B)
  local both = type(A) ~= "number" and type(B) ~= "number" and A.symmetric and B.symmetric
  return both and not Z.symmetric and Z:sym() or Z
end

--- The operations on two operands, each a number or a matrix, of which one is complex.
local binary = {}

for name, sign in pairs { __add = 1, __sub = -1 } do
  binary[name] = function(A, B)
    local a, b, c, d = split_both(A, B)
    local re = sign == 1 and a + c or a - c
    local im = sign == 1 and (b or 0) + (d or 0) or (b or 0) - (d or 0)
    return type(im) == "number" and complex.new(re, im) or join(re, im)
  end
end

function binary.__mul(A, B)
  local Z = product(times, split_both(A, B))
  return A == B and typed_like(Z, A, B) or Z
end

function binary.hadamard(A, B)
  return typed_like(product(entrywise, split_both(A, B)), A, B)
end

--- A conj(B / |B|) / |B|, in which no square can overflow.
function binary.quotient(A, B)
  if is_complex(B) then
    local size = B:abs()
    size = is_scalar(B) and size[1] or size
    return binary.quotient(binary.hadamard(A, binary.quotient(B:conj(), size)), size)
  end
  local a, b, c = split_both(A, operand.dense(B))
  local function over(part)
    return type(part) == "number" and part / c or part:quotient(c)
  end
  return join(over(a), over(b))
end

function binary.__div(A, B)
  if not is_scalar(A) and not is_scalar(B) then
    arguments.fail("cannot divide two matrices; use A:solve(B) or A:quotient(B)")
  end
  return binary.quotient(A, B)
end

function binary.dot(A, B)
  local a, b = split(operand.any(A, "dot: an operand"))
  local c, d = split(operand.any(B, "dot: an operand"))
  return a:dot(c) + (b and d and b:dot(d) or 0)
end

operand.define_binary(meta, Complex, binary, operand.is_any, function(A, B)
  parts(is_complex(B) and B or A)
end)

function meta.__overloads.diag(v)
  operand.length(operand.any(v, "diag: the vector"), "diag")
  return complex.linear(core.diag, v):general()
end

function meta.__unm(Z)
  return 0 - Z
end

for _, name in ipairs { "copy", "general", "t", "reshape", "slice", "select", "diagonal" } do
  Complex[name] = function(Z, ...)
    local re, im = parts(Z)
    return join(on_part(name, re, ...), on_part(name, im, ...))
  end
end

-- These give the real and then the imaginary part. A Hermitian matrix's sum and trace are real.
for name, real in pairs { get = false, totable = false, sum = true, trace = true } do
  Complex[name] = function(Z, ...)
    local re, im = parts(Z)
    if real and re.symmetric then
      return re[name](re)
    end
    return on_part(name, re, ...), on_part(name, im, ...)
  end
end

for _, name in ipairs { "max", "min", "greater", "at_least", "at_most" } do
  Complex[name] = function()
    arguments.fail("%s has no meaning for a complex matrix; take X:real() or X:abs() first", name)
  end
end

function Complex:real()
  return (parts(self)):copy()
end

function Complex:imag()
  return select(2, parts(self)):copy()
end

function Complex:conj()
  local re, im = parts(self)
  return join(re:copy(), 0 - im)
end

function Complex:h()
  local re, im = parts(self)
  return join(re:t(), 0 - im:t())
end

function Complex:norm(option)
  local re, im = parts(self)
  return core.new({ on_part("norm", re, option), im:norm() }):norm()
end

function Complex:is_finite()
  local re, im = parts(self)
  return re:is_finite() and im:is_finite()
end

local NOT_REAL = "the diagonal of a Hermitian matrix is real; X:general() takes any entries"

function Complex:set(i, j, x, y)
  local re, im = parts(self)
  if is_complex(x) and is_scalar(x) then
    x, y = x:get(1)
  end
  if y ~= nil and type(y) ~= "number" then
    arguments.fail("set: the imaginary part must be a number, got %s", operand.describe(y))
  elseif re.symmetric and i == j and (y or 0) ~= 0 then
    arguments.fail(NOT_REAL)
  end
  on_part("set", re, i, j, x)
  if re.symmetric then
    im:set(j, i, 0 - (y or 0))
  end
  im:set(i, j, y or 0)
  return self
end

function Complex:assign(rows, cols, block)
  local re, im = parts(self)
  local a, b = arguments.any_matrix(block, "assign: the block"):real(), block:imag()
  if not re.symmetric then
    on_part("assign", re, rows, cols, a)
    im:assign(rows, cols, b)
    return self
  end
  operand.same_shape(on_part("select", re, rows, cols), a, "assign")
  for j, col in ipairs(cols) do
    for i, row in ipairs(rows) do
      self:set(row, col, a:get(i, j), b:get(i, j))
    end
  end
  return self
end

function Complex:map(f)
  arguments.callback(f, "map: f")
  local re, im = parts(self)
  local out, k = nil, 0
  local real = re:map(function(x)
    local i, j = k % re.rows + 1, k // re.rows + 1
    local a, b = f(x, im:get(i, j))
    if b ~= nil then
      out = (out or core.zeros(re.rows, re.cols)):set(i, j, b)
    end
    k = k + 1
    return a
  end)
  return out and join(real, out) or real
end

function Complex:fill_missing(Y)
  local re, im = parts(self)
  local a, b = split(Y, is_scalar(Y))
  local gaps = self:map(function(x, y)
    return (x ~= x or y ~= y) and 0 / 0 or 0
  end)
  return join(on_part("fill_missing", re + gaps, a), (im + gaps):fill_missing(b or 0))
end

local OF_REAL_PART = { rows = true, cols = true, symmetric = true, names = true }

function meta.__index(Z, key)
  if OF_REAL_PART[key] then
    return parts(Z)[key]
  elseif type(key) == "number" then
    local re, im = parts(Z)
    return re[key] and complex.new(re[key], im[key])
  end
  return Complex[key]
end

function meta.__newindex(Z, key, value)
  parts(Z)[key] = value
end

function meta.__len(Z)
  return #parts(Z)
end

meta.__tostring = printing.matrix
Complex.complex = true

-- A real matrix is its own real part and conjugate.
local Matrix, Sparse = core.matrix_methods, core.sparse_methods
Matrix.complex, Matrix.real, Matrix.conj, Matrix.h = false, Matrix.copy, Matrix.copy, Matrix.t
Sparse.complex, Sparse.h = false, Sparse.t

function Matrix:imag()
  return core.zeros(arguments.matrix(self, "imag: the operand").rows, self.cols)
end

function Sparse:imag()
  return core.sparse(operand.data(self, "imag: the operand").rows, self.cols, {}, {}, 0)
end

function Sparse:real()
  return operand.data(self, "the operand")
end
Sparse.conj = Sparse.real

return complex
