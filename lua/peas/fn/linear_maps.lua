--- The catalogue's functions of a linear map of X. Each is a simple function behind its map, which
--- a solve can equilibrate. For its own prox the map is factorised, once: in that basis the
--- function is separable, so the prox costs two products at any step. A sparse map stays
--- sparse, and its prox is an inner solve.
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local coefficient = require "peas.fn.coefficient"
local core = require "peas.core"
local expression = require "peas.expression"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local operand = require "peas.matrix.operand"
local separable = require "peas.fn.kinds.separable"
local structure = require "peas.matrix.structure"

---@class peas.fn
local fn = {}

local EPSILON = 2 ^ -52
--- The share of its size by which a semidefinite matrix with a unit diagonal may have been rounded.
--- Eight digits and single precision each lose about 5e-8.
local ROUNDED = 1e-6
local INDEFINITE = "quadratic: Q must be positive semidefinite, but has %s;"
  .. " the nearest matrix that is semidefinite is fn.psd():prox(%s)"

--- X ↦ g(map(X)).
---@param g peas.Function
---@param map fun(X: peas.Expression): peas.Expression
---@param rows integer
---@param cols integer
---@return peas.Function
local function behind(g, map, rows, cols)
  local X = expression.variable(rows, cols)
  return node.new("precomposition", { inner = g, argument = X, expression = map(X) })
end

--- X ↦ g(A X) for the separable g of a form.
---@param form table
---@param A peas.Data
---@param cols integer
---@return peas.Function
local function after_product(form, A, cols)
  return behind(separable.new(form), function(X)
    return A * X
  end, A.cols, cols)
end

--- f with the prox of its factorisation.
---@param f peas.Function
---@param formula string
---@param factorise false|fun(): peas.Matrix, table orthonormal columns, and f along them
---@return peas.Function
local function factored(f, formula, factorise)
  local known
  local function factor()
    if not factorise then
      return node.new("sum", { terms = { f } })
    elseif not known then
      local vectors, form = factorise()
      local fields =
        { vectors = vectors, inner = separable.new(form), rows = f.rows, cols = f.cols }
      known = node.new("change_of_basis", fields)
    end
    return known
  end
  return node.new(
    "factored",
    { inner = f, factor = factor, formula = formula, iterative = not factorise }
  )
end

--- Checks A and a right side, which is a number only if A has one row. Returns copies.
---@param A any
---@param B any
---@param owner string
---@param name string
---@return peas.Data A
---@return peas.Matrix B
local function system(A, B, owner, name)
  operand.any_finite(A, owner .. ": A")
  name = owner .. ": " .. name
  B =
    arguments.any_finite_matrix(type(B) == "number" and matrix.new { B } or operand.dense(B), name)
  return matrix.is_sparse(A) and A or A:copy(), arguments.shaped(B, name, A.rows, B.cols):copy()
end

--- The function that `make` gives for real data. On complex matrices it is the same function of
--- their interleaved arrays, where a real matrix of twice the order acts as A does.
---@param make fun(A: peas.Data, B: peas.Matrix): peas.Function
---@param A peas.AnyData
---@param B peas.Matrix|peas.Complex
---@return peas.Function
local function in_either_field(make, A, B)
  local function interleaved()
    local real = matrix.kron(A:real(), matrix.eye(2))
    local turn = matrix.new { { 0, -1 }, { 1, 0 } }
    return make(
      A.complex and real + matrix.kron(A:imag(), turn) or real,
      arrays.of(B, "interleaved")
    )
  end
  local f = (A.complex or B.complex) and interleaved()
  return f and node.new("complex_data", { inner = f, formula = f.formula })
    or node.changed(make(A, B), { interleaved = interleaved })
end

--- diag(v) A
---@param v peas.Matrix
---@param A peas.Data
---@return peas.Data
local function scale_rows(v, A)
  return matrix.is_sparse(A) and structure.weights(v) * A or A:hadamard(v * matrix.ones(1, A.cols))
end

--- For each row, the power of two that brings the sum of its sizes near 1.
---@param A peas.Matrix
---@return peas.Matrix
local function row_factors(A)
  return (A:abs() * (matrix.ones(A.cols, 1) / A.cols)):map(function(size)
    return size > 1e-300 and 2.0 ^ -math.floor(math.log(size, 2)) or 1
  end)
end

