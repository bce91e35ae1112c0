--- A function of variables: a sum of terms g(e), where each e is an affine expression.
require "peas.fn"
local addition = require "peas.fn.addition"
local arguments = require "peas.arguments"
local arithmetic = require "peas.expression.arithmetic"
local complex = require "peas.fn.complex"
local core = require "peas.core"
local export = require "peas.problem.export"
local expression = require "peas.expression"
local points = require "peas.problem.point"
local merged = require "peas.merged"
local misuse = require "peas.expression.misuse"
local node = require "peas.fn.node"
local operands = require "peas.matrix.operand"
local reduce = require "peas.problem.reduce"
local rope = require "peas.problem.rope"
local separable = require "peas.fn.kinds.separable"
local stack = require "peas.expression.stack"

--- It has the traits of a function, and with one variable it takes every rule.
---@class peas.Problem: peas.Function
---@field variables peas.Expression[] in order of creation
---@field unknowns peas.Expression[] the same, with the real array in the place of a complex one
---@field written peas.Term[] its terms; `terms` are those of the plain function
---@field package leading peas.Expression[] its first two variables
---@field package bare peas.Function|false a term without `at` that is not a constant
---@operator add(peas.Function|peas.Expression|number): peas.Problem
---@operator sub(peas.Function|peas.Expression|number): peas.Problem
---@operator mul(number): peas.Problem
---@operator div(number): peas.Problem
---@operator call(peas.Point): number
local Problem = { __name = "peas.Problem", __objective = true }
Problem.__lt, Problem.__le = misuse.compare, misuse.compare

local problem = { Problem = Problem }

--- A longer problem prints its first and last terms only.
local MOST_PRINTED = 40

local reductions = setmetatable({}, { __mode = "k" })
local terms_by_key = setmetatable({}, { __mode = "k" })

---@param value any
---@return boolean
function problem.is(value)
  return getmetatable(value) == Problem
end

local check = arguments.rule("a function of variables", problem.is)

--- The problem as one plain function. That is worked out once, when the problem is first used.
---@param f peas.Problem
---@return peas.Reduced
function problem.reduced(f)
  reductions[f] = reductions[f] or reduce(check(f, "f").written, f.unknowns)
  return reductions[f]
end

--- The term of f that the user's value stands for.
---@param f? peas.Problem
---@param value any
---@return peas.Term
function problem.find(f, value)
  if not problem.is(value) or value.written[2] or not value.written[1].e then
    local got = problem.is(value) and "a sum" or arguments.describe(value)
    arguments.fail("multiplier needs one term, as `at` or `equals` made it, got %s", got)
  end
  if f and not terms_by_key[f] then
    local terms = {}
    for _, term in ipairs(f.written) do
      terms[term.key] = terms[term.key] or term
    end
    terms_by_key[f] = terms
  end
  return f and terms_by_key[f][value.written[1].key]
    or arguments.fail(
      "multiplier: %s is not a term of this problem; keep the term in a variable, and add that",
      value
    )
end

---@param term peas.Term
---@param variables peas.Expression[]
---@return string
local function term_text(term, variables)
  local e = term.e or variables[1]
  local text = e and tostring(e) or "X"
  return term.text or node.at(term.g, text:find("^[%w_]+$") and text or "(" .. text .. ")")
end

--- Raises an error unless g takes a matrix of the shape of e.
---@param g peas.Function
---@param e peas.Expression
local function check_fit(g, e)
  if g.rows and (g.rows ~= e.rows or g.cols ~= e.cols) then
    local format = "%s takes a %dx%d matrix, but %s is %dx%d%s"
    arguments.fail(format, g, g.rows, g.cols, e, e.rows, e.cols, node.advice(g, e.rows, e.cols))
  elseif node.needs_square(g) and e.rows ~= e.cols then
    arguments.fail("%s takes a square matrix, but %s is %dx%d", g, e, e.rows, e.cols)
  end
end

---@param g table
---@return boolean
local function is_constant(g)
  return separable.is_affine(g) and g.slope == 0 and g.offset == 0 and not g.rows
end

---@param terms peas.Term[]
---@param variables peas.Expression[]
---@param bare? peas.Function|false
---@return table
local function listed(terms, variables, bare)
  local leading = { variables[1], variables[2] }
  return { written = terms, unknowns = variables, leading = leading, bare = bare or false }
end

--- The term g(e), which is kept as a function of the array of e if either is complex.
---@param g peas.Function
---@param e peas.Expression
---@param text? string
---@return peas.Problem
function problem.term(g, e, text)
  check_fit(g, e)
  local field = complex.field_for(g, e) and (e.symmetric and "folded" or "interleaved")
  if field then
    g, e = complex.on_arrays(g, e, field), expression.array(e, field)
  end
  local term = { g = g, e = e, key = {}, text = text, layer = stack.layer(e), field = field }
  return setmetatable(listed({ term }, e.unknowns), Problem)
end

