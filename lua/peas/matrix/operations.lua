--- Structural operations on matrices of all types. Each defers to an operand that overloads it.
local Sparse = require "peas.matrix.sparse"
local arguments = require "peas.arguments"
local blocks = require "peas.matrix.blocks"
local complex = require "peas.matrix.complex"
local core = require "peas.core"
local operand = require "peas.matrix.operand"
local structure = require "peas.matrix.structure"

local is_sparse = core.is_sparse

local operations = {}

--- The methods of dense, sparse and complex matrices.
---@class peas.Structured
---@field partial_trace peas.OnSystems
---@field partial_transpose peas.OnSystems
local methods = {}

---@alias peas.OnSystems fun(X: any, dims: integer[], systems: integer|integer[]): peas.AnyData

--- Later minus earlier neighbour, down the rows (1, the default) or along the columns (2).
---@generic T: peas.Data
---@param X T
---@param axis? 1|2
---@return T
function methods.diff(X, axis)
  return structure.diff(operand.any(X, "diff: the operand"), axis)
end

--- The vector of the entries where the mask is nonzero, column by column.
---@param X peas.Data
---@param mask peas.Data
---@return peas.Matrix
function methods.entries(X, mask)
  if core.is_complex(X) then
    return complex.linear(methods.entries, X, mask)
  end
  local pattern = structure.mask(operand.data(X, "entries: the operand"), mask)
  return core.sparse_add(1, pattern:hadamard(X), 0, pattern):values()
end

--- The vector of the inner products ⟨Aᵢ, X⟩.
---@param X peas.Data
---@param list peas.Data[]
---@return peas.Matrix
function methods.measure(X, list)
  operand.any(X, "measure: the operand")
  operand.same_shape(X, blocks.alike(list, "measure")[1], "measure")
  local products = {}
  for k, A in ipairs(list) do
    products[k] = A:dot(X)
  end
  return core.new(products)
end

--- Σ yᵢ Aᵢ, which is sparse if every Aᵢ is.
---@param y peas.Data a vector
---@param list peas.Data[]
---@return peas.Data
function methods.combine(y, list)
  local sparse, symmetric = not core.is_complex(y), not core.is_complex(y)
  for _, A in ipairs(blocks.combined_by(operand.any(y, "combine: the operand"), list)) do
    sparse, symmetric = sparse and is_sparse(A), symmetric and A.symmetric
  end
  y = y:reshape(#list, 1)
  local total = blocks.stack(list, sparse) * (sparse and core.sparse(y) or y)
  total = total:reshape(list[1].rows, list[1].cols)
  return symmetric and total:sym() or total
end

for _, name in ipairs { "partial_trace", "partial_transpose" } do
  methods[name] = function(X, dims, systems)
    local map, order = structure[name](dims, systems, operand.any(X, name .. ": the operand"))
    local result = (map * X:reshape(map.cols, 1)):reshape(order, order)
    return X.symmetric and result:sym() or result
  end
end

--- Σ Kᵢ X Kᵢᴴ.
---@param X peas.AnyData
---@param list peas.AnyData[] of one shape
---@return peas.AnyData
function methods.kraus(X, list)
  local total
  for _, K in ipairs(blocks.kraus_operators(operand.any(X, "kraus: the operand"), list)) do
    total = total and total + K * X * K:h() or K * X * K:h()
  end
  return X.symmetric and total:sym() or total
end

for name, method in pairs(methods) do
  core.matrix_methods[name], Sparse[name], core.complex_methods[name] = method, method, method
end

--- The matrix with these rows of blocks; a flat list is a column of them. A number fills its block.
--- The result is sparse if all the matrices are.
---@param rows (peas.Operand[]|peas.Operand)[]
---@return peas.Data|peas.Expression
function operations.block(rows)
  local placed, height, width = blocks.layout(rows)
  local any_sparse, any_dense = false, false
  for _, block in ipairs(placed) do
    local overload = operand.overload(block.value, "block")
    if overload then
      return overload(placed, height, width)
    end
    any_sparse = any_sparse or is_sparse(block.value)
    any_dense = any_dense or core.is_matrix(block.value)
  end
  return blocks.assemble(placed, height, width, any_sparse and not any_dense)
end

--- For each of the outer × inner rows of a Kronecker product, its row in either factor.
---@param outer integer
---@param inner integer
---@return integer[]
---@return integer[]
local function kron_indices(outer, inner)
  local first, second = {}, {}
  for k = 0, outer * inner - 1 do
    first[k + 1], second[k + 1] = k // inner + 1, k % inner + 1
  end
  return first, second
end

--- The Kronecker product, whose block (i, j) is A[i, j] B. A real one is sparse if a factor is.
---@param A peas.Data|peas.Expression
---@param B peas.Data|peas.Expression
---@return peas.Data|peas.Expression
function operations.kron(A, B)
  local overload = operand.overload(A, "kron") or operand.overload(B, "kron")
  if overload then
    return overload(A, B)
  end
  operand.any(A, "kron: the first factor")
  operand.any(B, "kron: the second factor")
  if A.complex or B.complex then
    local product = complex.bilinear(operations.kron, operand.dense(A), operand.dense(B))
    return A.symmetric and B.symmetric and product:sym() or product
  elseif is_sparse(A) or is_sparse(B) then
    return structure.kron(
      is_sparse(A) and A or core.sparse(A),
      is_sparse(B) and B or core.sparse(B)
    )
  end
  operand.size(A.rows * B.rows, A.cols * B.cols)
  local a_rows, b_rows = kron_indices(A.rows, B.rows)
  local a_cols, b_cols = kron_indices(A.cols, B.cols)
  return A:select(a_rows, a_cols):hadamard(B:select(b_rows, b_cols))
end

--- The matrix that structure[name] makes of the entries of a vector. A square one is symmetric.
---@param name "hankel"|"toeplitz"
---@param v any
---@param rows any
---@return peas.Matrix|peas.Expression
local function spread(name, v, rows)
  local overload = operand.overload(v, name)
  if overload then
    return overload(v, rows)
  elseif core.is_complex(v) and name == "hankel" then
    return complex.linear(operations.hankel, v, rows):general()
  elseif core.is_complex(v) then
    local re, im = spread(name, v:real()), spread(name, v:imag())
    return core.from_parts(re, im:hadamard(structure.sides(re.rows))):sym()
  elseif type(v) == "table" then
    for k = 1, #operand.list(v, name .. ": v") do
      if type(v[k]) ~= "number" then
        arguments.fail("%s: v[%d] must be a number, got %s", name, k, operand.describe(v[k]))
      end
    end
    v = core.new(v)
  end
  local places, n = structure[name](operand.data(v, name .. ": v"), rows), v.rows * v.cols
  local entries = structure.gather(places, n) * operand.dense(v):reshape(n, 1)
  local result = entries:reshape(places.rows, places.cols)
  return places.rows == places.cols and result:sym() or result
end

--- The Hankel matrix, whose entry (i, j) is v[i + j − 1].
---@param v peas.Data|peas.Expression|number[]
---@param rows? integer by default half the length of v, rounded up
---@return peas.Matrix|peas.Expression
function operations.hankel(v, rows)
  return spread("hankel", v, rows)
end

--- The symmetric or Hermitian Toeplitz matrix, whose entry (i, j) is v[i − j + 1] for i ≥ j.
---@param v peas.Data|peas.Expression|number[]
---@return peas.Matrix|peas.Expression
function operations.toeplitz(v)
  return spread("toeplitz", v)
end

return operations
