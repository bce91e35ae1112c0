--- Decompose once. Every method keeps the eigenvectors or singular vectors of its start when the
--- function is spectral, so it can run on the spectrum and rebuild the matrix at the end.
local arguments = require "peas.arguments"
local arrays = require "peas.matrix.arrays"
local core = require "peas.core"
local matrix = require "peas.matrix"
local node = require "peas.fn.node"
local operand = require "peas.matrix.operand"

---@class peas.Spectrum
---@field matrix peas.Matrix|peas.Complex
---@field array peas.Matrix that of the matrix
---@field field? peas.Field
---@field kind "eigenvalues"|"singular_values"
---@field coordinates peas.Matrix the spectrum, then the norm of the skew part if there is one
---@field skew boolean whether there is one
---@field private decomposition peas.Decomposition
local Spectrum = { __name = "peas.Spectrum" }
Spectrum.__index = Spectrum

local spectrum = {}

--- X must not change while the result is in use.
---@param X peas.Matrix
---@param kind "eigenvalues"|"singular_values"
---@param field? peas.Field in which X is an array
---@return peas.Spectrum
local function new(X, kind, field)
  local decomposition, values, skew =
    core.decompose(X, kind == "eigenvalues" and "eigen" or "singular", field)
  if skew > 0 then
    local padded = matrix.zeros(#values + 1, 1):set(#values + 1, 1, skew)
    for i = 1, #values do
      padded:set(i, 1, values[i])
    end
    values = padded
  end
  return setmetatable({
    array = X,
    field = field,
    kind = kind,
    coordinates = values,
    skew = skew > 0,
    decomposition = decomposition,
  }, Spectrum)
end

--- A start that is decomposed already, for many solves from it.
---@param X peas.Matrix
---@param kind "eigenvalues"|"singular_values"
---@return peas.Spectrum
function spectrum.decompose(X, kind)
  arguments.one_of { "eigenvalues", "singular_values" }(kind, "decompose: kind")
  arguments.any_finite_matrix(X, "decompose: X")
  arguments.shaped(X, "decompose: X", X.rows, kind == "eigenvalues" and X.rows or X.cols)
  local field = arrays.field_of(X)
  X = X:copy()
  local self = new(arrays.of(X, field), field == "folded" and "eigenvalues" or kind, field)
  self.matrix = X
  return self
end

---@param value any
---@return boolean
function spectrum.is(value)
  return getmetatable(value) == Spectrum
end

--- The kind of spectrum on which f can be minimised from X, if there is one and it saves work.
---@param f peas.Function
---@param X peas.Matrix
---@return "eigenvalues"|"singular_values"|nil
local function kind_for(f, X)
  if f.family == "mixed" then
    return X.rows == X.cols and core.mark_symmetric(X:copy()).symmetric and "eigenvalues" or nil
  end
  return f.family ~= "radial" and f.family or nil
end

--- The spectrum on which to run from X, if there is one: the given one if it is of the right kind.
---@param f peas.Function
---@param X peas.Matrix
---@param given? peas.Spectrum of the start, from which X may differ
---@param exposed any whether the user's code runs meanwhile, and so could change X
---@return peas.Spectrum?
function spectrum.find(f, X, given, exposed)
  local kind = kind_for(f, X)
  if given and given.kind == kind and given.field == f.layout and operand.equal(given.array, X) then
    return given
  end
  return kind and new(exposed and X:copy() or X, kind, f.layout)
end

--- f as a function of the coordinates.
---@param f peas.Function
---@return peas.Function
function Spectrum:reduce(f)
  return node.reduce(f, self.skew)
end

--- The matrix that has these coordinates.
---@param coordinates peas.Matrix
---@return peas.Matrix
function Spectrum:rebuild(coordinates)
  if not self.skew then
    return self.decomposition:rebuild(coordinates)
  end
  local count = #coordinates - 1
  return self.decomposition:rebuild(coordinates:slice(1, count, 1, 1), coordinates[count + 1])
end

return spectrum
