--- Stages, the linear maps that C runs in one step, and the rules by which two fold into one. A
--- function that may find a multiple of a simpler stage returns the stage and then that factor.
local arguments = require "peas.arguments"
local core = require "peas.core"
local operand = require "peas.matrix.operand"
local structure = require "peas.matrix.structure"

local stage = {}

--- A sparse stage is light if it has at most this many nonzeros for each input and output. Folding
--- stops there, or e = P * e + e would double them at every step.
local LIGHT = 4
--- A sparse stage with this few nonzeros is copied in no time.
local SMALL = 4096
--- A large sparse stage is added only to one of at least this share of its size, so that a long sum
--- copies each nonzero a logarithmic number of times.
local COMPARABLE = 1 / 8
--- Dense factors are multiplied out if that takes no longer than this many products with the map,
--- or at most QUICK multiplications.
local PAYBACK, QUICK = 64, 1 << 20
--- A dense factor with at most this share of nonzeros is faster as a sparse one.
local MOSTLY_ZERO = 1 / 32

--- X (rows × cols) ↦ L X R, for factors of which only the shapes are read.
---@param left? peas.Matrix
---@param rows integer
---@param cols integer
---@param right? peas.Matrix
---@return peas.Stage
local function product(left, rows, cols, right)
  local height, width = left and left.rows or rows, right and right.cols or cols
  local in_left, in_right = left and 1.0 * height * rows or 0, right and 1.0 * cols * width or 0
  local cost = math.min(in_left * cols + in_right * height, in_right * rows + in_left * width)
  return {
    kind = "product",
    left = left,
    right = right,
    rows = rows,
    cols = cols,
    inputs = rows * cols,
    outputs = height * width,
    cost = (left or right) and cost or rows * cols,
  }
end

---@param size integer
---@return peas.Stage
function stage.identity(size)
  return product(nil, size, 1, nil)
end

---@param s peas.Stage
---@return boolean
function stage.is_identity(s)
  return s.kind == "product" and not s.left and not s.right
end

--- I ⊗ S ⊗ I.
---@param outer integer
---@param S peas.Sparse
---@param inner integer
---@param largest? number the nonzeros of the largest stage that was folded into S
---@return peas.Stage
local function repeated(outer, S, inner, largest)
  local copies = outer * inner
  return {
    kind = "sparse",
    matrix = S,
    outer = outer,
    inner = inner,
    inputs = copies * S.cols,
    outputs = copies * S.rows,
    cost = 1.0 * copies * S.count,
    largest = largest or S.count,
  }
end

--- c if S = c I.
---@param S peas.Sparse
---@return number?
local function multiple_of_identity(S)
  local c = S:get(1, 1)
  if S.rows == S.cols and S.count == S.rows and c ~= 0 and S:get(S.rows, S.rows) == c then
    return operand.equal(S, structure.identity(S.rows) * c) and c or nil
  end
end

---@param S peas.Sparse
---@param largest? number
---@return peas.Stage
---@return number factor
function stage.sparse(S, largest)
  S = core.sparse(S)
  local factor = multiple_of_identity(S)
  if factor then
    return stage.identity(S.rows), factor
  end
  return repeated(1, S, 1, largest), S.count > 0 and 1 or 0
end

--- Whether matrices with `count` nonzeros in `size` entries are better taken as sparse.
---@param count integer
---@param size number
---@return boolean
function stage.is_mostly_zero(count, size)
  return count <= MOSTLY_ZERO * size
end

--- The latest copy of each dense factor, for as long as both are in use.
local copies_of = setmetatable({}, { __mode = "kv" })

--- A copy of A, which all expressions share until A changes.
---@param A peas.Matrix
---@return peas.Matrix
local function shared_copy(A)
  local copy = copies_of[A]
  copy = copy and operand.equal(A, copy) and copy or A:copy()
  copies_of[A] = copy
  return copy
end

--- X ↦ A X or X ↦ X A, with a copy of A. A diagonal A counts as sparse.
---@param A peas.Data
---@param x peas.Shaped
---@param on_left boolean
---@return peas.Stage
---@return number factor
function stage.times(A, x, on_left)
  local count = operand.count(A)
  local few = count <= math.min(A.rows, A.cols) or stage.is_mostly_zero(count, A.rows * A.cols)
  if core.is_matrix(A) and not few then
    A = shared_copy(A)
    return product(on_left and A or nil, x.rows, x.cols, not on_left and A or nil), 1
  end
  local S, copies = on_left and core.sparse(A) or core.sparse(A):t(), on_left and x.cols or x.rows
  local s = on_left and repeated(copies, S, 1) or repeated(1, S, copies)
  if copies == 1 then
    return stage.sparse(S)
  elseif s.cost > SMALL then
    return s, 1
  end
  local I = structure.identity(copies)
  return stage.sparse(on_left and structure.kron(I, S) or structure.kron(S, I))
end

---@param s peas.Stage
---@return boolean
local function is_plain_sparse(s)
  return s.kind == "sparse" and s.outer == 1 and s.inner == 1
end

---@generic T: peas.Data
---@param A T
---@return T
local function finite(A)
  if not A:is_finite() then
    arguments.fail("the coefficients of the expression overflow")
  end
  return A
end

---@alias peas.Fold fun(): peas.Stage, number?