--- Solves A X ≈ B by the singular values above rounding.
---@param A peas.Matrix
---@param B peas.Matrix
---@return peas.Matrix V the row space of A; the identity if A is zero
---@return peas.Matrix? sizes the singular values, in every column
---@return peas.Matrix? solution the coordinates of X in V
---@return number miss ‖A X − B‖
local function least_norm(A, B)
  local U, s, V = A:svd()
  local rank = math.tointeger(s:greater(s[1] * EPSILON * math.max(A.rows, A.cols)):sum())
  if rank == 0 then
    return matrix.eye(A.cols), nil, nil, B:norm()
  end
  U = U:slice(1, U.rows, 1, rank)
  local reached, sizes = U:t() * B, s:slice(1, rank, 1, 1) * matrix.ones(1, B.cols)
  local miss = rank == A.rows and 0 or (B - U * reached):norm()
  return V:slice(1, V.rows, 1, rank), sizes, reached:quotient(sizes), miss
end

---@param A peas.Data
---@param B peas.Matrix
---@return peas.Function
local function least_squares(A, B)
  local f = after_product({ curvature = 1, centre = B }, A, B.cols)
  return factored(f, "½ ‖A $ - B‖²", not matrix.is_sparse(A) and function()
    local V, sizes, solution, miss = least_norm(A, B)
    local curvature = sizes and sizes:hadamard(sizes)
    return V, { curvature = curvature, centre = solution, constant = miss * miss / 2 }
  end)
end

--- ½ Σ w |A X − B|², with one weight w for each row.
---@param A peas.AnyData
---@param B peas.Matrix|peas.Complex
---@param weights? number|number[]|peas.Matrix 1 by default
---@return peas.Function
function fn.least_squares(A, B, weights)
  A, B = system(A, B, "least_squares", "B")
  if weights ~= nil then
    weights = type(weights) == "table" and matrix.new(weights) or weights
    weights = coefficient.check(weights, "least_squares: weights", arguments.nonnegative)
    weights = type(weights) == "number" and weights * matrix.ones(A.rows, 1) or weights
    local roots = arguments.shaped(weights, "least_squares: weights", A.rows, 1):map(math.sqrt)
    A, B = scale_rows(roots, A), scale_rows(roots, B)
  end
  local f = in_either_field(least_squares, A, B)
  return weights and node.named(f, "½ Σ w (A $ - B)²") or f
end

--- Raises an error unless A X = b has a solution.
---@param A peas.Matrix
---@param b peas.Matrix
local function check_solvable(A, b)
  -- The rank of A must not depend on the units of its rows and columns.
  local rows = row_factors(A)
  local balanced = scale_rows(rows, A):t()
  balanced = scale_rows(row_factors(balanced), balanced):t()
  local again = row_factors(balanced)
  local right = scale_rows(again:hadamard(rows), b)
  local miss = select(4, least_norm(scale_rows(again, balanced), right))
  if miss > 1e-10 * right:norm() then
    local format =
      "affine: the set is empty: A X = b has no solution, and misses b by %.2g of its size"
    arguments.fail(format, miss / right:norm())
  end
end

---@param A peas.Data
---@param b peas.Matrix
---@return peas.Function
local function affine(A, b)
  local dense = not matrix.is_sparse(A)
  if dense then
    check_solvable(A, b)
  end
  local f =
    factored(after_product({ lower = b, upper = b }, A, b.cols), "{A $ = b}", dense and function()
      local rows = row_factors(A)
      local V, _, solution = least_norm(scale_rows(rows, A), scale_rows(rows, b))
      return V, { lower = solution, upper = solution }
    end)
  return node.changed(f, { on_columns = true })
end

--- The set A X = b.
---@param A peas.AnyData
---@param b peas.Matrix|peas.Complex|number
---@return peas.Function
function fn.affine(A, b)
  return in_either_field(affine, system(A, b, "affine", "b"))
end

--- The set ⟨A, X⟩ ≤ b.
---@param A peas.AnyData
---@param b number
---@return peas.Function
function fn.halfspace(A, b)
  local length = operand.any_finite(A, "halfspace: A"):norm()
  arguments.finite(b, "halfspace: b")
  if length == 0 then
    arguments.fail("halfspace: A must not be zero")
  end
  A = matrix.is_sparse(A) and A or A:copy()
  local function interleaved()
    return fn.halfspace(arrays.of(A, "interleaved"), b)
  end
  local formula = ("{⟨A, $⟩ ≤ %g}"):format(b)
  if A.complex then
    return node.new("complex_data", { inner = interleaved(), formula = formula })
  end
  local normal = (A / length):reshape(A.rows * A.cols, 1)
  local f = behind(separable.new { upper = b }, function(X)
    return X:dot(A)
  end, A.rows, A.cols)
  f = factored(f, formula, function()
    return operand.dense(normal), { upper = b / length }
  end)
  return node.changed(f, { interleaved = interleaved })
end