--- A number, a function or a 1×1 expression as a term of a problem.
---@param value any
---@return peas.Problem|table
local function operand(value)
  if problem.is(value) then
    return value
  elseif expression.is(value) then
    if value.rows * value.cols > 1 then
      local format = "an objective is a number, but %s is %dx%d; use its sum, trace or dot"
      arguments.fail(format, value, value.rows, value.cols)
    elseif value.complex then
      arguments.fail("an objective is real, but %s is complex; use e:real() or e:dot(C)", value)
    end
    return problem.term(node.named(separable.new { slope = 1 }, "$"), value)
  end
  value = core.is_matrix(value) and value.rows * value.cols == 1 and value[1] or value
  local g = addition.operand(value)
  return listed({ { g = g, key = {} } }, {}, not is_constant(g) and g)
end

--- An operand of a sum whose only unknown is v. A function without `at` gets one if it is complex.
---@param f peas.Problem|table
---@param v peas.Expression
---@return peas.Problem|table
local function on_complex(f, v)
  local is_bare = f.bare and not problem.is(f)
  return is_bare and (v.field or f.bare.complex) and problem.term(f.bare, v.outer or v) or f
end

--- The problem that a value stands for, if it has variables. A 1×1 expression is a linear one.
---@param value any
---@return peas.Problem?
function problem.of(value)
  return (problem.is(value) or expression.is(value)) and operand(value) or nil
end

---@param f peas.Function|peas.Expression|number
---@param g peas.Function|peas.Expression|number
---@return peas.Problem
function Problem.__add(f, g)
  f, g = operand(f), operand(g)
  local a, b = table.unpack(expression.union(f.leading, g.leading))
  local bare = f.bare or g.bare
  if not a then
    arguments.fail("a problem needs a variable")
  elseif bare and b then
    local format = "the term %s needs `at`, since the problem has several variables:"
      .. " %s (%dx%d) and %s (%dx%d)"
    arguments.fail(format, bare, a, a.rows, a.cols, b, b.rows, b.cols)
  elseif bare then
    check_fit(g.bare or bare, a.outer or a)
    check_fit(bare, a.outer or a)
    f, g = on_complex(f, a), on_complex(g, a)
  end
  return setmetatable({ parts = { f, g }, leading = { a, b }, bare = bare }, Problem)
end

---@param c number|peas.Problem
---@param f peas.Problem|number
---@return peas.Problem
function Problem.__mul(c, f)
  if problem.is(c) then
    c, f = f, c
  end
  arguments.finite(c, "the factor c of c * f")
  local terms = {}
  for i, term in ipairs(check(f, "f").written) do
    local g = c == -1 and -term.g or c * term.g
    terms[i] = merged(term, { g = g, text = term.g.set and term.text or false })
  end
  return setmetatable(listed(terms, f.unknowns, f.bare), Problem)
end

---@return peas.Problem
function Problem:__unm()
  return -1 * check(self, "f")
end

---@param f peas.Function|peas.Expression|number
---@param g peas.Function|peas.Expression|number
---@return peas.Problem
function Problem.__sub(f, g)
  return Problem.__add(f, -((type(g) == "number" or node.is_function(g)) and g or operand(g)))
end

Problem.__div = node.Function.__div

