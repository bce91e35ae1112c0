--- A sum of problems keeps its two `parts`, so that adding takes bounded time. Its lists of terms
--- and of variables are made when they are first read.
local rope = {}

--- Gives f its `written` and `variables`, and lets go of its parts.
---@param f peas.Problem
function rope.flatten(f)
  local written, variables, ids, pending = {}, {}, {}, { f }
  while pending[1] do
    local part = table.remove(pending)
    local parts = rawget(part, "parts")
    if parts then
      table.insert(pending, parts[2])
      table.insert(pending, parts[1])
    else
      table.move(part.written, 1, #part.written, #written + 1, written)
      for _, v in ipairs(part.variables) do
        if not ids[v] then
          ids[v], variables[#variables + 1] = v.id, v
        end
      end
    end
  end
  table.sort(variables, function(a, b)
    return ids[a] < ids[b]
  end)
  f.written, f.variables, f.parts = written, variables, nil
end

return rope
