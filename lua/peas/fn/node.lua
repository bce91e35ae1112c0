--- A function is a small tree of nodes. A node's `kind` names its file in kinds/ and its C
--- operator, and its traits follow from its kind and its parts. Nodes never change.
local arguments = require "peas.arguments"
local coefficient = require "peas.fn.coefficient"
local merged = require "peas.merged"

---@class peas.Function
---@field convex boolean
---@field smooth boolean finite and differentiable everywhere
---@field spectral boolean a function of the spectrum alone, so a solve decomposes once
---@field has_prox boolean
---@field has_grad boolean differentiable inside its domain
---@field exact boolean the prox needs no inner solve
---@field finite boolean never +∞
---@field set boolean an indicator function
---@field rows? integer the shape of its argument, if its data fixes one
---@field cols? integer
---@field terms? peas.Function[] of a sum that did not merge into one term
---@field kind string
---@field formula string with "$" for the argument
---@field homogeneous boolean f(c X) = c f(X) for c > 0
---@field permutable boolean unchanged by permutations of the entries
---@field even boolean unchanged by changes of their signs
---@field family? "radial"|"eigenvalues"|"singular_values"|"mixed" what it depends on
---@field symmetric boolean +∞ off the symmetric matrices
---@field scripted boolean calls Lua
---@field by_gradient? boolean a part of it has no prox but by Newton's method, if any
---@field dear_prox? boolean a part of it has a prox that is a long solve by Newton's method
---@field transposable boolean unchanged by transposition, so that its prox keeps symmetry
---@field entrywise? boolean separable
---@field equality? boolean its domain is one point
---@field empty? boolean its bounds exclude each other; no user gets such a function
---@field logarithmic? boolean a barrier in it falls without end along every ray of its domain
---@field unfolds? boolean it has maps or terms that a solve takes apart
---@field addends? peas.Function[] what was added up to give it
---@field complex? boolean it has complex data, so it takes a real argument as a complex one
---@field layout? peas.Field its spectrum is that of the complex matrix which has this array
---@field interleaved? fun(): peas.Function its own form for interleaved arrays
---@field cone? "entries"|"eigenvalues" what is nonnegative all over its domain
---@field inner? peas.Function
---@field second? peas.Function
---@operator add(peas.Function|number): peas.Function
---@operator sub(peas.Function|number): peas.Function
---@operator unm: peas.Function
---@operator mul(number): peas.Function
---@operator div(number): peas.Function
---@operator call(peas.Matrix): number
local Function = { __name = "peas.Function", __objective = true }
Function.__index = Function

local node = { Function = Function }

local shared_by_all = {
  "convex",
  "smooth",
  "has_prox",
  "has_grad",
  "exact",
  "finite",
  "set",
  "homogeneous",
  "permutable",
  "even",
  "transposable",
}

---@param f table
---@return peas.Function[]
function node.children(f)
  return f.terms or { f.inner, f.second }
end

---@param a? string
---@param b? string
---@return string?
local function common_family(a, b)
  if not a or not b then
    return nil
  end
  return (a == b or b == "radial") and a or a == "radial" and b or "mixed"
end

--- The traits of a sum of the children. Each kind's rule then says how it differs from one.
---@param f table
local function inherit(f)
  local children = node.children(f)
  for _, trait in ipairs(shared_by_all) do
    f[trait] = true
    for _, child in ipairs(children) do
      f[trait] = f[trait] and child[trait]
    end
  end
  f.family, f.symmetric, f.scripted = "radial", false, false
  f.entrywise, f.equality, f.logarithmic, f.unfolds = nil, nil, nil, nil
  f.complex, f.layout, f.cone = nil, nil, nil
  for _, child in ipairs(children) do
    if child.family ~= "radial" then
      f.family = (f.family == "radial" or f.layout == child.layout) and f.family or nil
      f.layout = child.layout
    end
    f.complex = f.complex or child.complex
    f.family, f.empty = common_family(f.family, child.family), f.empty or child.empty
    f.by_gradient, f.dear_prox = f.by_gradient or child.by_gradient, f.dear_prox or child.dear_prox
    f.symmetric, f.scripted = f.symmetric or child.symmetric, f.scripted or child.scripted
  end
end

--- What a kind of node knows of itself. A rule that is absent or returns nil has its general form.
---@class peas.Kind
---@field traits fun(f: table) sets the traits that differ from those of the sum of its children
---@field reshapes? boolean its child takes an argument of another shape
---@field dual_flag? string the field whose negation gives the conjugate
---@field weight? string the field that a multiple multiplies
---@field scale? fun(f: table, c: number): peas.Function?
---@field move? fun(f: table, factor: number, origin: peas.Coefficient): peas.Function?
---@field conjugate? fun(f: table): peas.Function?
---@field reduce? fun(f: table, skew: boolean): peas.Function
---@field unfold? fun(f: table, e: peas.Expression, take: peas.Take) by default, each child's
---@field describe? fun(f: table, rows: integer, cols: integer): table for c/bind/prox/build.c

---@alias peas.Take fun(g: peas.Function, e: peas.Expression, source?: peas.Term)

---@type table<string, peas.Kind>
node.kinds = {}

--- Registers a kind, for its file to fill in.
---@param name string
---@return peas.Kind
function node.kind(name)
  node.kinds[name] = {}
  return node.kinds[name]