---@param outer peas.Stage
---@param inner peas.Stage
---@return number? cost
---@return peas.Fold?
local function fold_sparse(outer, inner)
  local work = core.sparse_work(outer.matrix, inner.matrix)
  local largest = math.max(outer.largest, inner.largest)
  if work <= math.max(SMALL, 2 * largest, LIGHT * (inner.inputs + outer.outputs)) then
    return work,
      function()
        return stage.sparse(finite(outer.matrix * inner.matrix), largest)
      end
  end
end

--- The shape of A B, where nil is an identity, and the multiplications that it takes.
---@param A? peas.Data
---@param B? peas.Matrix
---@return peas.Shaped?
---@return number
local function plan(A, B)
  if not (A and B) then
    return A or B, 0
  end
  return { rows = A.rows, cols = B.cols }, (A.count or 1.0 * A.rows * A.cols) * B.cols
end

--- X ↦ A (L X R) B, for the stage X ↦ L X R.
---@param A? peas.Data
---@param inner peas.Stage
---@param B? peas.Matrix
---@return number? cost
---@return peas.Fold?
local function fold_product(A, inner, B)
  local L, R = inner.left, inner.right
  local left, left_work = plan(A, L)
  local right, right_work = plan(R, B)
  if left_work + right_work <= math.max(QUICK, PAYBACK * inner.cost) then
    return product(left, inner.rows, inner.cols, right).cost,
      function()
        left, right = A and L and finite(A * L) or left, R and B and finite(R * B) or right
        return product(left, inner.rows, inner.cols, right)
      end
  end
end

--- X ↦ L X or X ↦ X R after a stage that fills little of X, as that of diag(w) does. Each nonzero
--- becomes a column of L or a row of R.
---@param outer peas.Stage
---@param S peas.Sparse
---@return number? cost
---@return peas.Fold?
local function fold_thin(outer, S)
  local L, R, rows = outer.left, outer.right, outer.rows
  local length = L and L.rows or R.cols
  if not (L and R) and S.count <= math.min(rows, outer.cols) then
    return 1.0 * S.count * length,
      function()
        local i, j, values = S:triplets()
        local col = ((i - 1) / rows):map(math.floor)
        local row = i - rows * col
        local lines = L and L:t() or R
        local picks =
          core.sparse(S.count, lines.rows, structure.range(S.count), L and row or col + 1, values)
        local places = L and structure.crossings(structure.range(length), col + 1, length):t()
          or structure.crossings(row, structure.range(length), rows)
        local inputs = j * core.ones(1, length)
        return stage.sparse(
          core.sparse(outer.outputs, S.cols, places, inputs, finite(picks * lines))
        )
      end
  end
end

--- The cost of outer ∘ inner as one stage, and a function that makes it; nothing if there is none.
---@param outer peas.Stage
---@param inner peas.Stage
---@return number? cost
---@return peas.Fold?
function stage.compose(outer, inner)
  if stage.is_identity(inner) or stage.is_identity(outer) then
    local other = stage.is_identity(inner) and outer or inner
    return other.cost, function()
      return other
    end
  elseif is_plain_sparse(outer) and is_plain_sparse(inner) then
    return fold_sparse(outer, inner)
  elseif outer.kind == "product" and is_plain_sparse(inner) then
    return fold_thin(outer, inner.matrix)
  elseif inner.kind ~= "product" then
    return nil
  elseif outer.kind == "product" and outer.rows == (inner.left or inner).rows then
    return fold_product(outer.left, inner, outer.right)
  elseif is_plain_sparse(outer) and inner.cols == 1 and not inner.right then
    return fold_product(outer.matrix, inner, nil)
  end
end

---@param s peas.Stage
---@return boolean
local function has_triplets(s)
  return is_plain_sparse(s) or stage.is_identity(s)
end

--- α a + β b as one stage, for stages of one shape; nothing if there is none.
---@param alpha number
---@param a peas.Stage
---@param beta number
---@param b peas.Stage
---@return peas.Stage?
---@return number? factor
function stage.add(alpha, a, beta, b)
  if a == b or stage.is_identity(a) and stage.is_identity(b) then
    return a, alpha + beta
  elseif has_triplets(a) and has_triplets(b) then
    if math.max(a.cost, b.cost) <= math.max(SMALL, math.min(a.cost, b.cost) / COMPARABLE) then
      local A, B =
        a.matrix or structure.identity(a.inputs), b.matrix or structure.identity(b.inputs)
      local largest = math.max(a.largest or 0, b.largest or 0)
      return stage.sparse(finite(core.sparse_add(alpha, A, beta, B)), largest)
    end
  elseif a.kind == "product" and b.kind == "product" and a.rows == b.rows then
    if a.left and b.left and not (a.right or b.right) then
      return stage.times(finite(alpha * a.left + beta * b.left), a, true)
    elseif a.right and b.right and not (a.left or b.left) then
      return stage.times(finite(alpha * a.right + beta * b.right), a, false)
    end
  end
end

--- factor s(x), as a vector.
---@param s peas.Stage
---@param factor number
---@param x peas.Matrix
---@return peas.Matrix
function stage.run(s, factor, x)
  local link = { stage = s, factor = factor, from = 0, offset = 0, to = 0 }
  return core.map_apply({ link, outputs = s.outputs, arrays = 0 }, x)
end

return stage
