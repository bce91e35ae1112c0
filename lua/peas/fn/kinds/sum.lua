--- The sum of `terms` that did not merge. Its C side is c/solve/sum.c, which solves for its prox.
local add = require "peas.fn.addition"
local calculus = require "peas.fn.calculus"
local expression = require "peas.expression"
local node = require "peas.fn.node"
local statement = require "peas.fn.statement"

local kind = node.kind "sum"

--- What c/bind/prox/build.c asks for.
---@param f table
---@param rows integer
---@param cols integer
---@return peas.Statement
local function describe(f, rows, cols)
  return statement.new(f, f.over or { expression.variable(rows, cols) })
end

function kind.traits(f)
  f.exact, f.unfolds, f.describe = false, true, describe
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
  return (add(moved))
end

function kind.unfold(f, e, take)
  for _, term in ipairs(f.terms) do
    node.unfold(term, e, take)
  end
end
