--- The graphical lasso along descending penalties, and the scores of its answers.
local glasso = require("peas.models.glasso").glasso
local network = require "peas.models.network"
local trace = require("peas.run").trace

local penalty_path = {}

--- Edges leave the graph now and then as the penalty falls. So many, and this share of the others,
--- are taken to be the most that can leave on balance.
local LEAVING, LEAVING_SHARE = 10, 0.2

--- −2/n times the log-likelihood of X, without its constant.
---@param S peas.Matrix
---@param X peas.Matrix
---@return number
local function deviance(S, X)
  return S:dot(X) - 2 * X:chol():diagonal():map(math.log):sum()
end

--- The line through the last two answers, followed to the next penalty but no further than they are
--- apart.
---@param before? peas.ModelRun
---@param last? peas.ModelRun
---@param alpha number
---@return peas.Matrix?
local function predicted(before, last, alpha)
  local reach = before and (last.alpha - alpha) / (before.alpha - last.alpha)
  return reach and reach <= 1 and last.x + reach * (last.x - before.x) or last and last.x
end

--- Solves for one penalty after another from the place `first` on, and shows `visit` the runs that
--- converge, until it returns true. Returns the first run that does not converge.
---@param S peas.Matrix
---@param alphas number[]
---@param build peas.Builder with the options of glasso
---@param visit fun(i: integer, run: peas.NetworkRun): boolean?
---@param first? integer
---@return peas.ModelRun?
local function walk(S, alphas, build, visit, first)
  local before, last
  for i = first or 1, #alphas do
    local options = build:apart { alpha = alphas[i], start = predicted(before, last, alphas[i]) }
    local hook = options.on_iteration
    options.on_iteration = hook
      and function(state)
        state.alpha = alphas[i]
        return hook(state)
      end
    before, last = last, glasso(S, options)
    last.alpha = alphas[i]
    if last.status ~= "converged" then
      return last
    elseif visit(i, last) then
      return nil
    end
  end
end

--- The deviance of held-out rows by penalty, as far down the path as every fold has a solution. If
--- a limit ends a fold, the folds before it give the scores, or else the part that it has done.
---@param fold_of fun(k: integer): peas.Fold
---@param count integer
---@param alphas number[]
---@param build peas.Builder
---@return number[] scores
---@return peas.ModelRun? the run that has ended the path
function penalty_path.cross_validate(fold_of, count, alphas, build)
  local scores, weight, ending = {}, 0, nil
  for k = 1, count do
    local fold, means = fold_of(k), {}
    ending = walk(fold.train, alphas, build, function(i, run)
      local total = weight * (scores[i] or 0) + fold.share * deviance(fold.test, run.x)
      means[i] = total / (weight + fold.share)
    end) or ending
    if ending and not ending.reason then
      return k > 1 and scores or means, ending
    end
    scores, weight, alphas = means, weight + fold.share, table.move(alphas, 1, #means, 1, {})
  end
  return scores, ending
end

---@class peas.Criterion
---@field of fun(i: integer, X: peas.Matrix, edges: integer): number
---@field least? fun(edges: number): number what no answer with so many edges can beat

--- The extended BIC. No deviance is below that of S⁻¹, if there is one.
---@param S peas.Matrix
---@param n number of samples
---@param gamma number
---@return peas.Criterion
function penalty_path.ebic(S, n, gamma)
  local price = math.log(n) + 4 * gamma * math.log(S.rows)
  local unpenalised = S.rows + (S:logdet() or -math.huge)
  return {
    of = function(_, X, edges)
      return n * deviance(S, X) + price * edges
    end,
    least = function(edges)
      return n * unpenalised + price * edges
    end,
  }
end

---@class peas.Search
---@field path peas.Trace as far as it has gone
---@field best? peas.NetworkRun
---@field place? integer of that on the path
---@field ending? peas.ModelRun the run that did not converge
---@field finish fun(): peas.Trace solves for the penalties that were left out, without any limit

--- Finds the penalty of the least criterion. Unless it is to be exhaustive, it leaves out the dense
--- end of the path, which costs the most, once the edges alone rule it out.
---@param S peas.Matrix
---@param alphas number[]
---@param criterion peas.Criterion
---@param build peas.Builder
---@param exhaustive? boolean
---@return peas.Search
function penalty_path.search(S, alphas, criterion, build, exhaustive)
  local path = trace({}, { "alpha", "criterion", "edges" })
  local found = { path = path }
  local function record(i, run)
    path.alpha[i], path.edges[i] = run.alpha, network.count(run.x)
    path.criterion[i] = criterion.of(i, run.x, path.edges[i])
  end
  found.ending = walk(S, alphas, build, function(i, run)
    record(i, run)
    if not found.best or path.criterion[i] < path.criterion[found.place] then
      found.best, found.place = run, i
    end
    local staying = (1 - LEAVING_SHARE) * (path.edges[i] - LEAVING)
    return not exhaustive
      and criterion.least
      and criterion.least(staying) > path.criterion[found.place]
  end)
  function found.finish()
    walk(S, found.ending and {} or alphas, build:afterwards(), record, #path.alpha + 1)
    return path
  end
  return found
end

return penalty_path
