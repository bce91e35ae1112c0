---@meta
-- The sparse matrix type of the C module peas.core, and the kernels under its operators.

--- An immutable matrix that stores triplets, sorted by column and then by row.
---@class peas.Sparse: peas.Structured
---@field rows integer
---@field cols integer
---@field count integer the stored entries, which may include zeros
---@field hadamard fun(self: peas.Sparse, Y: peas.Operand): peas.Sparse|peas.Expression
---@field dot fun(self: peas.Sparse, Y: peas.Data|peas.Expression): number|peas.Expression
---@operator add(peas.Sparse): peas.Sparse
---@operator add(peas.Matrix|number): peas.Matrix
---@operator sub(peas.Sparse): peas.Sparse
---@operator sub(peas.Matrix|number): peas.Matrix
---@operator mul(peas.Sparse|number): peas.Sparse
---@operator mul(peas.Matrix): peas.Matrix
---@operator mul(peas.Expression): peas.Expression
---@operator div(number): peas.Sparse
---@operator unm: peas.Sparse
local Sparse = {}

---@param i integer
---@param j integer
---@return number
function Sparse:get(i, j) end

--- The transpose.
---@return peas.Sparse
function Sparse:t() end

--- The same entries, taken column by column, in another shape.
---@param rows integer
---@param cols integer
---@return peas.Sparse
function Sparse:reshape(rows, cols) end

---@return peas.Matrix
function Sparse:dense() end

--- The stored values as a vector, or an empty list if there are none.
---@return peas.Matrix
function Sparse:values() end

--- The stored entries as three vectors, or three empty lists if there are none.
---@return peas.Matrix rows
---@return peas.Matrix cols
---@return peas.Matrix values
function Sparse:triplets() end

---@class peas.core
local core = { sparse_methods = Sparse }

--- The m×n matrix with values[k] at (rows[k], cols[k]). Entries at one place add up, and zeros are
--- kept. `sparse(X)` holds the nonzero entries of a matrix.
---@param m integer
---@param n integer
---@param rows integer[]|peas.Matrix
---@param cols integer[]|peas.Matrix
---@param values number[]|peas.Matrix|number
---@return peas.Sparse
---@overload fun(X: peas.Data): peas.Sparse
function core.sparse(m, n, rows, cols, values) end

---@param value any
---@return boolean
function core.is_sparse(value) end

---@param X peas.Matrix
---@return integer
function core.count_nonzeros(X) end

--- α A + β B, with an entry wherever either has one.
---@param alpha number
---@param A peas.Sparse
---@param beta number
---@param B peas.Sparse
---@return peas.Sparse
function core.sparse_add(alpha, A, beta, B) end

--- A B, of which at least one is sparse. The result is sparse if both are.
---@param A peas.Data
---@param B peas.Data
---@return peas.Data
function core.sparse_product(A, B) end

--- The multiplications in A B, which bound the number of its entries.
---@param A peas.Sparse
---@param B peas.Sparse
---@return number
function core.sparse_work(A, B) end

--- R with Rᵀ R = Q. It is false if Q, at a unit diagonal, has an eigenvalue below −tolerance, and
--- nil if there is no sparse factor.
---@param Q peas.Sparse symmetric
---@param tolerance number
---@return peas.Sparse|false|nil
function core.sparse_root(Q, tolerance) end

--- The entrywise product, at the places where both store an entry.
---@param A peas.Sparse
---@param B peas.Data
---@return peas.Sparse
function core.sparse_hadamard(A, B) end

--- A matrix, and the numbers of rows above it and of columns before it.
---@alias peas.Piece [peas.Data, integer, integer]

--- A matrix that is zero outside its pieces, which do not overlap.
---@param rows integer
---@param cols integer
---@param pieces peas.Piece[]
---@return peas.Matrix
function core.assemble_dense(rows, cols, pieces) end

---@param rows integer
---@param cols integer
---@param pieces peas.Piece[] all sparse
---@param count integer their entries
---@return peas.Sparse
function core.assemble_sparse(rows, cols, pieces, count) end

--- The matrix with the entries first + i down + j across, for i and j from 0.
---@param rows integer
---@param cols integer
---@param first number
---@param down number
---@param across number
---@return peas.Matrix
function core.progression(rows, cols, first, down, across) end

return core
