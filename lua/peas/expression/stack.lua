--- Many small expressions as one, with a sparse matrix for each variable. It takes time in
--- proportion to the nonzeros, whatever their maps are made of.
local affine = require "peas.expression.affine"
local core = require "peas.core"
local expression = require "peas.expression"
local formula = require "peas.expression.formula"
local linear = require "peas.expression.linear"
local stage = require "peas.expression.stage"

--- A larger expression has enough work of its own, and its map may beat a sparse one.
local MOST_ENTRIES, MOST_NONZEROS = 32, 4096

--- A small expression with its map multiplied out.
---@class peas.Layer
---@field rows integer
---@field cols integer
---@field unknowns peas.Expression[]
---@field [integer] peas.Sparse the matrix on each of them
---@field constant? peas.Matrix a vector
---@field multiple_of? peas.Expression the variable v, if the linear part is c v

local stack = {}

--- e as a layer of a stack, unless it is large or has a map written in Lua.
---@param e peas.Expression
---@return peas.Layer?
function stack.layer(e)
  local x, sizes = affine.state(e), {}
  if x.linear.size > MOST_ENTRIES then
    return nil
  end
  local offsets = expression.offsets(x.variables)
  local map = linear.lower(x.linear, offsets)
  for _, link in ipairs(map) do
    if link.stage.kind == "custom" then
      return nil
    end
  end
  for k, v in ipairs(x.variables) do
    sizes[k] = v.rows * v.cols
  end
  local layer = core.map_nonzeros(map, sizes, MOST_NONZEROS)
  if layer then
    layer.rows, layer.cols, layer.unknowns = x.rows, x.cols, x.variables
    layer.constant = x.constant
      and (x.cols == 1 and x.constant or x.constant:reshape(map.outputs, 1))
    layer.multiple_of = expression.identity_of(e)
  end
  return layer
end

--- The entries of the layers one after another.
---@param layers peas.Layer[]
---@param factors number[] one for each layer
---@param length? integer of the columns of the result, which is a vector by default
---@return peas.Expression
function stack.join(layers, factors, length)
  local variables, pieces_of, constants, size = affine.unknowns_of(layers), {}, {}, 0
  for _, v in ipairs(variables) do
    pieces_of[v] = { count = 0 }
  end
  for i, layer in ipairs(layers) do
    local factor, constant = factors[i], layer.constant
    for k = 1, #layer do
      local pieces = pieces_of[layer.unknowns[k]]
      pieces[#pieces + 1] = { factor == 1 and layer[k] or factor * layer[k], size, 0 }
      pieces.count = pieces.count + layer[k].count
    end
    constants[#constants + 1] = constant
      and { factor == 1 and constant or factor * constant, size, 0 }
    size = size + layer.rows * layer.cols
  end
  local sum = { size = size }
  for _, v in ipairs(variables) do
    local leaf, pieces = affine.state(v).leaf, pieces_of[v]
    local s, factor = stage.sparse(core.assemble_sparse(size, leaf.size, pieces, pieces.count))
    sum[#sum + 1] = factor ~= 0 and { factor = factor, stage = s, source = leaf } or nil
  end
  return affine.new {
    rows = length or size,
    cols = size // (length or size),
    variables = variables,
    linear = sum[2] and linear.wrap(sum) or sum,
    constant = core.assemble_dense(size, 1, constants),
    text = formula.call("block", { formula.atom "..." }),
  }
end

return stack
