--- The terms of the two relative entropies. Matrices that are singular wherever the variables stand
--- are cut down to their range first, since a logarithm has no derivative on the boundary.
local arguments = require "peas.arguments"
local arithmetic = require "peas.expression.arithmetic"
local arrays = require "peas.matrix.arrays"
local expression = require "peas.expression"
local fn = require "peas.fn"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local operand = require "peas.matrix.operand"
local problem = require "peas.problem"

local Divergence = getmetatable(fn.relative_entropy())

--- Two matrices that differ by this share are equal, and a singular value of that share is 0.
local ROUNDING = 1e-13

---@alias peas.Argument peas.Expression|peas.Matrix

---@param A peas.Matrix
---@param B peas.Matrix
---@return boolean
local function is_near(A, B)
  return (A - B):norm() <= ROUNDING * A.rows * A:norm()
end

--- The real array of a self-adjoint argument.
---@param e peas.Argument
---@return peas.Argument
local function folded(e)
  return e.complex and e:real() + e:imag() or e
end

--- The value of an argument at the random point of this number.
---@param e peas.Argument
---@param number integer
---@return peas.Matrix
local function sample(e, number)
  if not expression.is(e) then
    return e
  elseif e.complex then
    return matrix.complex(sample(e:real(), number), sample(e:imag(), number))
  end
  local values = {}
  for _, v in ipairs(e.unknowns) do
    values[v] = matrix.randn(v.rows, v.cols, v.id << 20 | number)
  end
  return expression.value(e, values)
end

