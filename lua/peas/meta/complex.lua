---@meta
-- The complex matrix type of peas.core, and its ways to and from real arrays.

--- A dense complex matrix. It has the methods of a real one, but for those that compare entries.
--- Where those return a matrix of its entries, these return a complex one.
---@class peas.Complex: peas.Matrix
---@field complex true
---@field symmetric boolean of the Hermitian type, which is always exactly Hermitian
---@field [integer] peas.Complex a 1×1 matrix, which acts as a scalar
local Complex = {}

---@param i integer
---@param j? integer a vector needs none
---@return number re
---@return number im
function Complex:get(i, j) end

--- Changes an entry in place, and its mirror image if the matrix is of the Hermitian type.
---@param i integer
---@param j integer
---@param re number|peas.Complex
---@param im? number
---@return peas.Complex self
function Complex:set(i, j, re, im) end

---@return number[][] re
---@return number[][] im
function Complex:totable() end

---@return number re
---@return number? im nothing for the Hermitian type
function Complex:trace() end

---@return number re
---@return number? im nothing for the Hermitian type
function Complex:sum() end

--- The result is real unless f returns a second number.
---@param f fun(re: number, im: number): number, number?
---@return peas.Complex|peas.Matrix
function Complex:map(f) end

---@class peas.core
---@field complex_methods table<string, function> the methods of every complex matrix
local core = {}

--- re + i im, which takes the two matrices over.
---@param re peas.Matrix
---@param im peas.Matrix
---@return peas.Complex
function core.from_parts(re, im) end

--- The parts themselves, not copies.
---@param Z peas.Complex
---@return peas.Matrix re
---@return peas.Matrix im
function core.parts(Z) end

---@param value any
---@return boolean
function core.is_complex(value) end

--- The real 2m×n matrix in which each real part stands above its imaginary part.
---@param Z peas.Complex|peas.Matrix
---@return peas.Matrix
function core.interleaved(Z) end

---@param R peas.Matrix
---@param hermitian? boolean whether to take the Hermitian part
---@return peas.Complex
function core.from_interleaved(R, hermitian) end

--- Re H + Im H, for the Hermitian part H of Z.
---@param Z peas.Complex|peas.Matrix
---@return peas.Matrix
function core.folded(Z) end

---@param R peas.Matrix
---@return peas.Complex
function core.from_folded(R) end