---@return string
function Problem:__tostring()
  local texts, count = {}, #check(self, "f").written
  for i, term in ipairs(self.written) do
    if count <= MOST_PRINTED or i < MOST_PRINTED // 2 or i == count then
      texts[#texts + 1] = term_text(term, self.unknowns)
    elseif i == count - 1 then
      texts[#texts + 1] = ("... (%d more terms)"):format(count - MOST_PRINTED // 2)
    end
  end
  return (table.concat(texts, " + "):gsub(" %+ %-", " - "))
end

--- The plain function, with a prox wherever its terms have one.
---@param f peas.Problem
---@return peas.Function
function problem.plain(f)
  local reduced = problem.reduced(f)
  if not reduced.whole then
    local g, v = reduced.f, f.unknowns[1]
    local restricted = v.symmetric and not f.unknowns[2] and not g.transposable and not g.unfolds
    local inner_solve = restricted or not g.has_prox and node.splits(g)
    g = inner_solve and node.new("sum", { terms = g.terms or { g }, over = f.unknowns }) or g
    reduced.whole = node.named(g, "%s", (tostring(f):gsub("%$", "＄")))
  end
  return reduced.whole
end

--- The value at a point; math.huge outside the domain.
---@param X peas.Point
---@return number
function Problem:__call(X)
  return problem.plain(self)(points.pack(self.unknowns, X, "X"))
end

local methods = {}

--- The point P that minimises f(P) + ‖P − X‖²/(2 step), and f(P).
---@param f peas.Problem
---@param X peas.Point
---@param step? number
---@return peas.Point
---@return number
function methods.prox(f, X, step)
  local P, value = problem.plain(f):prox(points.pack(f.unknowns, X, "X"), step)
  return points.shown(f.unknowns, points.unpack(f.unknowns, P)), value
end

---@param f peas.Problem
---@param X peas.Point
---@return peas.Point
function methods.grad(f, X)
  local G = problem.plain(f):grad(points.pack(f.unknowns, X, "X"))
  return points.shown(f.unknowns, points.unpack(f.unknowns, G))
end

--- The constraint f ≤ t.
---@param f peas.Problem
---@param t number|peas.Expression
---@return peas.Problem
function methods.leq(f, t, ...)
  return require("peas.problem.bound")(f, t, ...)
end

---@param f peas.Problem
function methods.geq(f)
  arguments.fail("geq: a lower bound on %s is not convex; for an upper bound, use leq", f)
end

--- Saves the problem in SDPA's sparse format, or names the term that has no such form.
---@param f peas.Problem
---@param path string `-` is standard output
function methods.write(f, path)
  local data, cones = export.conic_form(check(f, "f").written, f.unknowns)
  if data then
    return export.sdpa(path, data, cones)
  end
  local culprit = f
  for _, term in ipairs(f.written) do
    local variables = term.e and term.e.unknowns or { f.unknowns[1] }
    if not export.conic_form({ term }, variables) then
      culprit = term_text(term, variables)
      break
    end
  end
  local format = "write: SDPA's format cannot hold %s; it takes what is linear over semidefinite,"
    .. " second-order and linear constraints"
  arguments.fail(format, culprit)
end

for _, rule in ipairs { "envelope", "shift", "scale_input", "conjugate", "distance", "at" } do
  methods[rule] = function(f, ...)
    local v = check(f, "f").unknowns[1]
    if f.unknowns[2] then
      arguments.fail("f:%s needs a function of one variable, and %s has %d", rule, f, #f.unknowns)
    end
    local plain = problem.plain(f)
    local given = table.pack(...)
    if v.field and (rule == "shift" or rule == "at" and expression.is(given[1])) then
      local e = rule == "at" and given[1] or 0 * v.outer + given[1]
      operands.same_shape(v.outer, e, rule)
      e = expression.array(v.field == "folded" and e:sym() or e, v.field)
      given[1] = rule == "at" and e or e.constant or 0
    end
    local result = plain[rule](plain, table.unpack(given, 1, given.n))
    return rule == "at" and result or problem.term(result, v)
  end
end

function Problem.__index(f, key)
  if methods[key] or type(key) ~= "string" then
    return methods[key]
  elseif key == "variables" then
    return expression.as_written(f.unknowns)
  elseif key == "written" or key == "unknowns" then
    rope.flatten(f)
    return rawget(f, key)
  end
  return rawget(problem.plain(f), key)
end

--- A sum with a plain function is a problem as soon as it has variables.
for _, name in ipairs { "__add", "__sub" } do
  local plain = node.Function[name]
  node.Function[name] = function(f, g)
    local has_variables = expression.is(f) or expression.is(g) or problem.is(g)
    return (has_variables and Problem[name] or plain)(f, g)
  end
end

--- The term f(e).
---@param e peas.Expression
---@return peas.Problem
function node.Function:at(e, ...)
  if ... ~= nil then
    arguments.fail("f:at takes one expression; join several with matrix.block { a, b }")
  elseif not expression.is(e) then
    arguments.fail(
      "f:at needs an expression, got %s; the value at a matrix is f(X)",
      arguments.describe(e)
    )
  end
  return problem.term(node.check(self, "f"), e)
end

--- The constraint that e − b lies within some bounds. Its multiplier is that of the term e − b.
---@param name string
---@param symbol string
---@param lower? number
---@param upper? number
---@return fun(e: peas.Expression, b: peas.Operand): peas.Problem
local function relation(name, symbol, lower, upper)
  local set = separable.new { lower = lower, upper = upper }
  return function(e, b, ...)
    if not expression.is(e) then
      arguments.fail("%s needs an expression before the colon, got %s", name, arguments.describe(e))
    elseif ... ~= nil then
      arguments.fail("%s takes one right side; for several entries, give a matrix", name)
    end
    local right = arithmetic.operand(b, name)
    local spreads = type(b) == "number" or expression.is(b) and b.rows * b.cols == 1
    if not spreads and e.rows * e.cols > 1 then
      operands.same_shape(e, right, name)
    end
    if lower ~= upper and (e.complex or type(b) ~= "number" and b.complex) then
      local format =
        "%s has no meaning on complex entries; compare e:real(), or write fn.psd():at(e)"
      arguments.fail(format, name)
    end
    local side = type(b) == "userdata" and "B" or b
    return problem.term(set, e - b, ("{%s %s %s}"):format(e, symbol, side))
  end
end

expression.Expression.equals = relation("equals", "=", 0, 0)
expression.Expression.leq = relation("leq", "≤", nil, 0)
expression.Expression.geq = relation("geq", "≥", 0, nil)

return problem
