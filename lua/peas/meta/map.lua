---@meta
-- The linear maps of the C module peas.core, which act on entries taken column by column.

--- A map that C runs in one step. The fields after `cost` belong to the kinds that they name.
---@class peas.Stage
---@field kind "product"|"sparse"|"custom" X ↦ L X R, I ⊗ S ⊗ I, or two Lua functions
---@field inputs integer
---@field outputs integer
---@field cost number the multiplications in one product
---@field rows? integer product: of X
---@field cols? integer product: of X
---@field left? peas.Matrix product: L, or nil for an identity
---@field right? peas.Matrix product: R, or nil for an identity
---@field matrix? peas.Sparse sparse: S
---@field outer? integer sparse: the order of the first identity
---@field inner? integer sparse: the order of the second identity
---@field largest? number sparse: the nonzeros of the largest stage that was folded into this one
---@field forward? function custom
---@field adjoint? function custom
---@field from? peas.Shaped custom: the argument of `forward`
---@field to? peas.Shaped custom: the argument of `adjoint`

--- Adds factor × stage(array `from`) to the array `to`.
---@class peas.Link
---@field stage peas.Stage
---@field factor number
---@field from integer 0 for the input
---@field offset? integer where the stage's entries start in the input, from 0
---@field to integer 0 for the output

--- The links in the order in which they run. None writes to an array that has been read.
---@class peas.MapDescription
---@field outputs integer
---@field arrays integer the number of intermediate arrays
---@field [integer] peas.Link

--- What stands for each entry a of a stage: a, 1 where a ≠ 0, |a| or a².
---@alias peas.View "plain"|"pattern"|"absolute"|"squared"

---@class peas.core
local core = {}

---@param map peas.MapDescription
---@param x peas.Matrix
---@param view? peas.View
---@return peas.Matrix vector
function core.map_apply(map, x, view) end

---@param map peas.MapDescription
---@param inputs integer
---@param y peas.Matrix
---@param view? peas.View
---@return peas.Matrix vector
function core.map_adjoint(map, inputs, y, view) end

--- The matrix of a map.
---@param map peas.MapDescription
---@param inputs integer
---@return peas.Matrix
---@return number cost the multiplications in one product
function core.map_form(map, inputs) end

--- The matrix of a map, in blocks of columns; nothing if it has more than `most` nonzeros.
---@param map peas.MapDescription
---@param widths integer[] of the blocks, which add up to the number of inputs
---@param most integer
---@return peas.Sparse[]?
function core.map_nonzeros(map, widths, most) end

return core
