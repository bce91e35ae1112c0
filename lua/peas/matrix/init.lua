--- Dense, sparse and complex matrices. The signatures of the methods that are written in C are in
--- meta/matrix.lua and meta/sparse.lua.
local arguments = require "peas.arguments"
local complex = require "peas.matrix.complex"
local core = require "peas.startup"
local operations = require "peas.matrix.operations"

local matrix = {
  complex = complex.new,
  new = core.new,
  zeros = core.zeros,
  ones = core.ones,
  eye = core.eye,
  diag = core.diag,
  rand = core.rand,
  randn = core.randn,
  is_matrix = arguments.is_dense,
  sparse = core.sparse,
  is_sparse = core.is_sparse,
  block = operations.block,
  kron = operations.kron,
  hankel = operations.hankel,
  toeplitz = operations.toeplitz,
}

--- Reads a matrix from delimited text, a Matrix Market file or a NumPy `.npy` file.
---@param path string
---@param options? peas.ReadOptions
---@return peas.Matrix|peas.Sparse|peas.Complex
---@return peas.Names? names of a sparse matrix, which cannot hold them
function matrix.read(path, options)
  return require("peas.io").read(path, options)
end

function core.matrix_methods:write(path, options)
  return require("peas.io").write(self, path, options)
end
core.complex_methods.write = core.matrix_methods.write

getmetatable(core.eye(1)).__tostring = require("peas.matrix.printing").matrix

return matrix
