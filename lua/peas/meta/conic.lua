---@meta
-- The conic form of the C module peas.core.

--- Rows that lie in one cone. Those of a semidefinite matrix are the columns of its lower triangle,
--- times √2 off the diagonal.
---@class peas.ConicBlock
---@field kind "zero"|"nonnegative"|"second_order"|"semidefinite"
---@field order integer of the matrix, or else the number of rows

---@class peas.core
local core = {}

--- The program min cᵀv + constant over G v + h in some cones; nothing if a term has no such form.
---@param statement peas.Statement
---@return peas.Sparse? data [G h; cᵀ constant]
---@return peas.ConicBlock[]? cones in the order of the rows
function core.conic_form(statement) end

return core
