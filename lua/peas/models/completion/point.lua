--- A matrix of low rank as two factors, and the proximal gradient step from one to the next.
local core = require "peas.core"
local merged = require "peas.merged"
local operations = require "peas.matrix.operations"
local thin = core.thin

--- X = leftᵀ right. The factors have some more rows than X has rank, and these spare rows follow
--- the singular vectors that are next in line.
---@class peas.FactoredPoint
---@field left peas.Matrix
---@field right peas.Matrix
---@field gram peas.Matrix right rightᵀ
---@field cross? peas.Matrix right · (the right factor of the point before)ᵀ
---@field rotation peas.Matrix makes the rows of `right` orthogonal, and puts the longest first
---@field basis? peas.Matrix the singular vectors on the short side, as rows
---@field rank integer
---@field nuclear number ‖X‖*
---@field residual peas.Matrix the targets less X, in the observed cells
---@field loss number half its squared norm
---@field sketch peas.Matrix probes · Xᵀ

local point = {
  --- The kernels work on this many numbers at a time, so the factors' rows come in such groups.
  LANES = 8,
}

--- Eigenvalues of a Gram matrix lose the square of the ratio between singular values. Up to this
--- ratio they keep twelve digits.
local GRAM_RATIO = 100
--- Unit vectors whose Gram matrix has a pivot above CLEAN_PIVOT are orthonormal after one Cholesky
--- step, and above LEAST_PIVOT after two.
local CLEAN_PIVOT, LEAST_PIVOT = 0.3, 1e-4

---@param X peas.Matrix
---@param count integer
---@return peas.Matrix
local function first_rows(X, count)
  return count == X.rows and X or X:slice(1, count, 1, X.cols)
end

--- G = (D L)(D L)ᵀ, where D is diagonal and L has unit rows. Gives nothing if G is nearly singular.
---@param G peas.Matrix
---@return peas.Matrix? L
---@return peas.Matrix lengths the diagonal of D
---@return number pivot the least of L's diagonal
local function scaled_cholesky(G)
  local lengths = G:diagonal():map(math.sqrt)
  local unit = G:quotient(thin.inner(lengths, lengths))
  local L = unit:is_finite() and unit:logdet() and unit:chol()
  local pivot = L and L:diagonal():min() or 0
  return pivot >= LEAST_PIVOT and L or nil, lengths, pivot
end

--- Orthonormal rows whose span holds the rows of T.
---@param T peas.Matrix
---@return peas.Matrix
local function orthonormal(T)
  for _ = 1, 3 do
    local L, lengths, pivot = scaled_cholesky(thin.inner(T, T))
    if not L then
      break
    end
    T = L:solve(core.diag(core.ones(T.rows, 1):quotient(lengths))) * T
    if pivot >= CLEAN_PIVOT then
      return T
    end
  end
  return (select(3, T:svd())):t()
end

--- The singular values of W in descending order, and its left singular vectors as rows. Those from
--- the threshold up are accurate.
---@param W peas.Matrix
---@param gram peas.Matrix W Wᵀ
---@param threshold number
---@return peas.Matrix values
---@return peas.Matrix rotation
local function decompose(W, gram, threshold)
  if gram:diagonal():max() <= (GRAM_RATIO * threshold) ^ 2 then
    local negated, vectors = (-gram):eigh()
    return (-negated):at_least(0):map(math.sqrt), vectors:t()
  end
  local L, lengths = scaled_cholesky(gram)
  local vectors, values = (L and core.diag(lengths) * L or W):svd()
  return values, vectors:t()
end

--- The matrix 0, with random spare rows.
---@param cells peas.ObservedCells
---@param targets peas.Matrix
---@return peas.FactoredPoint
function point.zero(cells, targets)
  local depth = math.min(point.LANES, cells.short)
  local right = core.randn(depth, cells.long, 1)
  return {
    left = core.zeros(depth, cells.short),
    right = right,
    gram = thin.inner(right, right),
    rotation = core.eye(depth),
    rank = 0,
    nuclear = 0,
    residual = targets,
    loss = targets:dot(targets) / 2,
    sketch = core.zeros(point.LANES, cells.short),
  }
