--- The penalties of the joint graphical lasso, on the precision matrices X₁, …, X_K of the classes.
--- Each is a norm, so its multipliers are dual-feasible once they are projected on the dual ball.
local fn = require "peas.fn"
local matrix = require "peas.matrix"

--- `read` gives, by class, a point with exact zeros and a subgradient at 0.
---@class peas.JointPenalty
---@field terms peas.Problem
---@field value fun(points: peas.Matrix[]): number
---@field read fun(state: peas.State): peas.Matrix[], peas.Matrix[]

local penalties = {}

--- Σ a|v| + Σ b‖column‖, with a weight b for each column. Its prox shrinks the entries, and then
--- the columns.
---@param A peas.Matrix a by entry
---@param b peas.Matrix a row
---@return peas.Function
local function sparse_group_norm(A, b)
  local ones = matrix.ones(A.rows, 1)
  local function lengths(V)
    return (ones:t() * V:hadamard(V)):map(math.sqrt)
  end
  return fn.custom {
    name = "sparse group norm",
    value = function(V)
      return A:dot(V:abs()) + b:dot(lengths(V))
    end,
    prox = function(V, step)
      V = V - V:at_most(step * A):at_least(-step * A)
      return V:hadamard(ones * (1 - (step * b):quotient(lengths(V))):fill_missing(0):at_least(0))
    end,
  }
end

--- Σₖ Σ α|Xₖ| + Σᵢⱼ β ‖(X₁ᵢⱼ, …, X_Kᵢⱼ)‖.
---@param X peas.Expression[]
---@param A peas.Matrix α by entry
---@param B peas.Matrix β by entry
---@return peas.JointPenalty
function penalties.group(X, A, B)
  local n = A.rows
  --- A row for each class.
  local function stacked(list)
    local rows = {}
    for k, each in ipairs(list) do
      rows[k] = each:reshape(1, n * n)
    end
    return matrix.block(rows)
  end
  local function unstacked(V)
    local list = {}
    for k = 1, #X do
      list[k] = V:slice(k, k, 1, n * n):reshape(n, n):sym()
    end
    return list
  end
  local V = stacked(X)
  local norm = sparse_group_norm(matrix.ones(#X, 1) * A:reshape(1, n * n), B:reshape(1, n * n))
  local term = norm:at(V)
  return {
    terms = term,
    value = function(points)
      return norm(stacked(points))
    end,
    read = function(state)
      local U = state:multiplier(term)
      return unstacked((norm:prox(state:at(V) + U, 1))), unstacked(U - norm:prox(U, 1))
    end,
  }
end

--- Gives each entry the mean of those that it is tied to, directly or through other classes, or 0
--- if one of them is 0.
---@param points peas.Matrix[]
---@param tied peas.Matrix[][] for two classes, 1 where their entries are to be equal
---@return peas.Matrix[]
local function fuse(points, tied)
  for via = 1, #points do
    for _, row in ipairs(tied) do
      for l = 1, #points do
        row[l] = row[l]:at_least(row[via]:hadamard(tied[via][l]))
      end
    end
  end
  local fused = {}
  for k, row in ipairs(tied) do
    local total, count, zeros = 0, 0, 0
    for l, point in ipairs(points) do
      total, count = total + row[l]:hadamard(point), count + row[l]
      zeros = zeros + row[l]:hadamard(1 - point:abs():greater(0))
    end
    fused[k] = total:quotient(count):hadamard(1 - zeros:greater(0)) + 0
  end
  return fused
end

--- Σₖ Σ α|Xₖ| + Σ β|Xₖ − Xₗ|, over all pairs of classes, or over neighbours if they are ordered.
---@param X peas.Expression[]
---@param A peas.Matrix α by entry
---@param B peas.Matrix β by entry
---@param ordered? boolean
---@return peas.JointPenalty
function penalties.fused(X, A, B, ordered)
  local parts, terms = {}, nil
  local function add(W, k, l)
    local part = { k = k, l = l, W = W, e = l and X[k] - X[l] or X[k] }
    part.term = fn.l1(W):at(part.e)
    parts[#parts + 1], terms = part, terms and terms + part.term or part.term
  end
  for k = 1, #X do
    add(A, k)
    for l = ordered and math.max(1, k - 1) or 1, k - 1 do
      add(B, k, l)
    end
  end

  local function value(points)
    local total = 0
    for _, part in ipairs(parts) do
      total = total + part.W:dot((points[part.k] - (points[part.l] or 0)):abs())
    end
    return total
  end

  local function read(state)
    local points, U, tied = {}, {}, {}
    for k = 1, #X do
      U[k], tied[k] = 0 * A, {}
      for l = 1, #X do
        tied[k][l] = 0 * A + (k == l and 1 or 0)
      end
    end
    for _, part in ipairs(parts) do
      local k, l, W = part.k, part.l, part.W
      local multiplier = state:multiplier(part.term):sym():at_most(W):at_least(-W)
      local moved = state:at(part.e):sym() + multiplier
      U[k] = U[k] + multiplier
      if l then
        U[l], tied[k][l] = U[l] - multiplier, W:greater(moved:abs())
        tied[l][k] = tied[k][l]
      else
        points[k] = moved - moved:at_most(W):at_least(-W)
      end
    end
    return fuse(points, tied), U
  end

  return { terms = terms, value = value, read = read }
end

return penalties
