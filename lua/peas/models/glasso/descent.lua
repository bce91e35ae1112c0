--- One block of the graphical lasso by block coordinate descent, which hands over to splitting
--- where it is slow or finds no feasible point of the dual.
local core = require "peas.core"
local merged = require "peas.merged"
local split = require "peas.models.glasso.splitting"
local staged = require "peas.models.staged"

---@class peas.GlassoBlock in variables for which S + alpha has a unit diagonal
---@field S peas.Matrix
---@field alpha peas.Matrix
---@field start? peas.Matrix
---@field known_value number what the other blocks and the scaling add to the objective
---@field known_lower number and to its lower bound
---@field least_scale number the gap is relative to the objective's size, clamped to these two
---@field most_scale number

--- The iterations that splitting is expected to take on a problem where descent is slow.
local SPLITTING_ITERATIONS = 100

--- The work of one of them, in the units of c/matrix/context.h: the calls into Lua, the passes over
--- the matrices, and the decomposition.
---@param n integer
---@return number
local function splitting_work(n)
  return 3e4 + n * n * (80 + 0.08 * n)
end

---@param block peas.GlassoBlock
---@param options table
---@return peas.ModelRun
return function(block, options)
  local n = block.S.rows
  local budget = options.method == "bcd" and math.huge or SPLITTING_ITERATIONS * splitting_work(n)
  -- Without a penalty the answer is S⁻¹, which splitting starts from.
  local descends = staged.is_wanted("bcd", options) and (n == 1 or block.alpha:max() > 0)
  return staged.solve({
    name = "bcd",
    loop = core.glasso_bcd,
    settings = descends and merged(block, { budget = budget }) or nil,
    split = function(first, rest)
      return split(merged(block, { start = first and first.x }), rest, first and first.lower_bound)
    end,
  }, options)
end
