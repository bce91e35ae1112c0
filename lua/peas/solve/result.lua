--- Makes the run of what the C loop returns.
local expression = require "peas.expression"
local points = require "peas.problem.point"
local run = require "peas.run"

--- A `look` at lists of blocks by stated term.
---@param result peas.LoopResult
---@param blocks? peas.Matrix[] in the place of the multipliers
---@return peas.Look
local function look_at(result, blocks)
  local arrays = { point = result.points or {}, multiplier = blocks or result.multipliers or {} }
  local y = result.y or result.x
  return function(what, place)
    return what == "y" and y or arrays[what][place]
  end
end

--- The proof of infeasibility: by the place in f.terms, or for a problem by term.
---@param form peas.Form
---@param look peas.Look
---@return table
local function proof(form, look)
  local list = {}
  if not form.problem then
    for i = 1, form.f.terms and #form.f.terms or 1 do
      list[i] = form:subgradient(i, look)
    end
    return list
  end
  return setmetatable(list, {
    __index = function(_, term)
      return type(term) == "table" and form:multiplier(term, look, true) or nil
    end,
  })
end

--- x is a prox point of the last term on each variable. A term that picks entries of a variable, or
--- turns it, can have its own point there as well, if that spoils nothing: zeros and bounds then
--- stay exact.
---@param form peas.Form
---@param result peas.LoopResult
---@return peas.Matrix
local function with_exact_terms(form, result)
  local stated, leads, values = form.statement, {}, nil
  for _, term in ipairs(stated.terms) do
    leads[term.argument] = term.g
  end
  for place, term in ipairs(stated.terms) do
    local e, g = term.argument, term.g
    local v = term.map and term.source and not g.has_grad and not e.unknowns[2] and e.unknowns[1]
    local lead = leads[v]
    local harmless = not lead
      or lead.smooth
      or g.entrywise and not lead.entrywise and (lead.finite or not g.finite)
    local frame = v and harmless and expression.frame_bound(e)
    if frame then
      values = values or expression.unpack(stated.unknowns, result.x)
      local rest = values[v] - expression.adjoint(e, expression.value(e, values) / frame)[v]
      values[v] = rest + expression.adjoint(e, result.points[place] / frame)[v]
    end
  end
  return values and points.pack(stated.unknowns, values, "x") or result.x
end

--- Fills in what the loop's findings say.
---@param result peas.LoopResult
---@param form peas.Form
local function conclude(result, form)
  if result.reason == "infeasible" then
    result.value, result.certificate = math.huge, proof(form, look_at(result, result.certificate))
  elseif result.reason then
    result.certificate = form:answer(result.certificate)
  elseif result.status == "stalled" and not result.trace.gap and (result.accuracy or 1) < 1 then
    result.message = ("%s; x is accurate to %.2g"):format(result.message, result.accuracy)
  elseif result.outside then
    local note = result.status == "converged" and "; x meets the constraints only to the tolerance"
      or ("; x misses the constraints by %.2g"):format(result.primal_residual)
    result.message = result.message .. note
  end
  result.convex = form.f.convex
  if not result.convex then
    result.nonconvex = true
    result.message = result.message .. run.nonconvex_note
  end
end

--- Turns the loop's result into the run. A `lazy` one rebuilds its matrices when they are first
--- read. Its metatable keeps the `verdict`, which is the message without any remark on x.
---@param result peas.LoopResult
---@param form peas.Form
---@param lazy boolean
---@return peas.Run
return function(result, form, lazy)
  local verdict = result.message
  conclude(result, form)
  local look, x, y = look_at(result), result.x, result.y
  local is_bounded = form.problem and form.f.convex and not (form.space or result.reason)
  local found = is_bounded
    and result.multipliers
    and { points = result.points, multipliers = result.multipliers, x = x }
  if form.problem and not form.single and result.status == "converged" then
    x = with_exact_terms(form, result)
  end
  x = form.f.symmetric and not form.space and not form.single and x:sym() or x
  for name in ("x y outside points multipliers admm_step cold_work memory"):gmatch "%S+" do
    result[name] = nil
  end
  local deferred = {
    x = function()
      return form:answer(x)
    end,
    y = function(self)
      return y and form:answer(y) or self.x
    end,
  }
  local methods = {
    at = function(self, e)
      return form:at(e, run.check(self, "the argument before the colon of run:at").x)
    end,
    multiplier = function(self, term)
      run.check(self, "the argument before the colon of run:multiplier")
      return form:multiplier(term, look)
    end,
  }
  if not lazy then
    result.x = deferred.x()
    result.y = deferred.y(result)
  end
  deferred = lazy and deferred or {}
  deferred.lower_bound = found
      and function()
        return require "peas.solve.lower_bound"(form.statement, found)
      end
    or nil
  run.new(result, deferred, form.problem and methods)
  getmetatable(result).verdict = verdict
  return result
end
