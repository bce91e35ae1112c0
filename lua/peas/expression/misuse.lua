--- What other modelling languages allow and an affine expression does not. Each attempt gets an
--- error that says what to write instead.
local affine = require "peas.expression.affine"
local arguments = require "peas.arguments"

local misuse = {}

--- Lua turns the result of a comparison into a boolean, so a comparison cannot make a constraint.
function misuse.compare()
  arguments.fail(
    "a comparison is not a constraint: write a <= b as a:leq(b) or b:geq(a), with an expression"
      .. " before the colon, and a bound on a function as f:at(e):leq(t)"
  )
end

local Expression = affine.Expression

Expression.__lt, Expression.__le = misuse.compare, misuse.compare

function Expression.__pow()
  arguments.fail("a power is not affine; the sum of squares is fn.frobenius_sq():at(e)")
end

for method, term in pairs {
  abs = "fn.l1():at(e)",
  norm = "fn.l2():at(e)",
  max = "fn.sum_largest(1):at(e)",
  min = "fn.sum_largest(1):at(-e)",
  map = "fn.scalar { ... }:at(e)",
  logdet = "fn.neg_logdet():at(e)",
  eigenvalues = "fn.of_eigenvalues(g):at(e)",
  singular_values = "fn.of_singular_values(g):at(e)",
} do
  Expression[method] = function()
    local format = "e:%s() is not affine; write a term such as %s, or solve and use run:at(e):%s()"
    arguments.fail(format, method, term, method)
  end
end

return misuse
