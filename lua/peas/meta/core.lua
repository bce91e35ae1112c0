---@meta
-- The operators and the iteration loop of the C module peas.core.

---@class peas.core
local core = {}

--- Seconds on a monotonic clock.
---@return number
function core.clock() end

--- A function lowered to C for one shape, with its workspaces. It cannot be used from its own
--- callbacks, or again after one of them has raised an error.
---@class peas.Operator
local Operator = {}

---@param X peas.Matrix
---@return number
function Operator:value(X) end

---@param X peas.Matrix
---@param step number
---@return peas.Matrix point
---@return number value at the point
function Operator:prox(X, step) end

---@param X peas.Matrix
---@return peas.Matrix gradient
---@return number value at X
function Operator:grad(X) end

--- A generalised Jacobian of the prox at X. Returns nothing if the function offers none.
---@param X peas.Matrix
---@param step number
---@param direction peas.Matrix
---@return peas.Matrix? product with the direction
---@return peas.Matrix? diagonal an estimate, for preconditioning
function Operator:jacobian(X, step, direction) end

---@param f peas.Function
---@param rows integer
---@param cols integer
---@return peas.Operator
function core.operator(f, rows, cols) end

--- Reads a matrix of the running loop. "point" and "subgradient" are those of prox term i.
---@alias peas.Look fun(what: "x"|"y"|"point"|"subgradient", i?: integer): peas.Matrix?

--- The loop minimises smooth + f; it needs one of them. c/solve/solver.h explains the fields.
---@class peas.LoopSettings
---@field method string
---@field f? peas.Function
---@field smooth? peas.Function
---@field differentiable? boolean
---@field convex? boolean
---@field step number
---@field p number
---@field by_gradient? boolean
---@field first_velocity number
---@field normalize? boolean
---@field average? boolean
---@field restart? boolean
---@field adaptive? boolean
---@field parameters? number[]
---@field by_change? boolean
---@field tol number
---@field feasibility number
---@field max_iter number
---@field max_seconds number
---@field began number on core.clock
---@field columns table<string, boolean> those of the trace to return
---@field feedback? fun(record: table<string, number>, look: peas.Look): number
---@field gap? fun(record: table<string, number>, look: peas.Look): number?
---@field observe? fun(record: table<string, number>, look: peas.Look): boolean? true stops the run

---@class peas.LoopResult
---@field status peas.Status
---@field message string
---@field x peas.Matrix
---@field y? peas.Matrix the last prox point, if x is an average
---@field decompositions integer
---@field products integer
---@field prox_calls integer
---@field trace table<string, number[]>

--- Runs the iteration loop. peas.solve checks a problem and sets this up.
---@param settings peas.LoopSettings
---@param start peas.Matrix
---@return peas.LoopResult
function core.solve(settings, start) end

return core
