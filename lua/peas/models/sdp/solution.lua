--- The solution of a semidefinite program, and its figures. They come from the data and the
--- returned matrices alone, so they are a check on the solver.
local certified = require "peas.models.certified"
local fn = require "peas.fn"
local matrix = require "peas.matrix"

---@class peas.SdpSolution
---@field x peas.Matrix
---@field X peas.Matrix[] the blocks of Σ xᵢFᵢ − F₀; a diagonal block is a vector
---@field Y peas.Matrix[] those of the dual matrix
---@field value number cᵀx
---@field dual_value number ⟨F₀, Y⟩
---@field gap number
---@field primal_residual number
---@field dual_residual number

local solution = {}

--- This share of its norm on the diagonal covers the rounding of a semidefinite matrix, so that
--- Cholesky's method accepts it, as an interior-point solver that starts from it requires.
local MARGIN = 2 ^ -46
local psd = fn.psd()

--- The symmetric part of M, plus a multiple of the identity.
---@param M peas.Matrix
---@param shift number
---@return peas.Matrix
local function shifted(M, shift)
  local sum = M:sym()
  for i = 1, M.rows do
    sum:set(i, i, sum:get(i, i) + shift)
  end
  return sum
end

--- The nearest point of the cone, moved inside by the margin.
---@param M peas.Matrix
---@param scale number the norm of all blocks; 0 has no share, so then 1 takes its place
---@return peas.Matrix
local function inside(M, scale)
  scale = scale > 0 and scale or 1
  if M.cols == 1 then
    return M:at_least(MARGIN * scale)
  end
  certified.free_temporaries(M)
  local moved = shifted(M, MARGIN * scale)
  return moved:logdet() and moved or shifted(psd:prox(M, 1), MARGIN * scale)
end

--- The Frobenius norm of a matrix that is given by cone.
---@param parts peas.Data[]
---@return number
local function norm(parts)
  local norms = {}
  for k, part in ipairs(parts) do
    norms[k] = part:norm()
  end
  return matrix.new(norms):norm()
end

--- Σ xᵢFᵢ on a cone.
---@param cone peas.Cone
---@param x peas.Matrix
---@return peas.Matrix
local function combination(cone, x)
  local sum = (x:t() * cone.map):reshape(cone.cost.rows, cone.cost.cols)
  return sum.cols > 1 and sum:sym() or sum
end

--- The blocks of the file, from the parts by cone.
---@param program peas.Program
---@param parts peas.Matrix[]
---@return peas.Matrix[]
function solution.blocks(program, parts)
  local blocks, matrices, scalars = {}, 0, 0
  for k, size in ipairs(program.sizes) do
    if size > 1 then
      matrices = matrices + 1
      blocks[k] = parts[matrices]
    else
      blocks[k] = parts[#parts]:slice(scalars + 1, scalars + math.abs(size), 1, 1)
      scalars = scalars + math.abs(size)
    end
  end
  return blocks
end

--- Puts both matrices into the cone, and measures what then remains of the optimality conditions.
---@param program peas.Program
---@param x peas.Matrix
---@param parts peas.Matrix[] Y, by cone
---@return peas.SdpSolution? nil if a number has overflowed
---@return number? error the worst figure, or the residuals' effect on the value if that is larger
function solution.new(program, x, parts)
  local c, slacks, costs = program.c, {}, {}
  for k, cone in ipairs(program.cones) do
    certified.free_temporaries(parts[k])
    costs[k] = cone.cost:dense()
    slacks[k] = combination(cone, x) - costs[k]
  end
  local X, Y, misfits, excess, dual_value, effect = {}, {}, {}, -c, 0, 0
  local X_norm, Y_norm = norm(slacks), norm(parts)
  if not matrix.new({ X_norm + Y_norm }):is_finite() then
    return nil
  end
  for k, cone in ipairs(program.cones) do
    X[k], Y[k] = inside(slacks[k], X_norm), inside(parts[k], Y_norm)
    certified.free_temporaries(X[k])
    misfits[k] = slacks[k] - X[k]
    excess = excess + cone.map * Y[k]:reshape(cone.map.cols, 1)
    dual_value, effect = dual_value + costs[k]:dot(Y[k]), effect + misfits[k]:dot(Y[k])
  end
  local value = c:dot(x)
  local size = math.max(1, (math.abs(value) + math.abs(dual_value)) / 2)
  local found = {
    x = x,
    X = solution.blocks(program, X),
    Y = solution.blocks(program, Y),
    value = value,
    dual_value = dual_value,
    gap = math.abs(value - dual_value) / size,
    primal_residual = norm(misfits) / (1 + norm(costs)),
    dual_residual = excess:norm() / (1 + c:norm()),
  }
  -- cᵀx − ⟨F₀, Y⟩ = ⟨X, Y⟩ + ⟨misfit, Y⟩ − ⟨excess, x⟩, whose terms can cancel.
  effect = math.max(math.abs(effect), math.abs(excess:dot(x))) / size
  return found, (matrix.new { found.gap, found.primal_residual, found.dual_residual, effect }:max())
end

return solution
