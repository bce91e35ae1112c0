--- The sparse matrices of structural operations, which act on entries taken column by column. They
--- are built by vector operations, in time and memory proportional to their nonzeros.
local arguments = require "peas.arguments"
local core = require "peas.core"
local operand = require "peas.matrix.operand"

local progression, sparse = core.progression, core.sparse

local structure = {}

--- first, first + 1, … as a vector.
---@param count integer
---@param first? integer 1 by default
---@return peas.Matrix
function structure.range(count, first)
  return progression(count, 1, first or 1, 1, 0)
end

--- The matrix of the sums u[i] + v[j].
---@param u peas.Matrix
---@param v peas.Matrix
---@return peas.Matrix
local function outer_sum(u, v)
  return u * core.ones(1, #v) + core.ones(#u, 1) * v:t()
end

--- Those sums as a vector.
---@param u peas.Matrix
---@param v peas.Matrix
---@return peas.Matrix
local function all_sums(u, v)
  return outer_sum(u, v):reshape(#u * #v, 1)
end

---@param n integer
---@return peas.Sparse
function structure.identity(n)
  local all = structure.range(n)
  return sparse(n, n, all, all, 1)
end

--- Output k is the entry places[k] of the input.
---@param places peas.Matrix
---@param inputs integer
---@return peas.Sparse
function structure.gather(places, inputs)
  local count = places.rows * places.cols
  return sparse(count, inputs, structure.range(count), places, 1)
end

--- Input k is the entry places[k] of the output.
---@param places peas.Matrix
---@param outputs integer
---@return peas.Sparse
function structure.scatter(places, outputs)
  local count = places.rows * places.cols
  return sparse(outputs, count, places, structure.range(count), 1)
end

--- The places of a block within a matrix of `height` rows, after `top` rows and `left` columns.
---@param block peas.Shaped
---@param top integer
---@param left integer
---@param height integer
---@return peas.Matrix
function structure.window(block, top, left, height)
  return progression(block.rows, block.cols, 1 + top + left * height, 1, height)
end

--- The places at these rows and columns of a matrix of `height` rows.
---@param rows peas.Matrix
---@param cols peas.Matrix
---@param height integer
---@return peas.Matrix
function structure.crossings(rows, cols, height)
  return outer_sum(rows, (cols - 1) * height)
end

--- The diagonal matrix of A's entries.
---@param A peas.Data
---@return peas.Sparse
function structure.weights(A)
  local size = A.rows * A.cols
  local places, _, values = sparse(A):reshape(size, 1):triplets()
  return sparse(size, size, places, places, values)
end

--- A one for each nonzero of a mask.
---@param x peas.Shaped the matrix that is masked
---@param mask any
---@return peas.Sparse
function structure.mask(x, mask)
  operand.same_shape(x, operand.data(mask, "entries: the mask"), "entries")
  local nonzeros = sparse(mask)
  if nonzeros.count == 0 then
    arguments.fail("entries: the mask has no nonzero entry")
  elseif not nonzeros:is_finite() then
    arguments.fail("entries: the mask must be finite")
  end
  return nonzeros:pattern()
end

--- The differences of neighbours in x, which may be of any type that has products.
---@generic T
---@param x T
---@param axis any
---@return T
function structure.diff(x, axis)
  axis = operand.index(axis == nil and 1 or axis, "diff: the axis", 2)
  local n = axis == 1 and x.rows or x.cols
  if n == 1 then
    local format = "diff needs at least two %s, got a %s matrix"
    arguments.fail(format, axis == 1 and "rows" or "columns", operand.shape(x))
  end
  local D = structure.gather(structure.range(n - 1, 2), n)
    - structure.gather(structure.range(n - 1), n)
  return axis == 1 and D * x or x * D:t()
end

--- A ⊗ B.
---@param A peas.Sparse
---@param B peas.Sparse
---@return peas.Sparse
function structure.kron(A, B)
  local height, width = A.rows * B.rows, A.cols * B.cols
  if math.max(height, width, A.count * B.count) > operand.MAX_ENTRIES then
    local format = "kron: the product of a %s and a %s matrix is too large"
    arguments.fail(format, operand.shape(A), operand.shape(B))
  elseif A.count == 0 or B.count == 0 then
    return sparse(height, width, {}, {}, 0)
  end
  local i, j, a = A:triplets()
  local k, l, b = B:triplets()
  local rows, cols = structure.crossings(k, i, B.rows), structure.crossings(l, j, B.cols)
  return sparse(height, width, rows, cols, b * a:t())
end

--- The matrix of X ↦ A ⊗ X, or of X ↦ X ⊗ A.
---@param A peas.Sparse
---@param x peas.Shaped
---@param x_first boolean
---@return peas.Sparse
function structure.kron_with(A, x, x_first)
  local height, inputs = A.rows * x.rows, x.rows * x.cols
  local outputs = operand.size(height, A.cols * x.cols)
  if A.count == 0 then
    return sparse(outputs, inputs, {}, {}, 0)
  end
  -- The outer factor's entries are a whole inner factor apart.
  local unit = { rows = 1, cols = 1 }
  local a_step, x_step = x_first and unit or x, x_first and A or unit
  local i, j, values = A:triplets()
  local corners = (i - 1) * a_step.rows + (j - 1) * (a_step.cols * height)
  local places = progression(x.rows, x.cols, 1, x_step.rows, x_step.cols * height)
  local rows = outer_sum(corners, places:reshape(inputs, 1))
  local cols = progression(A.count, inputs, 1, 0, 1)
  return sparse(outputs, inputs, rows, cols, values * core.ones(1, inputs))
end

--- The places in v of the entries of its Hankel matrix.
---@param v peas.Shaped
---@param rows any
---@return peas.Matrix
function structure.hankel(v, rows)
  local n = operand.length(v, "hankel")
  rows = rows == nil and (n + 1) // 2 or operand.index(rows, "hankel: rows", n)
  operand.size(rows, n - rows + 1)
  return progression(rows, n - rows + 1, 1, 1, 1)
end

--- The places in v of the entries of its Toeplitz matrix.
---@param v peas.Shaped
---@return peas.Matrix
function structure.toeplitz(v)
  local n = operand.length(v, "toeplitz")
  operand.size(n, n)
  return progression(n, n, 0, 1, -1):abs() + 1
end

--- The matrix with 1 below its diagonal and −1 above it, which makes a symmetric one skew.
---@param n integer
---@return peas.Matrix
function structure.sides(n)
  return progression(n, n, 0, 1, -1):at_least(-1):at_most(1)
end

--- An index of a product of systems is the sum of two offsets: one from the systems that are named,
--- and one from the others. Each list of offsets is in the order of `kron`.
---@param operation string
---@param dims any
---@param systems any
---@param x peas.Shaped
---@return peas.Matrix named
---@return peas.Matrix others
---@return integer order
local function offsets(operation, dims, systems, x)
  local named, order = {}, 1
  dims = operand.indices(dims, operation .. ": dims", operand.MAX_ENTRIES)
  for _, size in ipairs(dims) do
    order = order * size
  end
  if operand.square(x, operation).rows ~= order then
    local format = "%s: the product of dims is %.0f, but the matrix is %s"
    arguments.fail(format, operation, order, operand.shape(x))
  elseif order * order > operand.MAX_ENTRIES then
    arguments.fail("%s: the product of dims, %.0f, is too large", operation, order)
  end
  for _, system in ipairs(type(systems) == "table" and systems or { systems or false }) do
    system = operand.index(system or nil, operation .. ": each system", #dims)
    named[system] = named[system]
        and arguments.fail("%s: system %d is named twice", operation, system)
      or 1
  end
  local lists, stride = { core.zeros(1), core.zeros(1) }, 1
  for system = #dims, 1, -1 do
    local side = named[system] or 2
    lists[side] = all_sums(lists[side], structure.range(dims[system], 0) * stride)
    stride = stride * dims[system]
  end
  return lists[1], lists[2], math.tointeger(order)
end

--- The trace over some systems of a product.
---@param dims any the orders of the systems
---@param systems any a number or a list
---@param x peas.Shaped the operand, whose shape is checked
---@return peas.Sparse
---@return integer order of the result
function structure.partial_trace(dims, systems, x)
  local traced, kept, n = offsets("partial_trace", dims, systems, x)
  local places = outer_sum(all_sums(kept + 1, kept * n), traced * (n + 1))
  return sparse(places.rows, n * n, progression(places.rows, #traced, 1, 1, 0), places, 1), #kept
end

--- The transpose of some systems of a product.
---@param dims any
---@param systems any
---@param x peas.Shaped
---@return peas.Sparse
---@return integer order
function structure.partial_transpose(dims, systems, x)
  local turned, kept, n = offsets("partial_transpose", dims, systems, x)
  local corners = all_sums(kept + 1, kept * n)
  local to, from = all_sums(turned, turned * n), all_sums(turned * n, turned)
  return sparse(n * n, n * n, outer_sum(corners, to), outer_sum(corners, from), 1), n
end

return structure
