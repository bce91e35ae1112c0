--- Writes a problem in SDPA's sparse format: min cᵀx over Σ xᵢFᵢ − F₀ ⪰ 0.
local core = require "peas.core"
local file = require "peas.io.file"
local gather = require "peas.problem.gather"
local node = require "peas.fn.node"
local statement = require "peas.problem.statement"

local export = {}

--- The conic form of a sum, if it has a linear one. Its terms need no prox, so none merge.
---@param terms peas.Term[]
---@param variables peas.Expression[]
---@return peas.Sparse? data
---@return peas.ConicBlock[]? cones
function export.conic_form(terms, variables)
  local sum = { terms = {} }
  for i, term in ipairs(gather(terms, {}, variables)) do
    local fields = { inner = term.g, expression = term.e or variables[1] }
    sum.terms[i] = node.new("precomposition", fields)
  end
  return core.conic_form(statement.unfolded(sum, variables))
end

--- A number that reads back as it is, whatever the locale.
---@param x number
---@return string
local function printed(x)
  return (("%.17g"):format(x):gsub("[^%w+-]+", "."))
end

--- Where each row of the conic form stands in the file: a list of { "block row column", factor }.
--- An equation is two inequalities, and a second-order cone an arrow matrix.
---@param cones peas.ConicBlock[]
---@return table[] places by row
---@return integer[] sizes of the blocks
local function lay_out(cones)
  local places, sizes = {}, {}
  for k, cone in ipairs(cones) do
    local n, kind = cone.order, cone.kind
    local function at(i, j, factor)
      return { ("%d %d %d"):format(k, i, j), factor or 1 }
    end
    sizes[k] = kind == "zero" and -2 * n or kind == "nonnegative" and -n or n
    local head = #places + 1
    for i = 1, n do
      if kind == "second_order" then
        places[head + i - 1] = { at(1, i) }
        places[head][i] = at(i, i)
      else
        places[#places + 1] = { at(i, i), kind == "zero" and at(n + i, n + i, -1) or nil }
      end
      for j = i + 1, kind == "semidefinite" and n or 0 do
        places[#places + 1] = { at(i, j, math.sqrt(0.5)) }
      end
    end
  end
  return places, sizes
end

--- Every unknown of the file needs an entry in some block. One that has only a cost gets a bound
--- that leaves it free to fall, and the constant is the cost of an unknown that a bound holds at 1.
---@param path string
---@param data peas.Sparse
---@param cones peas.ConicBlock[]
function export.sdpa(path, data, cones)
  local places, sizes = lay_out(cones)
  local rows, cols, values = data:triplets()
  local costs, lines, bounds, used = {}, {}, 0, false
  local function bound(number, value)
    local place = ("%d %d %d"):format(#cones + 1, bounds, bounds)
    lines[#lines + 1] = ("%d %s %d\n"):format(number, place, value)
  end
  -- The entries come by columns, and each column ends with its cost.
  for k = 1, data.count do
    local is_constant, value = cols[k] == data.cols, values[k]
    if rows[k] < data.rows then
      for _, place in ipairs(value ~= 0 and places[rows[k]] or {}) do
        local entry = printed((is_constant and -value or value) * place[2])
        lines[#lines + 1] = ("%d %s %s\n"):format(is_constant and 0 or #costs + 1, place[1], entry)
        used = not is_constant
      end
    elseif used or value ~= 0 or is_constant and not costs[1] then
      costs[#costs + 1] = printed(value)
      local sign = value < 0 and -1 or 1
      if not used then
        bounds = bounds + 1
        bound(#costs, is_constant and sign or -sign)
      end
      if is_constant then
        bound(0, sign)
      end
      used = false
    end
  end
  sizes[#sizes + 1] = bounds > 0 and -bounds or nil
  file.replace(path, function(put)
    put(("%d\n%d\n%s\n"):format(#costs, #sizes, table.concat(sizes, " ")))
    put(table.concat(costs, " ") .. "\n")
    put(table.concat(lines))
  end)
end

return export
