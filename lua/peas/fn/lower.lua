--- Lowers a function to its C operator.
local arguments = require "peas.arguments"
local core = require "peas.core"

--- The operator for arguments of this shape. It has `value`, `prox`, `grad` and `jacobian`.
---@param f peas.Function
---@param rows integer
---@param cols integer
---@return peas.Operator
return function(f, rows, cols)
  if f.rows and (f.rows ~= rows or f.cols ~= cols) then
    arguments.fail("X must be %dx%d, got a %dx%d matrix", f.rows, f.cols, rows, cols)
  end
  return core.operator(f, rows, cols)
end
