--- Assertions for busted specs. Requiring this module registers them.
local arguments = require "peas.arguments"
local check = require "peas.check"
local luassert = require "luassert"
local matrix = require "peas.matrix"
local printing = require "peas.matrix.printing"
local say = require "say"

local assertions = {}

--- Whether ‖actual − expected‖ ≤ tolerance · max(1, ‖expected‖) in the Frobenius norm.
---@param expected peas.Matrix|peas.Complex|number[][]
---@param actual peas.Matrix|peas.Complex|number[][]
---@param tolerance? number 1e-10 by default
---@return boolean
---@return string report
function assertions.matrix_near(expected, actual, tolerance)
  local A = type(expected) == "table" and matrix.new(expected) or expected
  local B = type(actual) == "table" and matrix.new(actual) or actual
  arguments.any_matrix(A, "matrix_near: expected")
  if not matrix.is_matrix(B) or A.rows ~= B.rows or A.cols ~= B.cols then
    return false, ("expected %s, got %s"):format(arguments.describe(A), arguments.describe(B))
  end
  local allowed = arguments.nonnegative(tolerance or 1e-10, "matrix_near: tolerance")
    * math.max(1, A:norm())
  local distance = (A - B):norm()
  local _, i, j = (A - B):abs():max()
  local report = "the distance is %g, and %g is allowed; at (%d, %d), expected %s, got %s"
  return distance <= allowed and distance < math.huge,
    report:format(distance, allowed, i, j, printing.entry(A, i, j, 17), printing.entry(B, i, j, 17))
end

--- Whether f's value, prox and gradient agree around X, as peas.check tests it.
---@param f peas.Function
---@param X peas.Matrix
---@param options? peas.CheckOptions|number a number is the step
---@return boolean
---@return string report
function assertions.valid_prox(f, X, options)
  return check(f, X, type(options) == "number" and { steps = { options } } or options)
end

say:set("assertion.peas.positive", "Expected this to hold, but: %s")
say:set("assertion.peas.negative", "Expected this to fail, but: %s")
for name, holds in pairs(assertions) do
  luassert:register("assertion", name, function(_, given)
    local passed, report = holds(table.unpack(given, 1, given.n))
    given[1], given.n, given.nofmt = report, 1, { true }
    return passed
  end, "assertion.peas.positive", "assertion.peas.negative")
end

return assertions