end

---@param f table
function node.lacks_gradient(f)
  f.smooth, f.has_grad = false, false
end

---@param f table
function node.lacks_invariance(f)
  f.permutable, f.even, f.transposable, f.family = false, false, false, nil
end

---@param kind string
---@param f table the kind's fields
---@return peas.Function
function node.new(kind, f)
  f.kind, f.formula, f.describe = kind, f.formula or "f($)", node.kinds[kind].describe
  inherit(f)
  if not node.kinds[kind].reshapes then
    f.rows, f.cols = coefficient.shape("the terms of a function", f, table.unpack(node.children(f)))
  end
  node.kinds[kind].traits(f)
  f.spectral = f.family ~= nil
  return setmetatable(f, Function)
end

--- Another function of the same kind: the fields of f, with some replaced.
---@param f peas.Function
---@param changes table
---@return peas.Function
function node.changed(f, changes)
  local copy = merged(f, changes)
  copy.addends, copy.primal = nil, nil
  return node.new(f.kind, copy)
end

--- f with each child replaced by its image. Its shape is then that of the images.
---@param f peas.Function
---@param image fun(child: peas.Function): peas.Function
---@return peas.Function
function node.mapped(f, image)
  local copy = merged(f)
  copy.addends, copy.primal, copy.rows, copy.cols = nil, nil, nil, nil
  copy.inner, copy.second = f.inner and image(f.inner), f.second and image(f.second)
  copy.terms = f.terms and {}
  for i, term in ipairs(f.terms or {}) do
    copy.terms[i] = image(term)
  end
  return node.new(f.kind, copy)
end

--- The same function under another formula.
---@param f peas.Function
---@param format string
---@param ... any
---@return peas.Function
function node.named(f, format, ...)
  local copy = setmetatable(merged(f), Function)
  copy.formula = format:format(...)
  return copy
end

--- The formula of f at an argument.
---@param f peas.Function
---@param argument string
---@return string
function node.at(f, argument)
  return (f.formula:gsub("%$", function()
    return argument
  end))
end

---@param value any
---@return boolean
function node.is_function(value)
  return getmetatable(value) == Function
end

node.check = arguments.rule("a function of peas.fn", node.is_function)

---@return string
function Function:__tostring()
  return node.at(self, "X")
end

--- Whether f takes only square matrices.
---@param f peas.Function
---@return boolean
function node.needs_square(f)
  return not f.layout and (f.family == "eigenvalues" or f.family == "mixed") or f.symmetric
end

--- A spectral function as a function of the spectrum. With `skew`, the vector has a last coordinate
--- for the size of the skew part; without, the matrix is symmetric or the vector holds singular
--- values.
---@param f peas.Function
---@param skew boolean
---@return peas.Function
function node.reduce(f, skew)
  local own = node.kinds[f.kind].reduce
  return own and own(f, skew)
    or node.mapped(f, function(child)
      return node.reduce(child, skew)
    end)
end

--- Hands `take` the simple functions and their arguments that add up to f(e).
---@param f peas.Function
---@param e peas.Expression
---@param take peas.Take
function node.unfold(f, e, take)
  local own = node.kinds[f.kind].unfold
  if not f.unfolds then
    take(f, e)
  elseif own then
    own(f, e, take)
  else
    for _, child in ipairs(node.children(f)) do
      node.unfold(child, e, take)
    end
  end
end

--- Whether every simple function that f unfolds into has a prox.
---@param f peas.Function
---@return boolean
function node.splits(f)
  for _, child in ipairs(f.unfolds and node.children(f) or {}) do
    if not node.splits(child) then
      return false
    end
  end
  return f.unfolds or f.has_prox
end

--- What to add to an error about a matrix of this shape, if f seems to want it flattened.
---@param f peas.Function
---@param rows integer
---@param cols integer
---@return string
function node.advice(f, rows, cols)
  for _, addend in ipairs(f.addends or { f }) do
    if
      addend.on_columns
      and addend.cols == 1
      and addend.rows == rows * cols
      and (cols > 1 or node.needs_square(f))
    then
      return "; affine(A, b) is the set A X = b, so for ⟨Aᵢ, X⟩ = bᵢ write"
        .. " X:measure { A1, …, Am }:equals(b)"
    end
  end
  return ""
end

--- The term of f that lacks a trait, or f itself.
---@param f peas.Function
---@param trait string
---@return peas.Function
local function culprit(f, trait)
  for _, addend in ipairs(f.addends or {}) do
    if not addend[trait] and not (trait == "has_prox" and node.splits(addend)) then
      return addend
    end
  end
  return f
end

local lacks = {
  has_prox = '%s needs a prox, and %s has only a gradient (method "fista" takes it)',
  has_grad = "%s needs a gradient, and %s is not smooth (its envelope is)",
  convex = "%s needs a convex function, and %s is nonconvex",
  set = "%s needs a set, and %s is not one",
}

--- Raises an error unless f has the trait that `user` needs.
---@param f peas.Function
---@param trait "has_prox"|"has_grad"|"convex"|"set"
---@param user string
function node.require(f, trait, user)
  if not f[trait] then
    arguments.fail(lacks[trait], user, culprit(f, trait))
  end
end

return node
