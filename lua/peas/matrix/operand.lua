--- What dense matrices, sparse matrices and the types that overload them have in common.
local arguments = require "peas.arguments"
local core = require "peas.core"

---@alias peas.Data peas.Matrix|peas.Sparse
---@alias peas.AnyData peas.Data|peas.Complex
---@alias peas.Shaped {rows: integer, cols: integer, symmetric?: boolean}

local operand = {}

operand.MAX_ENTRIES = (1 << 31) - 1

--- The function by which a value's type takes over the operation `name`, if it has one.
---@param value any
---@param name string
---@return function?
function operand.overload(value, name)
  local meta = getmetatable(value)
  local overloads = type(meta) == "table" and rawget(meta, "__overloads")
  return overloads and overloads[name] or nil
end

---@param value any
---@return boolean
function operand.is_data(value)
  return core.is_matrix(value) or core.is_sparse(value)
end

--- Whether a value is a dense, a sparse or a complex matrix.
---@param value any
---@return boolean
function operand.is_any(value)
  return operand.is_data(value) or core.is_complex(value)
end

---@param x peas.Shaped
---@return string
function operand.shape(x)
  return ("%dx%d"):format(x.rows, x.cols)
end

--- A value as an error message shows it.
---@param value any
---@return string
function operand.describe(value)
  local describe = operand.overload(value, "describe")
  return describe and describe(value) or arguments.describe(value)
end

--- Gives a type its operators and methods of two operands. Each defers to an operand that the type
--- does not take, if that overloads it.
---@param meta table of the type
---@param methods table
---@param operations table<string, fun(a: any, b: any): any>
---@param takes fun(value: any): boolean which matrices may be operands
---@param check fun(a: any, b: any) fails unless one of them is of the type
function operand.define_binary(meta, methods, operations, takes, check)
  meta.__overloads = {}
  for name, operation in pairs(operations) do
    local function call(a, b)
      for i = 1, 2 do
        local value = select(i, a, b)
        if type(value) ~= "number" and not takes(value) then
          local overload = operand.overload(value, name)
          if overload then
            return overload(a, b)
          end
          arguments.fail("a matrix or a number expected, got %s", operand.describe(value))
        end
      end
      check(a, b)
      return operation(a, b)
    end
    meta.__overloads[name] = call;
    (name:find("^__") and meta or methods)[name] = call
  end
end

--- A real matrix, dense or sparse.
---@param value any
---@param name string
---@return peas.Data
function operand.data(value, name)
  if not operand.is_data(value) then
    local wanted = core.is_complex(value) and "a real matrix" or "a matrix"
    arguments.fail("%s must be %s, got %s", name, wanted, operand.describe(value))
  end
  return value
end

--- A dense, a sparse or a complex matrix.
---@param value any
---@param name string
---@return peas.AnyData
function operand.any(value, name)
  return core.is_complex(value) and value or operand.data(value, name)
end

--- A real one whose entries are all finite.
---@param value any
---@param name string
---@return peas.Data
function operand.finite(value, name)
  if not core.is_sparse(value) then
    return arguments.finite_matrix(value, name)
  elseif not value:is_finite() then
    local rows, cols, values = value:triplets()
    local size, k = values:abs():max()
    arguments.fail(
      "%s must be finite, but entry (%d, %d) is %s",
      name,
      rows[k],
      cols[k],
      size == size and "Inf" or "NaN"
    )
  end
  return value
end

--- The same for a matrix that may be complex.
---@param value any
---@param name string
---@return peas.AnyData
function operand.any_finite(value, name)
  return (core.is_complex(value) and arguments.any_finite_matrix or operand.finite)(value, name)
end

---@param A peas.Data
---@return peas.Matrix
function operand.dense(A)
  return core.is_sparse(A) and A:dense() or A
end

---@param A peas.Data
---@return integer # the entries that a sparse form of A holds
function operand.count(A)
  return core.is_sparse(A) and A.count or core.count_nonzeros(A)
