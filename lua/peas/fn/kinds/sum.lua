--- The sum of `terms` that did not merge. Its C side is c/solve/sum.c, which solves for its prox
--- from the statement that problem/statement.lua describes.
local add = require("peas.fn.addition").sum
local calculus = require "peas.fn.calculus"
local node = require "peas.fn.node"

local kind = node.kind "sum"

function kind.traits(f)
  f.exact, f.unfolds = false, true
  f.has_prox = node.splits(f)
end

function kind.move(f, factor, origin)
  if not f.addends then
    return nil
  end
  local moved = {}
  for i, term in ipairs(f.terms) do
    moved[i] = calculus.move(term, factor, origin)
  end
  return add(moved)
end
