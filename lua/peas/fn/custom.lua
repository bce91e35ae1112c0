--- Functions written in Lua.
local arguments = require "peas.arguments"
local node = require "peas.fn.node"
local separable = require "peas.fn.kinds.separable"

---@class peas.fn
local fn = {}

---@param name? string
---@param default string
---@return string
local function formula(name, default)
  return (name or default):gsub("%$", "＄") .. "($)"
end

---@class peas.CustomDefinition
---@field value fun(X: peas.Matrix): number math.huge outside the domain
---@field prox? fun(X: peas.Matrix, step: number): peas.Matrix, number? the point (and its value)
---@field grad? fun(X: peas.Matrix): peas.Matrix
---@field hessian? fun(X: peas.Matrix, D: peas.Matrix): peas.Matrix its product with a direction
---@field name? string for its formula
---@field convex? boolean true by default
---@field set? boolean it is an indicator function

--- A function of a matrix, from its value and its prox, its gradient or both.
---@param definition peas.CustomDefinition
---@return peas.Function
function fn.custom(definition)
  local given = arguments.options(arguments.table(definition, "custom: the definition"), {
    value = arguments.callback,
    prox = arguments.callback,
    grad = arguments.callback,
    hessian = arguments.callback,
    name = arguments.string,
    convex = arguments.boolean,
    set = arguments.boolean,
  }, "custom")
  if not given.prox and not given.grad then
    arguments.fail("custom: the definition needs prox or grad, or both")
  elseif given.hessian and not given.grad then
    arguments.fail("custom: a hessian needs a grad")
  end
  return node.new("custom", {
    call_value = arguments.callback(given.value, "custom: value"),
    call_prox = given.prox,
    call_gradient = given.grad,
    call_hessian = given.hessian,
    is_convex = given.convex ~= false,
    is_set = given.set == true,
    formula = formula(given.name, "custom"),
  })
end

---@class peas.ScalarDefinition
---@field value fun(x: number): number
---@field derivative fun(x: number): number at a kink, any subgradient
---@field lower? number the domain's lower end; by default −∞
---@field upper? number its upper end; by default +∞
---@field name? string for its formula

--- Σ h(x) over the entries, for a convex function h of one number. Root finding gives its prox.
---@param definition peas.ScalarDefinition
---@return peas.Function
function fn.scalar(definition)
  local given = arguments.options(arguments.table(definition, "scalar: the definition"), {
    value = arguments.callback,
    derivative = arguments.callback,
    lower = arguments.number,
    upper = arguments.number,
    name = arguments.string,
  }, "scalar")
  local term = {
    call_value = arguments.callback(given.value, "scalar: value"),
    call_gradient = arguments.callback(given.derivative, "scalar: derivative"),
    lower = given.lower or -math.huge,
    upper = given.upper or math.huge,
    weight = 1,
    parameter = 0,
  }
  if term.lower > term.upper then
    arguments.fail("scalar: lower must not exceed upper, got %g and %g", term.lower, term.upper)
  end
  local f = separable.new { lower = term.lower, upper = term.upper, curved = { term } }
  return node.named(f, "Σ %s", formula(given.name, "h"))
end

return fn
