--- The nearest correlation matrix: minimise ½ Σ w (x − g)² over X ⪰ δI with some entries fixed,
--- among them a unit diagonal. For any Z ⪯ 0, the least of ½ Σ w (x − g)² + ⟨Z, X − δI⟩ over free
--- entries in [−1, 1] is a lower bound.
local certified = require "peas.models.certified"
local data = require "peas.models.data"
local fn = require "peas.fn"
local matrix = require "peas.matrix"

---@class peas.NearestProblem
---@field G peas.Matrix with 0 for an unknown entry
---@field free peas.Matrix 1 for an entry that may change, and else 0
---@field least number δ
---@field weights? peas.Matrix of the order of 1; all are 1 unless given

--- How far an eigenvalue of the answer may fall below its bound.
local ROUNDING = 1e-12

--- Scales P ⪰ δI to a unit diagonal, about δI so that the bound holds.
---@param P peas.Matrix
---@param least number δ
---@return peas.Matrix
local function rescaled(P, least)
  local factors = (P:diagonal() - least):map(function(excess)
    return excess > 1e-3 * (1 - least) and math.sqrt((1 - least) / excess) or 0
  end)
  return data.with_diagonal(P:hadamard(data.outer(factors)), 1)
end

--- Wholly fixed blocks that cover the fixed entries off the diagonal. Each is grown until no row
--- fits.
---@param free peas.Matrix
---@return integer[][]
local function fixed_blocks(free)
  local blocks, covered = {}, free + matrix.eye(free.rows)
  local least, i, j = covered:min()
  while least == 0 do
    local block = { i, j }
    local misfit = free:slice(1, free.rows, i, i) + free:slice(1, free.rows, j, j)
    for k = 1, free.rows do
      if misfit[k] == 0 and k ~= i and k ~= j then
        block[#block + 1], misfit = k, misfit + free:slice(1, free.rows, k, k)
      end
    end
    table.sort(block)
    blocks[#blocks + 1] = block
    covered:assign(block, block, matrix.ones(#block))
    least, i, j = covered:min()
  end
  return blocks
end

--- The null space that wholly fixed blocks force on every feasible X − δI; or why there is no
--- feasible X.
---@param start peas.Matrix
---@param free peas.Matrix
---@param least number
---@return peas.Matrix? projector on that space; nil if it is trivial
---@return string? obstacle
---@return peas.Matrix? certificate
local function forced_null_space(start, free, least)
  local span
  for _, block in ipairs(fixed_blocks(free)) do
    local values, V = start:select(block, block):eigh()
    local nullity = math.tointeger((least + ROUNDING / 4 - values):greater(0):sum())
    if values[1] < least - ROUNDING then
      local proof = (0 * free):assign(block, block, data.outer(V:slice(1, #block, 1, 1)))
      return nil, ("their block at row %d has the eigenvalue %g"):format(block[1], values[1]), proof
    elseif nullity > 0 then
      V, span = V:slice(1, #block, 1, nullity), span or 0 * free
      span:assign(block, block, span:select(block, block) + (V * V:t()):sym())
    end
  end
  if not span then
    return nil
  end
  local values, V = span:eigh()
  V = V:slice(1, V.rows, math.tointeger((1e-8 - values):greater(0):sum()) + 1, V.rows)
  return (V * V:t()):sym()
end

--- The set X ⪰ δI. With a null space forced on X − δI, only the face of it that has one, since the
--- dual of the whole set would have no solution.
---@param least number
---@param projector? peas.Matrix
---@return peas.Function
local function cone(least, projector)
  local whole = fn.eig_bounds(least, math.huge)
  if not projector then
    return whole
  end
  local floor, rest = least * matrix.eye(projector.rows), matrix.eye(projector.rows) - projector
  local function project(X)
    return whole:prox((rest * (X - floor) * rest + floor):sym(), 1)
  end
  return fn.custom {
    set = true,
    prox = project,
    value = function(X)
      return (project(X) - X):norm() <= ROUNDING * X:norm() and 0 or math.huge
    end,
  }
end

--- The least of ½ Σ w (x − g)² + ⟨Z, X − G⟩ over the free entries.
---@param problem peas.NearestProblem
---@param Z peas.Matrix
---@return number
local function best_move(problem, Z)
  local G, W = problem.G, problem.weights
  Z = Z:hadamard(problem.free)
  if not W then
    return -Z:norm() ^ 2 / 2
  end
  local move = (-Z):quotient(W):fill_missing(0):at_least(-1 - G):at_most(1 - G)
  return (W:hadamard(move) / 2 + Z):dot(move:hadamard(problem.free))
end

---@param problem peas.NearestProblem
---@param options peas.SolveOptions
---@return peas.ModelRun
return function(problem, options)
  local G, W, free, least, n =
    problem.G, problem.weights, problem.free, problem.least, problem.G.rows
  ---@param X peas.Matrix
  ---@return number
  local function loss(X)
    return (W and W:hadamard(X - G):dot(X - G) or (X - G):norm() ^ 2) / 2
  end
  local largest, j, i = data.with_diagonal(G:hadamard(1 - free), 0):abs():max()
  if largest > 1 - least + ROUNDING then
    local entry = "entry (%d, %d) is fixed at %g, beyond the largest possible size, %g"
    local v = matrix.zeros(n, 1):set(i, 1, 1):set(j, 1, G:get(i, j) > 0 and -1 or 1)
    return certified.impossible(
      "infeasible",
      entry:format(i, j, G:get(i, j), 1 - least),
      data.outer(v)
    )
  end
  local start, only_diagonal = data.with_diagonal(G:sym(), 1), free:sum() == n * (n - 1)
  local unavoidable = loss(start)
  local reason = "no correlation matrix has these fixed entries"
    .. (least > 0 and " and this smallest eigenvalue" or "")

  local projector, obstacle, proof = forced_null_space(start, free, least)
  if obstacle then
    return certified.impossible("infeasible", reason .. ": " .. obstacle, proof)
  end
  -- The fixed entries among zeros. If that is on the face and has room to spare,
  -- a little of it repairs any iterate.
  local anchor = not only_diagonal and start:hadamard(1 - free)
  if projector and (anchor * projector - least * projector):norm() > ROUNDING * n then
    anchor = nil
  end
  local room = anchor and (projector and anchor + projector or anchor):eigenvalues()[1] - least or 0

  ---@param X peas.Matrix with the right fixed entries
  ---@return peas.Matrix
  local function repaired(X)
    local deficit = room > ROUNDING and least - X:eigenvalues()[1] or 0
    local share = deficit / (deficit + room)
    return deficit > ROUNDING / 2 and X - share * X:hadamard(free) or X
  end

  ---@param X peas.Matrix with the right fixed entries
  ---@param Z peas.Matrix
  ---@return peas.Bounds
  local function bounds(X, Z)
    certified.free_temporaries(G)
    local feasible = data.with_diagonal(X:copy(), 1 - least + ROUNDING):logdet() ~= nil
    local lower = unavoidable + Z:dot(start) - least * Z:trace() + best_move(problem, Z)
    return { x = feasible and X or nil, value = loss(X), lower = math.max(lower, unavoidable) }
  end

  return certified.solve({
    f = cone(least, projector) + fn.distance_sq(G, W) + fn.fixed(1 - free, start),
    start = start,
    first = bounds(least == 1 and matrix.eye(n) or start, 0 * G),
    fallback = room > -ROUNDING and anchor and { x = anchor, value = loss(anchor) } or nil,
    bounds = function(state)
      local X = only_diagonal and rescaled(state:point(1), least) or repaired(state:point(2):sym())
      return bounds(X, state:subgradient(1))
    end,
    -- Below this floor the gap itself is rounding.
    scale = function(value)
      return math.max(value, 1e-12 * G:norm() ^ 2)
    end,
    order = only_diagonal and 1.5 or 1,
    impossible = reason,
    proof = function(blocks)
      return blocks[2]:sym()
    end,
    doubt = "no correlation matrix with these fixed entries was found, so there may be none",
  }, options)
end
