--- Ways to tell from its structure that the value of an expression is symmetric.
local operand = require "peas.matrix.operand"
local stage = require "peas.expression.stage"

local symmetry = {}

--- Only sums this short are searched for terms that mirror each other, since that compares data.
local MOST_TERMS = 4

--- Whether a = bᴴ for sure. Each is the state of an expression, a matrix or a number.
---@param a peas.Affine|peas.Data|number
---@param b peas.Affine|peas.Data|number
---@return boolean
function symmetry.mirrors(a, b)
  if type(a) == "table" and type(b) == "table" then
    if a.middle and a.middle == b.middle then
      return symmetry.mirrors(a.left, b.right) and symmetry.mirrors(a.right, b.left)
    end
    return a.transpose == b or b.transpose == a or a == b and a.symmetric == true
  elseif type(a) == "userdata" and type(b) == "userdata" then
    return operand.is_adjoint(a, b)
  end
  return a == b
end

--- Whether each block has its transpose in the mirrored place.
---@param placed peas.Block[] with checked operands as values
---@return boolean
function symmetry.of_blocks(placed)
  local at = {}
  for _, block in ipairs(placed) do
    at[block.top << 32 | block.left] = block
  end
  for _, block in ipairs(placed) do
    local mirror = at[block.left << 32 | block.top]
    local fits = mirror and mirror.rows == block.cols and mirror.cols == block.rows
    if not (fits and symmetry.mirrors(block.value, mirror.value)) then
      return false
    end
  end
  return true
end

--- Whether two dense factors, each of which may be absent, are equal.
---@param A? peas.Matrix
---@param B? peas.Matrix
---@return boolean?
local function equal(A, B)
  return A == B or A and B and operand.equal(A, B)
end

--- Whether a term is L X R for a symmetric variable X, with n rows and no reshaping.
---@param term peas.LinearTerm
---@param n integer
---@return boolean
local function is_congruence_term(term, n)
  local s, X = term.stage, term.source.variable
  return X ~= nil
    and X.symmetric
    and s.kind == "product"
    and (stage.is_identity(s) or s.rows == X.rows)
    and (s.left or X).rows == n
end

--- The factors of the terms Rᵀ X Lᵀ minus those of the terms L X R, which `term` is one of.
---@param term peas.LinearTerm
---@param node peas.Linear
---@return number
local function imbalance(term, node)
  local s, total = term.stage, 0
  for _, other in ipairs(node) do
    local t = other.stage
    if other.source == term.source then
      local mirror = symmetry.mirrors(s.left, t.right) and symmetry.mirrors(s.right, t.left)
      local same = equal(s.left, t.left) and equal(s.right, t.right)
      total = total + ((mirror and 1 or 0) - (same and 1 or 0)) * other.factor
    end
  end
  return total
end

--- Recognises sums such as A X Aᵀ and Aᵀ X + X A + Q for a symmetric variable X.
---@param x peas.Affine
---@return boolean
function symmetry.of_products(x)
  local holds = x.rows == x.cols and #x.linear <= MOST_TERMS
  for _, term in ipairs(x.linear) do
    holds = holds and is_congruence_term(term, x.rows)
  end
  for _, term in ipairs(x.linear) do
    holds = holds and imbalance(term, x.linear) == 0
  end
  local constant = holds and x.constant and x.constant:reshape(x.rows, x.cols)
  return holds and (not constant or operand.is_adjoint(constant, constant))
end

return symmetry