end

--- Random rows of mean square 1/LANES, so that the norm of a sketch estimates that of its matrix.
--- Unlike inner products of factors, sketches keep their accuracy in the difference of two points.
---@param cells peas.ObservedCells
---@return peas.Matrix
function point.probes(cells)
  return core.randn(point.LANES, cells.long, 2) / math.sqrt(point.LANES)
end

--- The same matrix, with its residual for other cells or targets.
---@param X peas.FactoredPoint
---@param cells peas.ObservedCells
---@param targets peas.Matrix
---@return peas.FactoredPoint
function point.against(X, cells, targets)
  local residual = cells:residual(targets, X.left, X.right)
  return merged(X, { residual = residual, loss = residual:dot(residual) / 2 })
end

--- X = U diag(s) Vᵀ with U on the short side, or nothing for the matrix 0.
---@param X peas.FactoredPoint
---@return peas.Matrix? U
---@return peas.Matrix? s
---@return peas.Matrix? V
function point.svd(X)
  if X.rank > 0 then
    local rotation, s, V = (thin.inner(X.basis, X.left) * X.right):svd()
    return X.basis:t() * rotation, s, V
  end
end

---@class peas.FactoredStep
---@field cells peas.ObservedCells
---@field targets peas.Matrix
---@field probes peas.Matrix
---@field level number the weight of the nuclear norm
---@field step number
---@field momentum number
---@field depth integer the rows of the new factors
---@field seed integer for rows that are added

--- Shrinks the singular values of Z = Y + step · observed(targets − Y), where Y is X + momentum ·
--- (X − previous). Z is only multiplied by: one subspace iteration from X's right factor gives a
--- basis Q, and the result is the exact prox among the matrices with columns in Q's span.
---@param X peas.FactoredPoint
---@param previous peas.FactoredPoint
---@param how peas.FactoredStep
---@return peas.FactoredPoint
---@return number miss the norm of the result less Y, in the observed cells
function point.step(X, previous, how)
  local cells, step, ahead, behind = how.cells, how.step, 1 + how.momentum, -how.momentum
  local downhill = thin.combine(step * ahead, X.residual, step * behind, previous.residual)

  local image = cells:to_short(X.right, downhill, (ahead * X.gram) * X.left)
  if behind ~= 0 then
    thin.add_product(behind * X.cross, previous.left, image)
  end
  local T = first_rows(X.rotation, math.min(how.depth, image.rows)) * image
  if how.depth > T.rows then
    local fresh = cells:to_short(core.randn(how.depth - T.rows, cells.long, how.seed), downhill)
    T = operations.block { { T }, { fresh } }
  end
  local Q = orthonormal(T)

  local W = thin.add_product(ahead * thin.inner(Q, X.left), X.right, cells:to_long(Q, downhill))
  if behind ~= 0 then
    thin.add_product(behind * thin.inner(Q, previous.left), previous.right, W)
  end
  local gram, threshold = thin.inner(W, W), step * how.level
  local values, rotation = decompose(W, gram, threshold)
  local rank = math.tointeger(values:greater(threshold):sum())
  local left, basis, nuclear = core.zeros(Q.rows, Q.cols), nil, 0
  if rank > 0 then
    local kept, vectors = first_rows(values, rank), first_rows(rotation, rank)
    basis, nuclear = vectors * Q, (kept - threshold):sum()
    thin.add_product(vectors:t() * core.diag((kept - threshold):quotient(kept)), basis, left)
  end
  local residual = cells:residual(how.targets, left, W)
  return {
    left = left,
    right = W,
    gram = gram,
    cross = thin.inner(Q, image),
    rotation = rotation,
    basis = basis,
    rank = rank,
    nuclear = nuclear,
    residual = residual,
    loss = residual:dot(residual) / 2,
    sketch = thin.inner(how.probes, W) * left,
  },
    thin.distance(step, residual, downhill) / step
end

return point
