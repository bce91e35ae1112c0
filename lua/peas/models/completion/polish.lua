--- A better dual point than the residual R. At the answer, R has the singular value mu along each
--- singular vector of X. Near it, R misses that at the first order, and so does the gap if R is
--- only scaled. So R is corrected in the observed cells until it has those values. The gap is then
--- of the second order, like the error of the objective.
local core = require "peas.core"
local thin = core.thin

--- The system is well conditioned: MovieLens gains a digit in five steps.
local MOST_STEPS = 30

--- With V = basis · R, the correction is observed(basisᵀ Δ V) for a symmetric Δ. To the first
--- order, it changes V Vᵀ by twice the symmetric part of basis · correction · Vᵀ. That is a
--- definite system for Δ, which conjugate gradients solve with its diagonal as the preconditioner.
---@param cells peas.ObservedCells
---@param R peas.Matrix in the observed cells
---@param basis peas.Matrix orthonormal rows, near those singular vectors
---@param wish { mu: number, share: number, deadline: number } what is to be left of the miss
---@return peas.Matrix
return function(cells, R, basis, wish)
  local V, zeros = cells:to_long(basis, R), core.zeros(R.rows, 1)
  local function projected(left, right, values)
    return thin.inner(left, cells:to_short(right, values)):sym()
  end
  local diagonal = projected(basis:hadamard(basis), V:hadamard(V), zeros + 1)
  local miss = (thin.inner(V, V) - wish.mu ^ 2 * core.eye(basis.rows)) / 2
  local direction, before, goal = 0 * miss, math.huge, wish.share * miss:norm()
  for _ = 1, MOST_STEPS do
    local scaled = miss:quotient(diagonal):fill_missing(0)
    local square = scaled:dot(miss)
    direction, before = scaled + square / before * direction, square
    local change = cells:residual(zeros, -direction * basis, V)
    local length = square / change:dot(change)
    local is_useful = miss:norm() > goal and length < math.huge
    if not is_useful or core.clock() > wish.deadline then
      break
    end
    R, miss = thin.combine(1, R, -length, change), miss - length * projected(basis, V, change)
  end
  return R
end
