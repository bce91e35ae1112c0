--- The operations that put several matrices together: measure, combine, block and kron.
local affine = require "peas.expression.affine"
local arithmetic = require "peas.expression.arithmetic"
local blocks = require "peas.matrix.blocks"
local core = require "peas.core"
local formula = require "peas.expression.formula"
local linear = require "peas.expression.linear"
local operand = require "peas.matrix.operand"
local stage = require "peas.expression.stage"
local structure = require "peas.matrix.structure"
local symmetry = require "peas.expression.symmetry"

---@class peas.Expression
local Expression = affine.Expression

--- The matrix whose column k holds the entries of list[k], in the type that is faster. Where some
--- are sparse, a dense stack is allowed at most twice the memory of a sparse one.
---@param list peas.Data[]
---@param operation string
---@return peas.Data
local function stack(list, operation)
  local count, any_sparse = 0, false
  for k, A in ipairs(list) do
    count = count + operand.count(operand.any_finite(A, ("%s: item %d"):format(operation, k)))
    any_sparse = any_sparse or core.is_sparse(A)
  end
  local size = 1.0 * #list * list[1].rows * list[1].cols
  return blocks.stack(list, stage.is_mostly_zero(count, size) or any_sparse and 4 * count < size)
end

---@param operation string
---@param x peas.Affine
---@param list peas.Data[]
---@return peas.Formula
local function text_of(operation, x, list)
  local matrices = ("{%d of %s}"):format(#list, operand.shape(list[1]))
  return formula.call(operation, { x.text, formula.atom(matrices) })
end

--- The vector of the inner products ⟨Aᵢ, e⟩.
---@param list peas.Data[]
---@return peas.Expression
function Expression:measure(list)
  local x = affine.state(self)
  operand.same_shape(x, blocks.alike(list, "measure")[1], "measure")
  local result = { rows = #list, cols = 1, text = text_of("measure", x, list) }
  local A, vector = stack(list, "measure"):t(), { rows = x.linear.size, cols = 1 }
  return affine.new(affine.image(x, result, stage.times(A, vector, true)))
end

--- Σ yᵢ Aᵢ, for this vector y.
---@param list peas.Data[]
---@return peas.Expression
function Expression:combine(list)
  local x, symmetric = affine.state(self), true
  for _, A in ipairs(blocks.combined_by(x, list)) do
    symmetric = symmetric and symmetry.mirrors(A, A)
  end
  local text = text_of("combine", x, list)
  local result = { rows = list[1].rows, cols = list[1].cols, symmetric = symmetric, text = text }
  local A, vector = stack(list, "combine"), { rows = #list, cols = 1 }
  return affine.new(affine.image(x, result, stage.times(A, vector, true)))
end

function Expression.__overloads.kron(a, b)
  local x, A, texts = arithmetic.factors(a, b, "kron")
  local S = structure.kron_with(core.sparse(operand.data(A, "kron: a factor")), x, affine.is(a))
  local result = {
    rows = A.rows * x.rows,
    cols = A.cols * x.cols,
    symmetric = x.symmetric and symmetry.mirrors(A, A),
    text = formula.call("kron", texts),
  }
  return affine.new(affine.image(x, result, stage.sparse(S)))
end

function Expression.__overloads.block(placed, rows, cols)
  local size, constants, texts = operand.size(rows, cols), {}, {}
  local result = { rows = rows, cols = cols, variables = {}, linear = { size = size } }
  for k, block in ipairs(placed) do
    block.value, texts[k] = arithmetic.operand(block.value, "block")
    local x = block.value
    if type(x) == "table" then
      local S = structure.scatter(structure.window(x, block.top, block.left, rows), size)
      result.linear = linear.add(result.linear, linear.transform(x.linear, stage.sparse(S)), 1)
      result.variables = affine.union(result.variables, x.variables)
      block = { value = x.constant or 0, top = block.top, left = block.left }
    end
    constants[#constants + 1] = block.value ~= 0 and block or nil
  end
  result.constant = #constants > 0 and blocks.assemble(constants, rows, cols, false) or nil
  result.symmetric = rows == cols and symmetry.of_blocks(placed)
  result.text = formula.call("block", texts)
  return affine.new(result)
end
