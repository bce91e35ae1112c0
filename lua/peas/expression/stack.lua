--- Many small expressions as one, with a sparse matrix for each variable. It takes time in
--- proportion to the nonzeros, whatever their maps are made of.
local affine = require "peas.expression.affine"
local blocks = require "peas.matrix.blocks"
local core = require "peas.core"
local expression = require "peas.expression"
local formula = require "peas.expression.formula"
local linear = require "peas.expression.linear"
local stage = require "peas.expression.stage"

--- Maps with more nonzeros than this, which take 16 bytes each, are better left as products.
local MOST_NONZEROS = 1 << 24

--- The linear part whose matrix is S, where the variables stand one after another.
---@param S peas.Sparse
---@param variables peas.Expression[]
---@param offsets table<peas.Expression, integer>
---@return peas.Linear
local function by_variable(S, variables, offsets)
  local sum, done = { size = S.rows }, 0
  local rows, cols, values = S:triplets()
  for _, v in ipairs(variables) do
    local first, leaf = done + 1, affine.state(v).leaf
    while done < S.count and cols[done + 1] <= offsets[v] + leaf.size do
      done = done + 1
    end
    if done >= first then
      local i, j = rows:slice(first, done, 1, 1), cols:slice(first, done, 1, 1) - offsets[v]
      local s, factor =
        stage.sparse(core.sparse(S.rows, leaf.size, i, j, values:slice(first, done, 1, 1)))
      sum[#sum + 1] = { factor = factor, stage = s, source = leaf }
    end
  end
  return sum[2] and linear.wrap(sum) or sum
end

--- The entries of the expressions one after another; nothing if the map has too many nonzeros.
---@param list peas.Expression[]
---@param length? integer of the columns of the result, which is a vector by default
---@return peas.Expression?
return function(list, length)
  local maps, constants, size, variables = {}, {}, 0, affine.variables_of(list)
  local offsets, inputs = expression.offsets(variables)
  for k, e in ipairs(list) do
    local x = affine.state(e)
    constants[#constants + 1] = x.constant
      and { value = x.constant:reshape(x.linear.size, 1), top = size, left = 0 }
    maps[k], size = linear.lower(x.linear, offsets), size + x.linear.size
  end
  local S = core.map_nonzeros(maps, inputs, MOST_NONZEROS)
  return S
    and affine.new {
      rows = length or size,
      cols = size // (length or size),
      variables = variables,
      linear = by_variable(S, variables, offsets),
      constant = constants[1] and blocks.assemble(constants, size, 1, false),
      text = formula.call("block", { affine.state(list[1]).text, formula.atom("...") }),
    }
end
