--- The graphical lasso along descending penalties, and the scores of its answers.
local glasso = require("peas.models.glasso").glasso
local network = require "peas.models.network"
local trace = require("peas.run").trace

local penalty_path = {}

--- Edges leave the graph now and then as the penalty falls. So many, and this share of the others,
--- are taken to be the most that can leave on balance.
local LEAVING, LEAVING_SHARE = 10, 0.2

--- A penalty that only has to rule others out is solved to this gap. It is at least this share of
--- the one before, so that the search does not go far beyond where it could have ended.
local SCOUTING_GAP, LONGEST_LEAP = 1e-4, 0.6
--- A leap is chosen as if the deviance fell this much faster than before.
local STEEPENING = 1.25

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

--- The run for one penalty, started from the two before it.
---@param S peas.Matrix
---@param options table of glasso, which get the start
---@param before? peas.ModelRun
---@param last? peas.ModelRun
---@return peas.NetworkRun
local function solve(S, options, before, last)
  local hook, alpha = options.on_iteration, options.alpha
  options.start = predicted(before, last, alpha)
  options.on_iteration = hook
    and function(state)
      state.alpha = alpha
      return hook(state)
    end
  local run = glasso(S, options)
  run.alpha = alpha
  return run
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
    before, last = last, solve(S, build:apart { alpha = alphas[i] }, before, last)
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
---@field of fun(i: integer, fit: peas.Fit): number
---@field deviance? number no answer has a lower one. It is given only if S is semidefinite, and
--- `of` is a growing function of the fit alone.

---@class peas.Fit
---@field deviance number
---@field edges number

--- The extended BIC. No deviance is below that of S⁻¹, if there is one.
---@param S peas.Matrix
---@param n number of samples
---@param gamma number
---@param semidefinite boolean
---@return peas.Criterion
function penalty_path.ebic(S, n, gamma, semidefinite)
  local price = math.log(n) + 4 * gamma * math.log(S.rows)
  return {
    of = function(_, fit)
      return n * fit.deviance + price * fit.edges
    end,
    deviance = semidefinite and S.rows + (S:logdet() or -math.huge) or nil,
  }
end

--- The deviance is the objective without its penalty.
---@param run peas.NetworkRun
---@param build peas.Builder
---@return peas.Fit
local function fit_of(run, build)
  local size = run.x:abs():sum() - (build.options.penalize_diagonal and 0 or run.x:trace())
  return { deviance = run.value - run.alpha * size, edges = network.count(run.x) }
end

---@class peas.Outlook from a place on the path
---@field place integer
---@field run peas.NetworkRun
---@field fit peas.Fit
---@field slope number expected of the deviance, by the logarithm of the penalty
---@field best number the least criterion so far

--- Whether no later penalty can beat the best so far. The deviance falls with the penalty, so
--- the edges at one place and the deviance at a later one bound the criterion between them. The
--- answers are thus needed only at a few places, ever further apart, and only roughly.
---@param S peas.Matrix
---@param alphas number[]
---@param criterion peas.Criterion
---@param build peas.Builder
---@param from peas.Outlook
---@return boolean
---@return integer? place where it was not shown
---@return peas.ModelRun? run that a limit has ended
local function rules_out_rest(S, alphas, criterion, build, from)
  local i, run, fit, slope = from.place, from.run, from.fit, from.slope
  local function loses(least)
    local staying = (1 - LEAVING_SHARE) * (fit.edges - LEAVING)
    return criterion.of(i, { deviance = least, edges = staying }) > from.best
  end
  local function may_leap(to)
    local ratio = (alphas[to] or 0) / alphas[i]
    return ratio >= LONGEST_LEAP and loses(fit.deviance + slope * math.log(ratio))
  end
  -- For t ≤ 1, S + t (W − S) ⪰ t W is feasible for the penalty t α. So the minimum falls by at most
  -- −p log t. The penalty's part of it is below p.
  while
    i < #alphas
    and not loses(criterion.deviance)
    and not loses(run.lower_bound + S.rows * (math.log(alphas[#alphas] / alphas[i]) - 1))
  do
    local to = i
    while may_leap(to + 1) do
      to = to + 1
    end
    if to == i then
      return false, i
    end
    local tol = math.max(build.options.tol, SCOUTING_GAP)
    run = solve(S, build:apart { alpha = alphas[to], tol = tol }, nil, run)
    if run.status ~= "converged" then
      return false, to, (run.status == "stopped" or run.status == "max_seconds") and run or nil
    end
    local there = fit_of(run, build)
    if not loses(there.deviance) then
      return false, to
    end
    slope = STEEPENING * (there.deviance - fit.deviance) / math.log(alphas[to] / alphas[i])
    i, fit = to, there
  end
  return true
end

---@class peas.Search
---@field path peas.Trace as far as it has gone
---@field best? peas.NetworkRun
---@field place? integer of that on the path
---@field ending? peas.ModelRun the run that did not converge
---@field finish fun(): peas.Trace solves for the penalties that were left out, without any limit

--- Finds the penalty of the least criterion. Unless it is to be exhaustive, it leaves out the dense
--- end of the path, which costs the most, once that is ruled out.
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
    local fit = fit_of(run, build)
    path.alpha[i], path.edges[i], path.criterion[i] = run.alpha, fit.edges, criterion.of(i, fit)
    return fit
  end
  local last_fit, scouted = nil, 0
  local function visit(i, run)
    local fit, is_over = record(i, run), false
    if not found.best or path.criterion[i] < path.criterion[found.place] then
      found.best, found.place = run, i
    elseif criterion.deviance and not exhaustive and i >= scouted then
      local slope = (fit.deviance - last_fit.deviance) / math.log(alphas[i] / alphas[i - 1])
      local best = path.criterion[found.place]
      local from = { place = i, run = run, fit = fit, slope = STEEPENING * slope, best = best }
      is_over, scouted, found.ending = rules_out_rest(S, alphas, criterion, build, from)
    end
    last_fit = fit
    return is_over or found.ending ~= nil
  end
  found.ending = walk(S, alphas, build, visit) or found.ending
  function found.finish()
    walk(S, found.ending and {} or alphas, build:afterwards(), function(i, run)
      record(i, run)
    end, #path.alpha + 1)
    return path
  end
  return found
end

return penalty_path
