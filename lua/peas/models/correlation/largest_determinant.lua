--- Completes a correlation matrix: minimise −log det X over X ⪰ δI with the known entries of G.
--- For any K that is 0 on the unknown entries, the least of −log det X + ⟨K, X − G⟩ over X ⪰ δI is
--- a lower bound. Without δ, the inverse of the answer is 0 on the unknown entries.
local certified = require "peas.models.certified"
local data = require "peas.models.data"
local fn = require "peas.fn"
local matrix = require "peas.matrix"
local merged = require "peas.merged"

--- How far an eigenvalue of the answer may fall below δ.
local ROUNDING = 1e-12
--- If no completion has its eigenvalues this far above δ, all of them count as lying on that bound.
local NO_ROOM = 1e-7

---@alias peas.PartialMatrix {G: peas.Matrix, known: peas.Matrix, least: number, start: peas.Matrix}

--- Finds, within a factor of two, how far above δ the least eigenvalue of a completion can lie.
--- That room is −value. A semidefinite Y of trace 1 that is 0 on the unknown entries bounds it by
--- ⟨Y, G⟩ − δ.
---@param problem peas.PartialMatrix
---@param options peas.SolveOptions
---@return peas.ModelRun
local function find_room(problem, options)
  local G, known, least = problem.G, problem.known, problem.least
  local function bounds(X, Y)
    X, Y = G:hadamard(known) + X:sym():hadamard(1 - known), Y:sym():hadamard(known)
    Y = Y - Y:eigenvalues()[1] * matrix.eye(G.rows)
    local lower = Y:trace() > 0 and least - Y:dot(G) / Y:trace() or least - 1
    return { x = X, value = least - X:eigenvalues()[1], lower = lower }
  end
  return certified.solve({
    f = fn.max_eigenvalue():scale_input(-1) + fn.fixed(known, G),
    start = problem.start,
    first = bounds(problem.start, 0 * G),
    bounds = function(state)
      return bounds(state:point(1), state:subgradient(2))
    end,
    scale = function(value)
      return math.max(-value, NO_ROOM)
    end,
  }, options)
end

--- The least of −log det X + ⟨K, X⟩ over X ⪰ δI, eigenvalue by eigenvalue.
---@param K peas.Matrix
---@param least number δ
---@return number?
local function conjugate(K, least)
  local total = 0
  for _, k in ipairs(K:eigenvalues()) do
    if k <= 0 then
      return nil
    end
    local eigenvalue = math.max(1 / k, least)
    total = total - math.log(eigenvalue) + k * eigenvalue
  end
  return total
end

--- The entries are the point of this problem, and are only as good as the square root of the gap.
--- So once the gap is met, as many iterations again follow, which about squares it.
---@param options peas.SolveOptions
---@return peas.SolveOptions
local function thorough(options)
  local met
  return merged(options, {
    tol = options.tol ^ 2,
    on_iteration = function(state)
      met = met or state.gap and state.gap <= options.tol and state.k
      return options.on_iteration and options.on_iteration(state) or met and state.k >= 2 * met
    end,
  })
end

--- There is no run if every completion lies on the bound δ, as singular ones do for δ = 0.
---@param problem peas.PartialMatrix whose start is a completion
---@param build peas.Builder
---@return peas.ModelRun?
return function(problem, build)
  local inside = find_room(problem, build:apart { tol = 1 })
  if inside.status ~= "converged" then
    inside.x, inside.gap = problem.start, math.huge
    inside.message = inside.message
      .. "; x meets the known entries, but may not have the largest determinant"
    return inside
  elseif -inside.value < NO_ROOM then
    return nil
  end
  local G, known, least = problem.G, problem.known, problem.least
  local entries, unknown = G:hadamard(known), 1 - known

  ---@param X peas.Matrix
  ---@param K peas.Matrix
  ---@return peas.Bounds
  local function bounds(X, K)
    X, K = entries + X:sym():hadamard(unknown), K:sym():hadamard(known)
    local is_bounded = least == 0 or data.with_diagonal(X:copy(), 1 - least + ROUNDING):logdet()
    local logdet, dual = is_bounded and X:logdet(), conjugate(K, least)
    return { x = logdet and X, value = logdet and -logdet, lower = dual and dual - K:dot(G) }
  end

  local barrier = least > 0 and fn.neg_logdet() + fn.eig_bounds(least, math.huge) or fn.neg_logdet()
  local run = certified.solve({
    f = barrier + fn.fixed(known, G),
    start = inside.x,
    first = bounds(inside.x, matrix.eye(G.rows)),
    bounds = function(state)
      return bounds(state:point(1), state:subgradient(2))
    end,
    scale = certified.clamped(1, G.rows),
    order = 2,
    step = 0.5,
  }, thorough(build:apart()))
  if run.gap <= build.options.tol then
    run.status, run.message = "converged", "the duality gap of the log-determinant is met"
  end
  return run
end
