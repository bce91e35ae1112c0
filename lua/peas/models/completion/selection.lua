--- Chooses mu by the error on held-out cells, along a path of warm starts.
local Cells = require "peas.models.completion.cells"
local answer = require "peas.models.completion.answer"
local arguments = require "peas.arguments"
local core = require "peas.core"
local factored = require "peas.models.completion.factored"
local merged = require "peas.merged"
local norm = require "peas.models.completion.norm"
local offsets = require "peas.models.completion.offsets"
local thin = core.thin

---@class peas.PathPoint
---@field mu number
---@field error number the root mean square on the held-out cells
---@field rank integer

---@class peas.Selection
---@field best peas.PathPoint
---@field path peas.PathPoint[]
---@field held_out integer
---@field warm peas.Descent at the best mu
---@field cut? { status: peas.Status, message: string } why the path ended early

local selection = {}

local HELD_OUT_SHARE, FEWEST_CELLS = 0.1, 5
--- The path falls by PATH_FALL from the least mu whose answer is 0. It ends at PATH_END of that,
--- which only data without noise reach, or after PATIENCE values that gain less than LEAST_GAIN.
local PATH_FALL, PATH_END, PATIENCE, LEAST_GAIN = 0.7, 1e-4, 2, 1e-3
--- At this gap the error on held-out cells has settled to more digits than its sampling error has.
local PATH_TOL = 1e-3
local STOPPED = { status = "stopped", message = "on_iteration stopped the run" }

--- Splits the cells at random. The share is met exactly, by Knuth's selection sampling.
---@param observed peas.Sparse
---@param share number
---@param seed integer
---@return peas.Sparse training
---@return peas.Sparse held_out
local function split(observed, share, seed)
  local left = observed.count
  local wanted = math.min(left - 1, math.max(1, math.floor(share * left + 0.5)))
  local is_held = core.rand(left, 1, seed):map(function(draw)
    local taken = draw * left < wanted and 1 or 0
    left, wanted = left - 1, wanted - taken
    return taken
  end)
  local values = observed:values()
  return thin.observed(values + 0 / (1 - is_held), observed),
    thin.observed(values + 0 / is_held, observed)
end

---@param observed peas.Sparse
---@param own peas.CompletionOptions
---@param options peas.SolveOptions
---@param setting { unit: number, began: number }
---@return peas.Selection
function selection.choose(observed, own, options, setting)
  if observed.count < FEWEST_CELLS then
    local message = "complete: mu must be given, since %d observed cells are too few to choose it"
    arguments.fail(message, observed.count)
  end
  local training, held = split(observed, own.holdout or HELD_OUT_SHARE, own.seed or 1)
  local rows, cols, truth = held:triplets()
  local centred, fitted = offsets.remove(training, own)
  local finish = { offsets = fitted, min_value = own.min_value, max_value = own.max_value }
  local units = offsets.scales_at(fitted, cols)
  local values = centred:values() / setting.unit
  local top = norm.by_lanczos(Cells.new(centred), values, nil, { goal = 0, seed = 1 })
  local problem = merged(setting, { observed = centred, quick = true })
  problem.mu = (top > 0 and top or 1) * setting.unit
  local last_mu, loose = PATH_END * problem.mu, merged(options, { tol = PATH_TOL })

  local chosen, idle = { path = {}, held_out = held.count }, 0
  -- A solve that converges in the very step in which it is stopped does not say that it was.
  loose.on_iteration = options.on_iteration
    and function(state)
      local reply = options.on_iteration(state)
      chosen.cut = (reply == true or reply == "stop") and STOPPED or nil
      return reply
    end
  repeat
    local fields, low_rank, descent = factored.solve(problem, loose)
    local errors = (answer.at(low_rank, finish, rows, cols) - truth):quotient(units)
    local miss = errors:norm() / math.sqrt(held.count)
    local here = { mu = problem.mu, error = miss, rank = low_rank.rank }
    local least = chosen.best and chosen.best.error or math.huge
    if miss < least or not chosen.best then
      chosen.best, chosen.warm = here, descent
    end
    idle = miss < (1 - LEAST_GAIN) * least and 0 or idle + (here.rank > 0 and 1 or 0)
    chosen.path[#chosen.path + 1] = here
    chosen.cut = fields.status ~= "converged" and fields or chosen.cut
    problem.mu, problem.warm = PATH_FALL * problem.mu, descent
  until chosen.cut or idle >= PATIENCE or problem.mu < last_mu or top == 0
  return chosen
end

return selection
