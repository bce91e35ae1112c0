--- A sum of problems keeps its two `parts`, so that adding takes bounded time. Its lists of terms
--- and of variables are made when they are first read.
local affine = require "peas.expression.affine"

local rope = {}

--- Gives f its `written` and `unknowns`, and lets go of its parts.
---@param f peas.Problem
function rope.flatten(f)
  local written, leaves, pending, depth = {}, {}, { f }, 1
  while depth > 0 do
    local part = pending[depth]
    local parts = rawget(part, "parts")
    if parts then
      pending[depth], pending[depth + 1], depth = parts[2], parts[1], depth + 1
    else
      table.move(part.written, 1, #part.written, #written + 1, written)
      leaves[#leaves + 1], depth = part, depth - 1
    end
  end
  f.written, f.unknowns, f.parts = written, affine.unknowns_of(leaves), nil
end

return rope
