--- The methods: what each needs of a problem, and its settings for c/bind/solve/methods.c.
local arguments = require "peas.arguments"
local merged = require "peas.merged"

--- A method gets the problem in the solver's form and the user's options, and returns its settings.
--- Of those the loop also reads `adaptive`, `admm_step` (ADMM's first step) and `in_user_units`.
---@alias peas.Method fun(form: peas.Form, options: table): table

local methods = {
  ---@type table<string, peas.Method>
  by_name = {},
  --- Options that only some methods read.
  ---@type table<string, peas.Check>
  options = {},
  --- The methods that need a prox: of every term, or of the whole function.
  ---@type table<string, "terms"|"whole">
  needs_prox = { peas = "terms", ppa = "terms", admm = "terms", interior = "terms" },
}
local by_name = methods.by_name

--- For each term, whether its gradient is taken and not its prox, and how many there are of each. A
--- term that is smooth only inside its domain counts when no other is smooth.
---@param form peas.Form
---@return boolean[] by_gradient
---@return integer count
---@return boolean everywhere_smooth
local function split(form)
  local terms, by_gradient, count = form.statement.terms, {}, 0
  for _, trait in ipairs { "smooth", "has_grad" } do
    for i, term in ipairs(terms) do
      by_gradient[i] = term.g.by_gradient and term.g.has_grad
        or not term.g.has_prox
        or not form.single and term.g[trait]
      count = count + (by_gradient[i] and 1 or 0)
    end
    if count > 0 then
      return by_gradient, count, trait == "smooth"
    end
  end
  return by_gradient, 0, false
end

function by_name.peas(form, options)
  return {
    kind = "closed_loop",
    multipliers = not form.single,
    step = options.step or 1,
    p = options.p or 2,
    feedback = type(options.feedback) == "function" and "host" or options.feedback or "velocity",
    normalize = options.normalize,
    adaptive = options.adaptive,
  }
end

function by_name.ppa(form, options)
  return merged(by_name.peas(form, options), { p = 1 })
end

function by_name.fista(form, options)
  local by_gradient, count = split(form)
  if #by_gradient > 1 and count == 0 then
    arguments.fail(
      'method "fista" needs a smooth term in a sum, and none is left in this one once linear and'
        .. ' quadratic terms have joined a neighbour\'s prox; "admm" takes it'
    )
  end
  return {
    kind = "fista",
    by_gradient = by_gradient,
    step = options.step or 1,
    restart = options.restart,
    adaptive = count > 0,
  }
end

function by_name.admm(form, options)
  local fixed = options.adaptive == false
  return {
    kind = "admm",
    adaptive = not fixed,
    admm_step = options.step or (fixed or form.single) and 1 or nil,
  }
end

function by_name.interior(form)
  ---@param place integer of the term without a conic form; 0 if the problem is too large
  local function refuse(place)
    local term = form.statement.terms[place]
    if term then
      arguments.fail(
        'method "interior" cannot take the term %s; "auto" takes it',
        form:term_text(term)
      )
    end
    arguments.fail('method "interior": the Newton system of this problem does not fit into memory')
  end
  return { kind = "interior", refuse = refuse }
end

--- Whether the options ask for the paper's rule.
---@param options table
---@return boolean
function methods.is_tuned(options)
  return (
    options.feedback
    or options.p
    or options.previous
    or options.average
    or options.normalize ~= nil
  ) and true
end

--- Whether a term's prox would be an inner solve, while the others' is none.
---@param form peas.Form
---@return boolean
local function suits_fista(form)
  local by_gradient, any, taken = split(form), false, {}
  for i, term in ipairs(form.statement.terms) do
    if by_gradient[i] then
      any = any or term.g.by_gradient
    elseif term.map or taken[term.variable] or term.g.by_gradient then
      return false
    else
      taken[term.variable] = true
    end
  end
  return any and true
end

--- The method that "auto" stands for, and the defaults that it changes; or nothing if it runs
--- several.
---@param form peas.Form
---@param options table
---@return string? method
---@return table? defaults
local function choose(form, options)
  local f, tuned = form.f, methods.is_tuned(options)
  if not form.splits or not tuned and suits_fista(form) then
    return "fista", { restart = true }
  elseif form.single or tuned then
    return "peas",
      { normalize = true, adaptive = form.single and f.exact and not tuned and not options.step }
  elseif not f.convex then
    local by_gradient, count, smooth = split(form)
    return smooth and count >= #by_gradient - 1 and "fista" or "admm", { restart = true }
  end
  return options.adaptive == false and "admm" or nil
end

function by_name.auto(form, options)
  local name, defaults = choose(form, options)
  local settings = name and by_name[name](form, merged(defaults or {}, options))
  settings = settings or { kind = "auto", admm_step = options.step, dear_prox = form.f.dear_prox }
  return merged(settings, { name = name })
end

require("peas.solve.compared")(methods)

return methods