--- R with Rᵀ R = Q, from the eigenvalues of Q at a unit diagonal, where its units do not matter.
--- Those that rounding has made negative count as 0.
---@param Q peas.Matrix symmetric
---@param name string how the user gets Q
---@return peas.Matrix R
---@return peas.Matrix Q without those eigenvalues
local function dense_root(Q, name)
  local sizes = Q:diagonal():map(function(entry)
    return entry > 0 and math.sqrt(entry) or 0
  end)
  local inverses = (sizes:greater(0)):quotient(sizes):fill_missing(0)
  local values, V = scale_rows(inverses, scale_rows(inverses, Q):t()):sym():eigh()
  local n = Q.rows
  local rank = math.max(1, math.tointeger(values:greater(values[n] * EPSILON * n):sum()))
  local roots = values:slice(n - rank + 1, n, 1, 1):at_least(0):map(math.sqrt)
  local R = scale_rows(roots, scale_rows(sizes, V:slice(1, n, n - rank + 1, n)):t())
  local square, noise = (R:t() * R):sym(), 1e-12 * Q:norm()
  local miss = (square - Q):abs()
  if miss:norm() <= noise then
    return R, Q
  elseif (miss - ROUNDED * values:norm() * sizes * sizes:t()):at_least(0):norm() > noise then
    -- Where rounding has spoilt a tiny row of Q, its scaled form says nothing, and Q decides.
    values, V = Q:eigh()
    if values[1] < -1e-12 * values[#values] then
      arguments.fail(INDEFINITE, ("the eigenvalue %g"):format(values[1]), name)
    end
    return scale_rows(values:at_least(0):map(math.sqrt), V:t()), Q
  end
  return R, square
end

--- The same for a sparse Q, from its sparse factor where peas has one.
---@param Q peas.Sparse symmetric
---@return peas.Data
local function sparse_root(Q)
  local R, diagonal = core.sparse_root(Q, ROUNDED), Q:diagonal()
  if R == false then
    arguments.fail(INDEFINITE, "a negative eigenvalue", "Q:dense():sym()")
  elseif not R and diagonal:min() >= 0 and operand.equal(Q, structure.weights(diagonal)) then
    return structure.weights(diagonal:map(math.sqrt))
  end
  return R or (dense_root(Q:dense(), "Q:dense():sym()"))
end

---@param Q peas.Data symmetric
---@param c peas.Matrix
---@return peas.Function
local function quadratic(Q, c)
  local dense = not matrix.is_sparse(Q)
  local R
  if dense then
    R, Q = dense_root(Q, "Q:sym()")
  else
    R = sparse_root(Q)
  end
  local f = after_product({ curvature = 1 }, R, c.cols)
  f = c:norm() > 0 and node.new("tilt", { inner = f, second = separable.new { slope = c } }) or f
  return factored(f, "½ ⟨$, Q $⟩ + ⟨c, $⟩", dense and function()
    local values, V = Q:eigh()
    values = values:hadamard(values:greater(values[#values] * EPSILON * Q.rows))
    local curvature, slope = values * matrix.ones(1, c.cols), V:t() * c
    -- A slope that is only rounding must not make a flat direction unbounded.
    local real = (curvature:greater(0) + slope:abs():greater(1e-13 * c:norm())):greater(0)
    return V, { curvature = curvature, slope = slope:hadamard(real) }
  end)
end

--- ½ ⟨X, Q X⟩ + ⟨c, X⟩, for a positive semidefinite Q. Only Q's self-adjoint part counts.
---@param Q peas.AnyData
---@param c? peas.Matrix|peas.Complex of the shape of X; by default a zero vector
---@return peas.Function
function fn.quadratic(Q, c)
  arguments.shaped(operand.any_finite(Q, "quadratic: Q"), "quadratic: Q", Q.rows, Q.rows)
  c = c == nil and matrix.zeros(Q.rows, 1) or c
  return in_either_field(quadratic, system(Q:sym(), c, "quadratic", "c"))
end

--- Σ log(1 + exp(−label (A X))), with a row of A for each sample. It has a gradient and no prox of
--- its own, and every method that splits a sum takes it.
---@param A peas.Data
---@param labels peas.Matrix|number[] −1 and 1, or 0 and 1
---@return peas.Function
function fn.logistic(A, labels)
  A, labels =
    system(A, type(labels) == "table" and matrix.new(labels) or labels, "logistic", "labels")
  operand.data(A, "logistic: A")
  local negative = arguments.matrix(labels, "logistic: labels"):min() < 0 and -1 or 0
  local signs = labels:map(function(label)
    if label ~= 1 and label ~= negative then
      arguments.fail("logistic: labels must be -1 and 1, or 0 and 1, got %g", label)
    end
    return label == 1 and -1 or 1
  end)
  local f = behind(separable.curved("softplus"), function(X)
    return signs.cols == 1 and scale_rows(signs, A) * X or (A * X):hadamard(signs)
  end, A.cols, signs.cols)
  return node.named(f, "Σ log(1 + exp(-y A $))")
end

return fn
