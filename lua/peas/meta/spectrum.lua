---@meta
-- The kernels' part of the C module peas.core.

---@class peas.core
local core = {}

--- The vectors of a matrix, which must stay unchanged while this is in use.
---@class peas.Decomposition
local Decomposition = {}

--- The matrix with the same vectors and other values, of any sign and in any order.
---@param values peas.Matrix k×1
---@param skew? number the signed norm that the skew part is scaled to; 0 by default
---@return peas.Matrix
function Decomposition:rebuild(values, skew) end

--- Takes X apart. "eigen" gives the eigenvalues of X's symmetric part. "singular" gives the
--- singular values, or the eigenvalues if X is exactly symmetric.
---@param X peas.Matrix
---@param kind "eigen"|"singular"
---@param field? "interleaved"|"folded" X, and what is rebuilt, is that array of a complex matrix
---@return peas.Decomposition
---@return peas.Matrix values k×1
---@return number skew the Frobenius norm of the skew part; 0 for "singular"
function core.decompose(X, kind, field) end

--- The number of threads that OpenBLAS may use, after setting it for the whole process.
---@param count? integer
---@return integer
function core.threads(count) end

---@class peas.Info
---@field blas string OpenBLAS's version and build options
---@field kernel string the set of kernels that OpenBLAS chose for this processor
---@field threads integer
---@field processor string

--- What the kernels run on.
---@return peas.Info
function core.info() end

return core
