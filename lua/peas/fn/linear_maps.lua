--- The catalogue's functions of a linear map of X. The map is factorised once: in its basis the
--- function is separable, so the prox costs two products at any step.
local arguments = require "peas.arguments"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local separable = require "peas.fn.separable"

---@class peas.fn
local fn = {}

local EPSILON = 2 ^ -52

---@param vectors peas.Matrix orthonormal columns
---@param form table of the separable function of the coordinates
---@param rows integer
---@param cols integer
---@param formula string
---@return peas.Function
local function in_basis(vectors, form, rows, cols, formula)
  local inner = separable.new(form)
  return node.new(
    "basis",
    { vectors = vectors, inner = inner, rows = rows, cols = cols, formula = formula }
  )
end

--- Checks A and a right side, which is a number only if A has one row.
---@param A any
---@param B any
---@param owner string
---@param name string
---@return peas.Matrix
local function right_side(A, B, owner, name)
  arguments.finite_matrix(A, owner .. ": A")
  name = owner .. ": " .. name
  B = arguments.finite_matrix(type(B) == "number" and matrix.new { B } or B, name)
  return arguments.shaped(B, name, A.rows, B.cols)
end

--- Solves A X ≈ B by the singular values above rounding.
---@param A peas.Matrix
---@param B peas.Matrix
---@return peas.Matrix? V the row space of A; nil if A is zero
---@return peas.Matrix? sizes the singular values, in every column
---@return peas.Matrix? solution the coordinates of X in V
---@return number miss ‖A X − B‖
local function least_norm(A, B)
  local U, s, V = A:svd()
  local rank = math.tointeger(s:greater(s[1] * EPSILON * math.max(A.rows, A.cols)):sum())
  if rank == 0 then
    return nil, nil, nil, B:norm()
  end
  U = U:slice(1, U.rows, 1, rank)
  local reached, sizes = U:t() * B, s:slice(1, rank, 1, 1) * matrix.ones(1, B.cols)
  local miss = rank == A.rows and 0 or (B - U * reached):norm()
  return V:slice(1, V.rows, 1, rank), sizes, reached:quotient(sizes), miss
end

--- ½ ‖A X − B‖².
---@param A peas.Matrix
---@param B peas.Matrix
---@return peas.Function
function fn.least_squares(A, B)
  B = right_side(A, B, "least_squares", "B")
  local V, sizes, solution, miss = least_norm(A, B)
  local form =
    { curvature = sizes and sizes:hadamard(sizes), centre = solution, constant = miss * miss / 2 }
  return in_basis(V or matrix.eye(A.cols), form, A.cols, B.cols, "½ ‖A $ - B‖²")
end

--- The set A X = b.
---@param A peas.Matrix
---@param b peas.Matrix|number
---@return peas.Function
function fn.affine(A, b)
  b = right_side(A, b, "affine", "b")
  local V, _, solution, miss = least_norm(A, b)
  if miss > 1e-10 * b:norm() then
    arguments.fail("affine: the set is empty: A X = b has no solution, and misses b by %g", miss)
  end
  return in_basis(
    V or matrix.eye(A.cols),
    { lower = solution, upper = solution },
    A.cols,
    b.cols,
    "{A $ = b}"
  )
end

--- The set ⟨A, X⟩ ≤ b.
---@param A peas.Matrix
---@param b number
---@return peas.Function
function fn.halfspace(A, b)
  local length = arguments.finite_matrix(A, "halfspace: A"):norm()
  arguments.finite(b, "halfspace: b")
  if length == 0 then
    arguments.fail("halfspace: A must not be zero")
  end
  local normal = (A / length):reshape(A.rows * A.cols, 1)
  return in_basis(normal, { upper = b / length }, A.rows, A.cols, ("{⟨A, $⟩ ≤ %g}"):format(b))
end

--- ½ ⟨X, Q X⟩ + ⟨c, X⟩, for a positive semidefinite Q. Only Q's symmetric part counts.
---@param Q peas.Matrix
---@param c? peas.Matrix of the shape of X; by default a zero vector
---@return peas.Function
function fn.quadratic(Q, c)
  arguments.shaped(arguments.finite_matrix(Q, "quadratic: Q"), "quadratic: Q", Q.rows, Q.rows)
  c = right_side(Q, c == nil and matrix.zeros(Q.rows, 1) or c, "quadratic", "c")
  local values, V = Q:sym():eigh()
  if values[1] < -1e-12 * values[#values] then
    arguments.fail(
      "quadratic: Q must be positive semidefinite, but has the eigenvalue %g",
      values[1]
    )
  end
  values = values:hadamard(values:greater(values[#values] * EPSILON * Q.rows))
  local curvature, slope = values * matrix.ones(1, c.cols), V:t() * c
  -- A slope that is only rounding must not make a flat direction unbounded.
  local real = (curvature:greater(0) + slope:abs():greater(1e-13 * c:norm())):greater(0)
  local form = { curvature = curvature, slope = slope:hadamard(real) }
  return in_basis(V, form, c.rows, c.cols, "½ ⟨$, Q $⟩ + ⟨c, $⟩")
end

--- Σ log(1 + exp(−label (A X))), with a row of A for each sample. It has a gradient and no prox.
---@param A peas.Matrix
---@param labels peas.Matrix|number[] −1 and 1, or 0 and 1
---@return peas.Function
function fn.logistic(A, labels)
  labels =
    right_side(A, type(labels) == "table" and matrix.new(labels) or labels, "logistic", "labels")
  local negative = labels:min() < 0 and -1 or 0
  local signs = labels:map(function(label)
    if label ~= 1 and label ~= negative then
      arguments.fail("logistic: labels must be -1 and 1, or 0 and 1, got %g", label)
    end
    return label == 1 and 1 or -1
  end)
  return node.new("logistic", {
    samples = A:copy(),
    labels = signs,
    rows = A.cols,
    cols = signs.cols,
    formula = "Σ log(1 + exp(-y A $))",
  })
end

return fn
