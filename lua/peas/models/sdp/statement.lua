--- States a semidefinite program by its dual: max ⟨F₀, Y⟩ over ⟨Fᵢ, Y⟩ = cᵢ and Y ⪰ 0. The m
--- equations are one term, so Newton's system has m unknowns, and x is that term's multiplier.
local components = require "peas.models.sdp.components"
local expression = require "peas.expression"
local fn = require "peas.fn"
local matrix = require "peas.matrix"
local merged = require "peas.merged"

---@class peas.StatedProgram
---@field program peas.Program
---@field pieces peas.Piece[]
---@field layout string
---@field variables peas.Expression[] Y, by piece
---@field equations peas.Problem
---@field f peas.Problem

local statement = {}

--- The sum of a part of a list, by halves, which keeps a sum of many blocks fast.
---@generic T
---@param list T[]
---@param first integer
---@param last integer
---@return T
local function total(list, first, last)
  local middle = (first + last) // 2
  return first == last and list[first] or total(list, first, middle) + total(list, middle + 1, last)
end

---@param program peas.Program
---@param earlier? peas.StatedProgram with the same blocks; its variables are used if they fit
---@return peas.StatedProgram
function statement.new(program, earlier)
  local terms, measurements, psd = {}, {}, fn.psd()
  local pieces, layout = components(program)
  local variables = merged(earlier and earlier.layout == layout and earlier.variables or {})
  for k, cone in ipairs(pieces) do
    local rows, cols = cone.cost.rows, cone.cost.cols
    local Y = variables[k]
      or expression.variable(rows, cols, { symmetric = cols > 1, name = "Y" .. k })
    local set, cost = cols > 1 and psd or fn.nonnegative(), (-cone.cost):dense()
    local g = cone.cost.count > 0 and set + fn.linear(cols > 1 and cost:sym() or cost) or set
    variables[k], terms[k], measurements[k] = Y, g:at(Y), cone.map * Y:reshape(rows * cols, 1)
  end
  local equations = total(measurements, 1, #measurements):equals(program.c)
  return {
    program = program,
    pieces = pieces,
    layout = layout,
    variables = variables,
    equations = equations,
    f = total(terms, 1, #terms) + equations,
  }
end

--- A point of the solver, as a list by cone.
---@param stated peas.StatedProgram
---@param point peas.Point
---@return peas.Matrix[]
function statement.parts(stated, point)
  local parts = {}
  for k, Y in ipairs(stated.variables) do
    local piece, part = stated.pieces[k], type(point) == "table" and point[Y] or point
    if piece.rows then
      local n = stated.program.cones[piece.cone].cost.rows
      local whole = parts[piece.cone] or matrix.zeros(n, n)
      whole:assign(piece.rows, piece.rows, part.cols > 1 and part or matrix.diag(part))
      part = whole
    end
    parts[piece.cone] = part
  end
  return parts
end

--- The start that an earlier solve offers: itself, or its Y if the blocks now split otherwise.
---@param stated peas.StatedProgram
---@param earlier peas.StatedProgram
---@param run peas.Run
---@return peas.Run|peas.Point
function statement.start(stated, earlier, run)
  if stated.layout == earlier.layout then
    return run
  end
  local parts, start = statement.parts(earlier, run.x), {}
  for k, Y in ipairs(stated.variables) do
    local rows, part = stated.pieces[k].rows, parts[stated.pieces[k].cone]
    part = rows and part:select(rows, rows) or part
    start[Y] = rows and Y.cols == 1 and part:diagonal() or part
  end
  return start
end

return statement
