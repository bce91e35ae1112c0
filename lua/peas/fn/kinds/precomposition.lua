--- inner(expression), where the expression is affine in the one variable `argument`, which stands
--- for X. Without an argument, it is a term of a problem with several variables, and is only
--- unfolded. It has a prox if its map is a tight frame, whose bound is then in `frame`. `source` is
--- the problem's term that it stands for.
local calculus = require "peas.fn.calculus"
local expression = require "peas.expression"
local node = require "peas.fn.node"

local kind = node.kind "precomposition"

kind.reshapes = true

function kind.describe(f)
  local e = expression.unrestricted(f.expression)
  local constant = e.constant
  return {
    g = constant and calculus.move(f.inner, 1, -constant) or f.inner,
    map = expression.lower(e, { [e.unknowns[1]] = 0 }),
    rows = e.rows,
    cols = e.cols,
    frame = f.frame or 0,
  }
end

function kind.traits(f)
  node.lacks_invariance(f)
  f.rows, f.cols = f.argument and f.argument.rows, f.argument and f.argument.cols
  f.has_prox = f.has_prox and f.frame ~= nil
  f.homogeneous = f.homogeneous and not f.expression.constant
  f.symmetric, f.unfolds = false, true
end

function kind.scale(f, c)
  return node.changed(f, { inner = calculus.scale(f.inner, c) })
end

function kind.unfold(f, e, take)
  local same = not f.argument or f.argument == e
  e = same and f.expression or expression.substitute(f.expression, f.argument, e)
  node.unfold(f.inner, e, function(g, argument, source)
    take(g, argument, f.source or source)
  end)
end
