--- A sum of problems keeps its two `parts`, so that adding takes bounded time. Its lists of terms
--- and of variables are made when they are first read.
local affine = require "peas.expression.affine"

local rope = {}

--- Gives f its `written` and `variables`, and lets go of its parts.
---@param f peas.Problem
function rope.flatten(f)
  local written, leaves, pending = {}, {}, { f }
  while pending[1] do
    local part = table.remove(pending)
    local parts = rawget(part, "parts")
    if parts then
      table.insert(pending, parts[2])
      table.insert(pending, parts[1])
    else
      table.move(part.written, 1, #part.written, #written + 1, written)
      leaves[#leaves + 1] = part
    end
  end
  f.written, f.variables, f.parts = written, affine.variables_of(leaves), nil
end

return rope
