--- Complex matrices as the real arrays that maps and operators see. An "interleaved" m×n matrix is
--- a real 2m×n one, and a "folded" Hermitian one is Re Z + Im Z. Both keep inner products. Without
--- a field, a matrix is its own array.
local core = require "peas.core"
local operand = require "peas.matrix.operand"
require "peas.matrix"

---@alias peas.Field "interleaved"|"folded"

local arrays = {}

--- The field in which a matrix or an expression has its own array; nothing if it is real.
---@param Z {complex?: boolean, symmetric?: boolean}
---@return peas.Field?
function arrays.field_of(Z)
  return Z.complex and (Z.symmetric and "folded" or "interleaved") or nil
end

--- The array of Z. A folded one is that of its Hermitian part, and is sparse if Z is.
---@param Z peas.AnyData
---@param field? peas.Field
---@return peas.Data
function arrays.of(Z, field)
  if field == "folded" and core.is_sparse(Z) then
    return Z:sym()
  end
  return field and core[field](operand.dense(Z)) or Z
end

--- Whether a finite matrix equals its conjugate transpose exactly, whatever its type.
---@param Z peas.AnyData|number
---@return boolean
function arrays.is_hermitian(Z)
  return type(Z) == "number" or operand.is_adjoint(Z, Z)
end

--- The matrix of an array. With `mark`, it gets the Hermitian type if it is Hermitian.
---@param R? peas.Matrix
---@param field? peas.Field
---@param mark? boolean
---@return (peas.Matrix|peas.Complex)?
function arrays.matrix(R, field, mark)
  if not (R and field) then
    return R
  elseif field == "folded" then
    return core.from_folded(R)
  end
  local Z = core.from_interleaved(R)
  return mark and arrays.is_hermitian(Z) and Z:sym() or Z
end

return arrays
