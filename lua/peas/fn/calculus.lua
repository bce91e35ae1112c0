--- The rules that make functions of functions. A kind may have a closed form of its own, which
--- keeps more structure or more accuracy. Arguments are checked in methods.lua.
local add = require("peas.fn.addition").sum
local coefficient = require "peas.fn.coefficient"
local node = require "peas.fn.node"

local calculus = {}

---@param f peas.Function
---@param rule "scale"|"move"|"conjugate"
---@param ... any
---@return peas.Function?
local function closed_form(f, rule, ...)
  local own = node.kinds[f.kind][rule]
  return own and own(f, ...)
end

--- c f, for c > 0. A sum stays the sum of its addends, so that methods still see its terms.
---@param f peas.Function
---@param c number
---@return peas.Function
function calculus.scale(f, c)
  if c == 1 or f.set then
    return f
  elseif f.addends then
    local scaled = {}
    for i, addend in ipairs(f.addends) do
      scaled[i] = calculus.scale(addend, c)
    end
    return add(scaled)
  end
  local weight = node.kinds[f.kind].weight
  return weight and node.changed(f, { [weight] = c * f[weight] })
    or closed_form(f, "scale", c)
    or node.new("affine_change", { inner = f, weight = c, factor = 1, origin = 0 })
end

--- f(factor (X − origin)).
---@param f peas.Function
---@param factor number
---@param origin peas.Coefficient
---@return peas.Function
function calculus.move(f, factor, origin)
  local rows, cols = coefficient.shape("shift", f, origin)
  return closed_form(f, "move", factor, origin)
    or node.new(
      "affine_change",
      { inner = f, weight = 1, factor = factor, origin = origin, rows = rows, cols = cols }
    )
end

--- The set that is the closure of the domain of f.
---@param f peas.Function
---@return peas.Function
function calculus.domain(f)
  return f.set and f or node.new("affine_change", { inner = f, weight = 0, factor = 1, origin = 0 })
end

---@param f peas.Function
---@param gamma number
---@return peas.Function
function calculus.envelope(f, gamma)
  return node.new("moreau_envelope", { inner = f, gamma = gamma })
end

---@param f peas.Function
---@return peas.Function
function calculus.conjugate(f)
  if f.primal then
    return f.primal
  end
  local flag = node.kinds[f.kind].dual_flag
  local dual = flag and node.changed(f, { [flag] = not f[flag] })
    or closed_form(f, "conjugate")
    or node.new("conjugate", { inner = f })
  dual = node.named(dual, "[%s]*($)", node.at(f, "·"))
  dual.primal, dual.rows, dual.cols = f, f.rows, f.cols
  return dual
end

return calculus
