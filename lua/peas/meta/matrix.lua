---@meta
-- The matrix type of the C module peas.core, and the ways to make one.

--- A dense matrix of doubles, indexed from 1. A vector has one row or one column; it also takes
--- `v[i]`, `#v` and `ipairs`. In `+`, `-` and `/` a number stands for a matrix full of it, and
--- `*` of two matrices is their product.
---@class peas.Matrix: peas.Structured
---@field rows integer
---@field cols integer
---@field symmetric boolean of the symmetric type, which is always exactly symmetric
---@field complex boolean
---@field names? {rows?: string[], cols?: string[]} the only field that can be assigned
---@field [integer] number
---@operator add(peas.Matrix|number): peas.Matrix
---@operator sub(peas.Matrix|number): peas.Matrix
---@operator mul(peas.Matrix|number): peas.Matrix
---@operator div(number): peas.Matrix
---@operator add(peas.Expression): peas.Expression
---@operator sub(peas.Expression): peas.Expression
---@operator mul(peas.Expression): peas.Expression
---@operator unm: peas.Matrix
---@operator len: integer
local Matrix = {}

---@param i integer
---@param j? integer a vector needs none
---@return number
function Matrix:get(i, j) end

--- Changes an entry in place, and its mirror image if the matrix is of the symmetric type.
---@param i integer
---@param j integer
---@param value number
---@return peas.Matrix self
function Matrix:set(i, j, value) end

--- Changes the entries in these rows and columns in place, as `set` does.
---@param rows integer[]
---@param cols integer[]
---@param block peas.Matrix #rows × #cols
---@return peas.Matrix self
function Matrix:assign(rows, cols, block) end

---@return number[][] rows
function Matrix:totable() end

--- A copy of the same type, with the same names.
---@return peas.Matrix
function Matrix:copy() end

--- A copy of the general type.
---@return peas.Matrix
function Matrix:general() end

--- The transpose.
---@return peas.Matrix
function Matrix:t() end

--- The conjugate transpose.
---@return peas.Matrix
function Matrix:h() end

---@return peas.Matrix
function Matrix:conj() end

---@return peas.Matrix
function Matrix:real() end

---@return peas.Matrix
function Matrix:imag() end

--- (X + Xᴴ)/2, of the symmetric type.
---@return peas.Matrix
function Matrix:sym() end

--- The same entries, taken column by column, in another shape.
---@param rows integer
---@param cols integer
---@return peas.Matrix
function Matrix:reshape(rows, cols) end

--- A copy of rows i1 to i2 and columns j1 to j2.
---@param i1 integer
---@param i2 integer
---@param j1 integer
---@param j2 integer
---@return peas.Matrix
function Matrix:slice(i1, i2, j1, j2) end

--- A copy of these rows and columns, in this order.
---@param rows integer[]
---@param cols integer[]
---@return peas.Matrix
function Matrix:select(rows, cols) end

---@return peas.Matrix column
function Matrix:diagonal() end

--- The entrywise product.
---@param Y peas.Matrix|number
---@return peas.Matrix
---@overload fun(self: peas.Matrix, S: peas.Sparse): peas.Sparse
---@overload fun(self: peas.Matrix, e: peas.Expression): peas.Expression
function Matrix:hadamard(Y) end

--- The entrywise quotient.
---@param Y peas.Matrix|number
---@return peas.Matrix
function Matrix:quotient(Y) end

--- The entrywise maximum.
---@param Y peas.Matrix|number
---@return peas.Matrix
function Matrix:at_least(Y) end

--- The entrywise minimum.
---@param Y peas.Matrix|number
---@return peas.Matrix
function Matrix:at_most(Y) end

--- 1 where X > Y, and 0 elsewhere.
---@param Y peas.Matrix|number
---@return peas.Matrix
function Matrix:greater(Y) end

--- Y where X is NaN, and X elsewhere.
---@param Y peas.Matrix|number
---@return peas.Matrix
function Matrix:fill_missing(Y) end

---@return peas.Matrix
function Matrix:abs() end

--- f of each entry.
---@param f fun(entry: number): number
---@return peas.Matrix
function Matrix:map(f) end

--- The Frobenius norm.
---@return number
function Matrix:norm() end

---@return number
function Matrix:sum() end

--- Σ Xᵢⱼ Yᵢⱼ.
---@param Y peas.Matrix|peas.Sparse
---@return number
---@overload fun(self: peas.Matrix, e: peas.Expression): peas.Expression
function Matrix:dot(Y) end

---@return number
function Matrix:trace() end

--- The largest entry, or the first NaN, and its place.
---@return number
---@return integer i
---@return integer j
function Matrix:max() end

--- The smallest entry, or the first NaN, and its place.
---@return number
---@return integer i
---@return integer j
function Matrix:min() end

--- Whether no entry is NaN or infinite.
---@return boolean
function Matrix:is_finite() end

--- X = V diag(values) Vᵀ, for an X that is symmetric up to rounding.
---@return peas.Matrix values an ascending column
---@return peas.Matrix V
function Matrix:eigh() end

--- The values of `eigh` alone.
---@return peas.Matrix
function Matrix:eigenvalues() end

--- X = U diag(s) Vᵀ, where U and V have min(rows, cols) columns.
---@return peas.Matrix U
---@return peas.Matrix s a descending column
---@return peas.Matrix V
function Matrix:svd() end

--- The values of `svd` alone.
---@return peas.Matrix
function Matrix:singular_values() end

--- The lower triangular L with X = L Lᵀ. X must be positive definite.
---@return peas.Matrix
function Matrix:chol() end

--- log det X for a symmetric X, or nil unless X is positive definite.
---@return number?
function Matrix:logdet() end

--- The Y with X Y = B. X must be square, and regular to working precision.
---@param B peas.Matrix
---@return peas.Matrix
function Matrix:solve(B) end

--- Writes the matrix in the format that the path's ending names. lua/peas/matrix.lua defines it.
---@param path string
---@param options? peas.WriteOptions
function Matrix:write(path, options) end

---@class peas.core
---@field matrix_methods table<string, function> the methods of every matrix
local core = {}

--- A matrix from a list of rows, or a column from a list of numbers.
---@param rows number[][]|number[]
---@return peas.Matrix
function core.new(rows) end

---@param rows integer
---@param cols? integer `rows` by default
---@return peas.Matrix
function core.zeros(rows, cols) end

---@param rows integer
---@param cols? integer `rows` by default
---@return peas.Matrix
function core.ones(rows, cols) end

--- The identity, of the symmetric type.
---@param n integer
---@return peas.Matrix
function core.eye(n) end

--- The matrix with this diagonal, of the symmetric type.
---@param entries number[]|peas.Matrix a list or a vector
---@return peas.Matrix
---@overload fun(e: peas.Expression): peas.Expression
function core.diag(entries) end

--- Entries that are uniform between 0 and 1.
---@param rows integer
---@param cols? integer `rows` by default
---@param seed? integer by default drawn from math.random
---@return peas.Matrix
function core.rand(rows, cols, seed) end

--- Standard normal entries.
---@param rows integer
---@param cols? integer `rows` by default
---@param seed? integer by default drawn from math.random
---@return peas.Matrix
function core.randn(rows, cols, seed) end

---@param value any
---@return boolean
function core.is_matrix(value) end

--- Gives X the symmetric type in place, if it is exactly symmetric.
---@param X peas.Matrix
---@return peas.Matrix X
function core.mark_symmetric(X) end

return core