end

--- Whether two finite matrices are exactly equal, whatever their types.
---@param A peas.Data
---@param B peas.Data
---@return boolean
function operand.equal(A, B)
  return A == B or A.rows == B.rows and A.cols == B.cols and (A - B):norm() == 0
end

--- Whether A = Bᴴ exactly, whatever their types.
---@param A peas.Data
---@param B peas.Data
---@return boolean
function operand.is_adjoint(A, B)
  if A.rows ~= B.cols or A.cols ~= B.rows then
    return false
  end
  return A == B and A.symmetric or operand.equal(A, B:h())
end

---@param a peas.Shaped
---@param b peas.Shaped
---@param operation string
function operand.same_shape(a, b, operation)
  if a.rows ~= b.rows or a.cols ~= b.cols then
    local format = "%s: the shapes differ: %s and %s"
    arguments.fail(format, operation, operand.shape(a), operand.shape(b))
  end
end

--- Raises an error unless a b is defined.
---@param a peas.Shaped
---@param b peas.Shaped
function operand.conformable(a, b)
  if a.cols ~= b.rows then
    arguments.fail("cannot multiply a %s by a %s matrix", operand.shape(a), operand.shape(b))
  end
end

--- The number of entries of a result, which must be within the limit.
---@param rows integer
---@param cols integer
---@return integer
function operand.size(rows, cols)
  if rows > operand.MAX_ENTRIES // cols then
    local format = "a %dx%d result is too large: the limit is %d entries"
    arguments.fail(format, rows, cols, operand.MAX_ENTRIES)
  end
  return rows * cols
end

--- The length of a vector.
---@param v peas.Shaped
---@param operation string
---@return integer
function operand.length(v, operation)
  if v.rows > 1 and v.cols > 1 then
    arguments.fail("%s needs a vector, got a %s matrix", operation, operand.shape(v))
  end
  return v.rows * v.cols
end

--- A whole number from 1 to `limit`.
---@param value any
---@param name string
---@param limit integer
---@return integer
function operand.index(value, name, limit)
  local index = type(value) == "number" and math.tointeger(value)
  if not index or index < 1 or index > limit then
    local format = "%s must be a whole number from 1 to %d, got %s"
    arguments.fail(format, name, limit, operand.describe(value))
  end
  return index
end

--- A plain Lua list with at least one item.
---@param value any
---@param name string
---@return any[]
function operand.list(value, name)
  if type(value) ~= "table" or getmetatable(value) or #value == 0 then
    arguments.fail("%s must be a list that is not empty, got %s", name, operand.describe(value))
  end
  return value
end

--- A list of whole numbers from 1 to `limit`, as a vector.
---@param list any
---@param name string
---@param limit integer
---@return peas.Matrix
function operand.indices(list, name, limit)
  local each, checked = name .. ": each index", {}
  for k = 1, #operand.list(list, name) do
    checked[k] = operand.index(list[k], each, limit)
  end
  return core.new(checked)
end

--- The block of x that the arguments of `slice` name.
---@param x peas.Shaped
---@return peas.Block
function operand.slice(x, i1, i2, j1, j2)
  i1, i2 = operand.index(i1, "slice: i1", x.rows), operand.index(i2, "slice: i2", x.rows)
  j1, j2 = operand.index(j1, "slice: j1", x.cols), operand.index(j2, "slice: j2", x.cols)
  if i2 < i1 or j2 < j1 then
    arguments.fail("slice needs i1 <= i2 and j1 <= j2")
  end
  return { rows = i2 - i1 + 1, cols = j2 - j1 + 1, top = i1 - 1, left = j1 - 1 }
end

---@generic T: peas.Shaped
---@param x T
---@param operation string
---@return T
function operand.square(x, operation)
  if x.rows ~= x.cols then
    arguments.fail("%s needs a square matrix, got %s", operation, operand.shape(x))
  end
  return x
end

return operand
