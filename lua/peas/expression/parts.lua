--- The operations that pick, move and add up the entries of one expression. Each is a sparse stage.
local affine = require "peas.expression.affine"
local arguments = require "peas.arguments"
local core = require "peas.core"
local formula = require "peas.expression.formula"
local operand = require "peas.matrix.operand"
local stage = require "peas.expression.stage"
local structure = require "peas.matrix.structure"

local progression, index = core.progression, operand.index

---@class peas.Expression
local Expression = affine.Expression
local overloads = Expression.__overloads

--- The text name(x, ...), for further arguments that are numbers or matrices.
---@param name string
---@param x peas.Affine
---@param ... number|peas.Data
---@return peas.Formula
local function call(name, x, ...)
  local operands = { x.text, ... }
  for k = 2, #operands do
    operands[k] = formula.atom(operands[k])
  end
  return formula.call(name, operands)
end

--- S times the entries of x, as a matrix of `rows` rows.
---@param x peas.Affine
---@param S peas.Sparse
---@param rows integer
---@param text peas.Formula
---@param symmetric? boolean
---@return peas.Expression
local function mapped(x, S, rows, text, symmetric)
  local result = { rows = rows, cols = S.rows // rows, symmetric = symmetric, text = text }
  return affine.new(affine.image(x, result, stage.sparse(S)))
end

--- The entries of x at a matrix of places, in its shape.
---@param x peas.Affine
---@param places peas.Matrix
---@param text peas.Formula
---@param symmetric? boolean
---@return peas.Expression
local function gathered(x, places, text, symmetric)
  return mapped(x, structure.gather(places, x.linear.size), places.rows, text, symmetric)
end

--- The same entries under another text, in a shape of `rows` rows.
---@param x peas.Affine
---@param rows integer
---@param text peas.Formula
---@return peas.Expression
local function relabelled(x, rows, text)
  local result = affine.with(x, x.constant, text)
  result.rows, result.cols = rows, x.linear.size // rows
  result.symmetric = x.symmetric and rows == x.rows
  return affine.new(result)
end

---@param x peas.Shaped
---@return peas.Matrix
local function diagonal_places(x)
  return progression(math.min(x.rows, x.cols), 1, 1, x.rows + 1, 0)
end

--- The transpose.
---@return peas.Expression
function Expression:t()
  local x = affine.state(self)
  local text = formula.transposed(x.text)
  local result = (x.symmetric or x.rows == 1 or x.cols == 1) and relabelled(x, x.cols, text)
    or gathered(x, progression(x.cols, x.rows, 1, x.rows, 1), text)
  affine.state(result).transpose = x
  return result
end

--- (e + eᵀ)/2.
---@return peas.Expression
function Expression:sym()
  local x = operand.square(affine.state(self), "sym")
  if x.symmetric then
    return self
  end
  local transposition = structure.gather(progression(x.rows, x.rows, 1, x.rows, 1), x.linear.size)
  local S = core.sparse_add(0.5, structure.identity(x.linear.size), 0.5, transposition)
  return mapped(x, S, x.rows, call("sym", x), true)
end

--- The same entries, taken column by column, in another shape.
---@param rows integer
---@param cols integer
---@return peas.Expression
function Expression:reshape(rows, cols)
  local x = affine.state(self)
  rows = index(rows, "reshape: rows", operand.MAX_ENTRIES)
  cols = index(cols, "reshape: cols", operand.MAX_ENTRIES)
  if rows * cols ~= x.linear.size then
    arguments.fail("cannot reshape a %s matrix to %dx%d", operand.shape(x), rows, cols)
  end
  return relabelled(x, rows, call("reshape", x, rows, cols))
end

--- The diagonal, as a vector.
---@return peas.Expression
function Expression:diagonal()
  local x = affine.state(self)
  return gathered(x, diagonal_places(x), call("diag", x))
end

---@return peas.Expression
function Expression:trace()
  local x = operand.square(affine.state(self), "trace")
  local S = core.sparse(1, x.linear.size, core.ones(x.rows, 1), diagonal_places(x), 1)
  return mapped(x, S, 1, call("trace", x))
end

--- The sum of all entries.
---@return peas.Expression
function Expression:sum(...)
  local x = affine.state(self)
  if ... ~= nil then
    arguments.fail(
      "sum takes no axis; to add up each row or each column, multiply by a vector of ones"
    )
  end
  return mapped(x, core.sparse(core.ones(1, x.linear.size)), 1, call("sum", x))
end

--- One entry.
---@param i integer
---@param j? integer a vector needs none
---@return peas.Expression
function Expression:get(i, j)
  local x = affine.state(self)
  if j == nil and (x.rows == 1 or x.cols == 1) then
    return gathered(x, core.new { index(i, "get: the entry", x.linear.size) }, call("get", x, i))
  end
  local place = index(i, "get: the row", x.rows)
    + (index(j, "get: the column", x.cols) - 1) * x.rows
  return gathered(x, core.new { place }, call("get", x, i, j))
end

--- Rows i1 to i2 of columns j1 to j2.
---@param i1 integer
---@param i2 integer
---@param j1 integer
---@param j2 integer
---@return peas.Expression
function Expression:slice(i1, i2, j1, j2)
  local x = affine.state(self)
  local block = operand.slice(x, i1, i2, j1, j2)
  local places = structure.window(block, block.top, block.left, x.rows)
  local symmetric = x.symmetric and i1 == j1 and i2 == j2
  return gathered(x, places, call("slice", x, i1, i2, j1, j2), symmetric)
end

--- The entries at two lists of indices, which may repeat.
---@param rows integer[]
---@param cols integer[]
---@return peas.Expression
function Expression:select(rows, cols)
  local x = affine.state(self)
  local i = operand.indices(rows, "select: rows", x.rows)
  local j = operand.indices(cols, "select: cols", x.cols)
  operand.size(#i, #j)
  local symmetric = x.symmetric and operand.equal(i, j)
  return gathered(x, structure.crossings(i, j, x.rows), call("select", x, i, j), symmetric)
end

--- Later minus earlier neighbour, down the rows (1, the default) or along the columns (2).
---@param axis? 1|2
---@return peas.Expression
function Expression:diff(axis)
  local x = affine.state(self)
  local result = affine.state(structure.diff(self, axis))
  return relabelled(result, result.rows, call("diff", x, axis))
end

--- The vector of the entries where the mask is nonzero, column by column.
---@param mask peas.Data
---@return peas.Expression
function Expression:entries(mask)
  local x = affine.state(self)
  local places = structure.mask(x, mask):reshape(x.linear.size, 1):triplets()
  return gathered(x, places, call("entries", x, mask))
end

--- `partial_trace` traces out some systems of a product space whose dimensions are `dims`, and
--- `partial_transpose` transposes them.
for _, name in ipairs { "partial_trace", "partial_transpose" } do
  Expression[name] = function(e, dims, systems)
    local x = affine.state(e)
    local S, order = structure[name](dims, systems, x)
    return mapped(x, S, order, call(name, x), x.symmetric)
  end
end

function overloads.diag(e)
  local x = affine.state(e)
  local n = operand.length(x, "diag")
  local S = structure.scatter(diagonal_places { rows = n, cols = n }, operand.size(n, n))
  return mapped(x, S, n, call("diag", x), true)
end

for _, name in ipairs { "hankel", "toeplitz" } do
  overloads[name] = function(e, rows)
    local x = affine.state(e)
    local places = structure[name](x, rows)
    return gathered(x, places, call(name, x, rows), places.rows == places.cols)
  end
end
