--- Builds a run from one or more stages. The user sees one trace, one set of limits and of counts,
--- and with `verbose` one table that ends on the run which is returned.
local arguments = require "peas.arguments"
local core = require "peas.core"
local hooks = require "peas.solve.hooks"
local merged = require "peas.merged"
local run = require "peas.run"

---@class peas.Builder
---@field options table the user's, checked
---@field began number on core.clock
---@field totals table the counts, the trace and the method so far
---@field negated? boolean the stages minimise the negative of the value that the user sees
local Builder = {}
Builder.__index = Builder

local WORK = { "decompositions", "prox_calls", "products" }

---@param options table
---@param began? number now by default
---@return peas.Builder
function Builder.new(options, began)
  local totals = { iterations = 0, decompositions = 0, prox_calls = 0, products = 0 }
  return setmetatable(
    { options = options, began = began or core.clock(), totals = totals },
    Builder
  )
end

--- ‖Y₀ − Y₋₁‖ for the first row of the trace. The methods know Y₋₁ by nothing else.
---@param X peas.Matrix the start
---@return number
function Builder:first_velocity(X)
  local previous = self.options.previous
  local velocity = previous and (X - arguments.shaped(previous, "previous", X.rows, X.cols)):norm()
  if velocity == 0 then
    arguments.fail("previous must differ from start")
  end
  return velocity or math.sqrt(X.rows * X.cols)
end

--- The options for a solve that has a trace and a limit on iterations of its own, in the time that
--- is left. Its rows are printed through its hook, so that it does not print itself as a run.
---@param changes? table
---@return table
function Builder:apart(changes)
  local options, limit = merged(self.options, changes or {}), self.options.max_seconds
  options.max_seconds = limit and math.max(0, limit - (core.clock() - self.began))
  options.on_iteration, options.verbose = hooks.observer(options), nil
  return options
end

--- The same for a solve that `on_iteration` and `verbose` do not show.
---@return table
function Builder:unseen()
  local options = self:apart()
  options.on_iteration = nil
  return options
end

--- A builder for solves that come after the run has ended, unseen and in any time.
---@return peas.Builder
function Builder:afterwards()
  return Builder.new(merged(self:unseen(), { max_seconds = math.huge }))
end

--- Adds the work of a solve to the totals.
---@param solved table
function Builder:count(solved)
  for _, name in ipairs(WORK) do
    self.totals[name] = self.totals[name] + (solved[name] or 0)
  end
end

--- By column, how an entry of a stage that begins now becomes one of the whole run.
---@param self peas.Builder
---@param seconds number that have passed before the stage's clock starts
---@return table<string, fun(entry: number): number>
local function translations(self, seconds)
  local totals, trace, by_column = self.totals, self.totals.trace, {}
  for name, offset in pairs {
    k = totals.iterations,
    tau = trace and trace.tau[#trace.tau],
    seconds = seconds,
    decompositions = totals.decompositions,
    prox_calls = totals.prox_calls,
  } do
    by_column[name] = offset ~= 0 and function(entry)
      return entry + offset
    end or nil
  end
  by_column.value = self.negated and function(entry)
    return 0 - entry
  end
  return by_column
end

--- Makes a stage the run so far. Its first row is its start, which a later stage leaves out.
---@param self peas.Builder
---@param stage table
---@param by_column table<string, fun(entry: number): number>
---@return table stage
local function join(self, stage, by_column)
  local totals, trace = self.totals, stage.trace
  for name, translate in pairs(by_column) do
    local column = trace[name] or {}
    for i = 1, #column do
      column[i] = translate(column[i])
    end
  end
  for name, earlier in pairs(totals.trace or {}) do
    trace[name] = trace[name] and table.move(trace[name], 2, #trace[name], #earlier + 1, earlier)
  end
  self:count(stage)
  totals.iterations = totals.iterations + stage.iterations
  totals.trace, totals.method = trace, stage.method
  for name, total in pairs(totals) do
    stage[name] = total
  end
  return stage
end

--- Continues the run by `solve(problem, options)`, within what is left of the limits.
---@generic T
---@param solve fun(problem: T, options: table): table
---@param problem T
---@param changes? table to the options
---@return table run so far
function Builder:stage(solve, problem, changes)
  local options, by_column = self:apart(changes), translations(self, core.clock() - self.began)
  options.max_iter = options.max_iter - self.totals.iterations
  for _, name in ipairs { "on_iteration", "feedback" } do
    local hook = options[name]
    if type(hook) == "function" then
      options[name] = function(state)
        for column, translate in pairs(by_column) do
          state[column] = translate(state[column])
        end
        return hook(state)
      end
    end
  end
  return join(self, solve(problem, options), by_column)
end

--- Begins the run with a loop such as core.solve, whose settings get the limits, the callbacks and
--- the columns.
---@param loop fun(settings: peas.LoopSettings, start?: peas.Matrix): table?
---@param settings table those that state the problem
---@param form peas.Form|peas.View what the hooks see
---@param has peas.Columns
---@return table? result nothing if the loop cannot start
function Builder:loop(loop, settings, form, has)
  local options = self.options
  local columns, listed = run.columns(options.record, has)
  if listed.prox_value and not has.envelope then
    arguments.fail('record: "prox_value" needs an envelope, and %s is not one', has.subject)
  end
  settings.tol, settings.max_iter = options.tol or 1e-10, options.max_iter or 1000
  settings.max_seconds, settings.began = options.max_seconds or math.huge, self.began
  settings.columns = listed
  hooks.attach(settings, options, form)
  local result = loop(settings, form.start)
  if not result then
    return nil
  end
  local trace, last = run.trace(result.trace, columns), #result.trace.k
  result.iterations, result.value = last - 1, result.value or trace.value[last]
  if has.residuals and not result.primal_residual then
    result.primal_residual, result.dual_residual =
      trace.primal_residual[last], trace.dual_residual[last]
  end
  return join(self, result, translations(self, 0))
end

--- The last thing that happens to a run before the user gets it.
---@generic T: peas.Run
---@param result T
---@return T result
function Builder:finish(result)
  result.seconds = core.clock() - self.began
  if self.options.verbose then
    print(result)
  end
  return result
end

return Builder