--- Orthonormal columns that span the ranges of all values of e; nothing if those are 0.
---@param e peas.Argument
---@return peas.Matrix?
local function range_of(e)
  local samples, rank = {}, 0
  while true do
    samples[#samples + 1] = sample(e, #samples + 1)
    local U, sizes = matrix.block({ samples }):svd()
    local found = math.tointeger(sizes:greater(ROUNDING * sizes[1]):sum())
    if found == e.rows then
      return matrix.eye(found)
    elseif found <= rank then
      return found > 0 and U:slice(1, e.rows, 1, found) or nil
    end
    rank = found
  end
end

--- Uᴴ e U
---@param e peas.Argument
---@param U peas.Matrix
---@return peas.Argument
local function within(e, U)
  return U.cols == U.rows and e or e:kraus { U:h() }
end

--- The fields of the node and the factor c, if σ is c times a marginal of ρ between identities.
---@param rho peas.Expression folded
---@param sigma peas.Expression
---@return table?
---@return number? c
local function as_marginal(rho, sigma)
  local n, A, B = rho.rows, sample(rho, 1), sample(sigma, 1)
  for outer = 1, n do
    for after = outer == 1 and 2 or 1, n // outer do
      if n % (outer * after) == 0 then
        local kept = n // (outer * after)
        local part = A:partial_trace({ outer, kept, after }, { 1, 3 })
        local whole = matrix.kron(matrix.eye(outer), matrix.kron(part, matrix.eye(after)))
        local c = whole:dot(B) / whole:dot(whole)
        if c > 0 and is_near(B, c * whole) then
          return { first = n, second = kept, outer = outer, after = after }, c
        end
      end
    end
  end
end

--- The term of a node at one argument, or at the entries of two.
---@param kind string
---@param fields table
---@param e peas.Expression
---@param other? peas.Expression
---@return peas.Problem
local function term(kind, fields, e, other)
  if other then
    e = matrix.block { e:reshape(e.rows * e.cols, 1), other:reshape(other.rows * other.cols, 1) }
  end
  fields.rows, fields.cols, fields.formula = e.rows, e.cols, kind .. "($)"
  return problem.term(node.new(kind, fields), e)
end

--- tr ρ (log ρ − log σ) for a ρ within the range of σ, which is everything.
---@param rho peas.Argument
---@param sigma peas.Argument
---@return peas.Problem
local function of_definite(rho, sigma)
  local kind, complex = "quantum_relative_entropy", rho.complex or sigma.complex
  if not expression.is(rho) then
    local fields = { first = 0, second = rho.rows, data = folded(rho):copy(), folded = complex }
    return term(kind, fields, folded(sigma)) + fn.von_neumann()(rho)
  end
  local V = range_of(rho)
  if not V then
    return 0 * rho:trace() + fn.psd():at(sigma)
  elseif not expression.is(sigma) then
    local values, W = sigma:eigh()
    return fn.von_neumann():at(within(rho, V))
      - rho:dot((W * matrix.diag(values:map(math.log)) * W:h()):sym())
  end
  local fields, c = as_marginal(folded(rho), folded(sigma))
  if fields and V.cols == V.rows then
    fields.folded = complex
    local difference = term(kind, fields, folded(rho))
    return math.abs(c - 1) <= ROUNDING and difference
      or difference - math.log(c) * folded(rho):trace()
  end
  local data = complex and arrays.of(V, "interleaved") or V
  fields = { first = V.cols, second = V.rows, data = data, folded = complex }
  return term(kind, fields, folded(within(rho, V)), folded(sigma))
end

local make = {}

---@param rho peas.Argument
---@param sigma peas.Argument
---@return peas.Problem|false # false if it is +∞ everywhere
function make.quantum_relative_entropy(rho, sigma)
  local both = { rho, sigma }
  for k, e in ipairs(both) do
    local A = sample(operand.square(e, "quantum_relative_entropy"), 1)
    if not is_near(A, A:sym()) then
      arguments.fail("quantum_relative_entropy: argument %d must be self-adjoint, as e:sym() is", k)
    elseif not expression.is(e) and fn.psd()(A:sym()) > 0 then
      return false
    end
    both[k] = e:sym()
  end
  rho, sigma = both[1], both[2]
  local U, A = range_of(sigma), sample(rho, 1)
  local outside = U and matrix.eye(U.rows) - U * U:h() or matrix.eye(rho.rows)
  local leaves = not is_near(A, A - outside * A)
  if not U or leaves and not expression.is(rho) then
    return expression.is(rho) and rho:equals(0)
  end
  local f = of_definite(within(rho, U), within(sigma, U))
  return leaves and f + (outside * rho):equals(0) or f
end

---@param x peas.Argument
---@param y peas.Argument
---@return peas.Problem|false
function make.relative_entropy(x, y)
  if x.complex or y.complex then
    arguments.fail("relative_entropy has no meaning on complex entries")
  elseif not expression.is(x) then
    return x:min() >= 0 and fn.neg_log(x):at(y) + fn.entropy()(x)
  elseif not expression.is(y) then
    local positive = y:greater(0)
    local logs = y:min() >= 0 and (y + 1 - positive):map(math.log)
    return logs and (fn.entropy() + fn.box(0, 1 / (1 - positive) - 1) - fn.linear(logs)):at(x)
  end
  return term("relative_entropy", {}, x, y)
end

--- The arguments, checked. A number stands for a matrix full of it.
---@param self peas.Divergence
---@return peas.Argument
---@return peas.Argument
local function checked(self, ...)
  local both = { ... }
  if getmetatable(self) ~= Divergence or select("#", ...) ~= 2 then
    arguments.fail("a relative entropy takes two arguments, as in D:at(e1, e2) or D(A, B)")
  end
  for k = 1, 2 do
    if not expression.is(both[k]) then
      both[k] = operand.dense(arithmetic.operand(both[k], self.name))
    end
  end
  for k = 1, 2 do
    local other = type(both[3 - k]) ~= "number" and both[3 - k] or matrix.eye(1)
    both[k] = type(both[k]) == "number" and both[k] * matrix.ones(other.rows, other.cols) or both[k]
  end
  operand.same_shape(both[1], both[2], self.name)
  return both[1], both[2]
end

--- The term D(e1, e2). Either argument may be a matrix.
---@return peas.Problem
function Divergence:at(...)
  local a, b = checked(self, ...)
  if not expression.is(a) and not expression.is(b) then
    arguments.fail("%s: at needs an expression; the value at two matrices is D(A, B)", self.name)
  end
  return make[self.name](a, b)
    or arguments.fail(
      "%s is infinite everywhere: its matrix is negative, or outside the range of the other",
      self.name
    )
end

--- The value at two matrices; math.huge outside the domain.
---@return number
function Divergence:__call(...)
  local A, B = checked(self, ...)
  local quantum = self.name ~= "relative_entropy"
  local Y = expression.variable(
    A.rows,
    A.cols,
    quantum and ((A.complex or B.complex) and "hermitian" or "symmetric") or nil
  )
  local f = make[self.name](arguments.any_finite_matrix(A, "A"), Y)
  return f and (not quantum or is_near(B, B:sym())) and f(B) or math.huge
end
