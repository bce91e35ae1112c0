--- The operators of sparse matrices, and the methods that follow from their triplets. A result is
--- sparse if the zeros stay zeros, and dense otherwise.
local arguments = require "peas.arguments"
local core = require "peas.core"
local operand = require "peas.matrix.operand"
local structure = require "peas.matrix.structure"

local is_sparse, dense = core.is_sparse, operand.dense

---@class peas.Sparse
local Sparse = core.sparse_methods
local meta = getmetatable(core.sparse(1, 1, {}, {}, 0))

local SHOWN = 8

---@param S any
---@return peas.Sparse
local function checked(S)
  if not is_sparse(S) then
    arguments.fail("a sparse matrix expected, got %s; call methods with `:`", operand.describe(S))
  end
  return S
end

--- S with `change` applied to the vector of its values.
---@param S peas.Sparse
---@param change fun(values: peas.Matrix): peas.Matrix|number
---@return peas.Sparse
local function with_values(S, change)
  local rows, cols, values = S:triplets()
  return S.count == 0 and S or core.sparse(S.rows, S.cols, rows, cols, change(values))
end

---@param S peas.Sparse
---@param factor number
---@return peas.Sparse
local function scaled(S, factor)
  return core.sparse_add(factor, S, 0, core.sparse(S.rows, S.cols, {}, {}, 0))
end

---@param sign 1|-1
---@param name string
---@return function
local function sum_with(sign, name)
  return function(a, b)
    if type(a) ~= "number" and type(b) ~= "number" then
      operand.same_shape(a, b, name)
    end
    if is_sparse(a) and is_sparse(b) then
      return core.sparse_add(1, a, sign, b)
    end
    return sign == 1 and dense(a) + dense(b) or dense(a) - dense(b)
  end
end

--- The operations on two operands, each a number or a matrix, of which one is sparse.
local binary = { __add = sum_with(1, "+"), __sub = sum_with(-1, "-") }

function binary.__mul(a, b)
  if type(a) == "number" or type(b) == "number" then
    return binary.hadamard(a, b)
  end
  operand.conformable(a, b)
  return core.sparse_product(a, b)
end

function binary.__div(a, b)
  if type(b) ~= "number" then
    arguments.fail("a sparse matrix can only be divided by a number, and cannot be a divisor")
  end
  return with_values(a, function(values)
    return values / b
  end)
end

function binary.hadamard(a, b)
  if not is_sparse(a) then
    a, b = b, a
  end
  if type(b) == "number" then
    return scaled(a, b)
  end
  operand.same_shape(a, b, "hadamard")
  return core.sparse_hadamard(a, b)
end

function binary.dot(a, b)
  operand.same_shape(operand.data(a, "dot: an operand"), operand.data(b, "dot: an operand"), "dot")
  return binary.hadamard(a, b):sum()
end

operand.define_binary(meta, Sparse, binary, operand.is_data, function(a, b)
  checked(is_sparse(b) and b or a)
end)

function meta.__overloads.describe(S)
  return ("a %s sparse matrix"):format(operand.shape(S))
end

function meta.__unm(S)
  return scaled(checked(S), -1)
end

---@return number
function Sparse:sum()
  return checked(self).count == 0 and 0.0 or self:values():sum()
end

--- The Frobenius norm.
---@return number
function Sparse:norm()
  return checked(self).count == 0 and 0.0 or self:values():norm()
end

---@return boolean
function Sparse:is_finite()
  return checked(self).count == 0 or self:values():is_finite()
end

--- A one for each stored entry, stored zeros included.
---@return peas.Sparse
function Sparse:pattern()
  return with_values(checked(self), function()
    return 1
  end)
end

--- (S + Sᵀ)/2.
---@return peas.Sparse
function Sparse:sym()
  return core.sparse_add(0.5, operand.square(checked(self), "sym"), 0.5, self:t())
end

--- P S Qᵀ, where P and Q pick rows and columns.
---@param S peas.Sparse
---@param rows peas.Matrix
---@param cols peas.Matrix
---@return peas.Sparse
local function picked(S, rows, cols)
  return structure.gather(rows, S.rows) * (S * structure.scatter(cols, S.cols))
end

--- The entries at two lists of indices, which may repeat.
---@param rows integer[]
---@param cols integer[]
---@return peas.Sparse
function Sparse:select(rows, cols)
  local i = operand.indices(rows, "select: rows", checked(self).rows)
  return picked(self, i, operand.indices(cols, "select: cols", self.cols))
end

--- Rows i1 to i2 of columns j1 to j2.
---@param i1 integer
---@param i2 integer
---@param j1 integer
---@param j2 integer
---@return peas.Sparse
function Sparse:slice(i1, i2, j1, j2)
  local block = operand.slice(checked(self), i1, i2, j1, j2)
  return picked(self, structure.range(block.rows, i1), structure.range(block.cols, j1))
end

--- The diagonal, as a dense vector.
---@return peas.Matrix
function Sparse:diagonal()
  local all = structure.range(math.min(checked(self).rows, self.cols))
  return self:entries(core.sparse(self.rows, self.cols, all, all, 1))
end

---@return number
function Sparse:trace()
  return operand.square(checked(self), "trace"):diagonal():sum()
end

function meta.__tostring(S)
  local count = checked(S).count
  local title = "%s sparse matrix with %d %s"
  local lines = { title:format(operand.shape(S), count, count == 1 and "entry" or "entries") }
  local rows, cols, values = S:triplets()
  for k = 1, math.min(count, SHOWN) do
    lines[k + 1] = ("  (%d, %d)  %.6g"):format(rows[k], cols[k], values[k])
  end
  lines[#lines + 1] = count > SHOWN and "  ..." or nil
  return table.concat(lines, "\n")
end

return Sparse
