---@meta
-- The operators and the iteration loop of the C module peas.core.

---@class peas.core
local core = {}

--- Seconds on a monotonic clock.
---@return number
function core.clock() end

--- Says what the source of every Lua file of the library starts with, so that errors can point past
--- them.
---@param prefix string
function core.set_library(prefix) end

--- Raises an error at the nearest caller outside the library.
---@param message string
function core.raise(message) end

--- The measure of each pair of columns, over the rows where neither is NaN. It is NaN where it is
--- not defined.
---@param X peas.Matrix
---@param measure "covariance"|"pearson"|"spearman"|"kendall"
---@param deadline? number on core.clock
---@return peas.Matrix? nothing if that has passed
function core.pairwise(X, measure, deadline) end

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

--- Reads a matrix of the running loop: the iterate, or the point or multiplier of stated term i.
---@alias peas.Look fun(what: "x"|"y"|"point"|"multiplier", i?: integer): peas.Matrix?

--- c/solve/solver.h explains the fields.
---@class peas.LoopSettings
---@field statement peas.Statement
---@field method table its `kind`, and the settings of c/solve/methods/methods.h
---@field single? boolean the statement is one term, which ends by the paper's tests; for those:
---@field by_change? boolean
---@field adaptive? boolean
---@field scripted? boolean
---@field zero? boolean that term stands for a monotone operator, as in c/solve/zero.h; for that:
---@field cocoercivity? number the operator is a map, and this is the first estimate of its constant
---@field first_residual? number that of an earlier run
---@field equilibrate_rows? boolean
---@field equilibrate_variables? boolean
---@field admm_step? number ADMM's first step; by default the data suggests one
---@field cold_work? number of an earlier result: what "auto" may spend on Newton's method first
---@field memory? userdata|boolean of an earlier result with the same maps, or true for a new one
---@field multipliers? table<integer, peas.Matrix> to start from, by stated term
---@field convex? boolean
---@field average? boolean
---@field first_velocity number
---@field tol number
---@field max_iter number
---@field max_seconds number
---@field began number on core.clock
---@field evaluate? boolean return the value at x
---@field keep_pairs? boolean return the terms' points and multipliers
---@field columns table<string, boolean> those of the trace to return
---@field feedback? fun(record: table<string, number>, look: peas.Look): number
---@field gap? fun(record: table<string, number>, look: peas.Look): number?
---@field observe? fun(record: table<string, number>, look: peas.Look): boolean? true stops the run

---@class peas.LoopResult
---@field status peas.Status
---@field message string
---@field method string the one that made the last iterate
---@field x peas.Matrix
---@field y? peas.Matrix the last prox point, if x is an average
---@field value? number
---@field outside? boolean x misses a domain, and `value` takes that term's own point
---@field reason? "infeasible"|"unbounded"
---@field certificate? peas.Matrix|peas.Matrix[] a direction, or a block for each stated term
---@field points? peas.Matrix[]
---@field multipliers? peas.Matrix[]
---@field admm_step number
---@field cold_work number
---@field memory? userdata the maps, units and factors, if they were asked for and still hold
---@field decompositions integer
---@field products integer
---@field prox_calls integer
---@field trace table<string, number[]>

--- Runs the iteration loop. peas.solve checks a problem and sets this up.
---@param settings peas.LoopSettings
---@param start peas.Matrix
---@return peas.LoopResult
function core.solve(settings, start) end

--- Runs the loop on one block of the graphical lasso, by block coordinate descent. Returns nothing
--- if that cannot start. c/models/glasso/duality.h explains the settings `S`, `alpha`, `start`,
--- `known_value`, `known_lower`, `least_scale` and `most_scale`, and methods.h `budget`. The
--- limits, `columns` and `observe` are those of core.solve. The answer overwrites `start`.
---@param settings table
---@return peas.LoopResult? result with `lower_bound`, `gap`, and `gave_up` if splitting should
--- take over
function core.glasso_bcd(settings) end

--- What the fields `x` and `multiplier` prove of the block in the other fields.
---@param settings table
---@return peas.Bounds
function core.glasso_bounds(settings) end

---@alias peas.GapSchedule fun(k: integer, work: number, signal: number, gap: number): boolean?

--- When a duality gap is worth measuring, as in c/models/schedule.h.
---@param period number
---@param patience number
---@return peas.GapSchedule is_due for the gap that is wanted
---@return peas.GapSchedule measured takes note of the gap that was found
function core.gap_schedule(period, patience) end

--- Runs the loop on a peas.RobustProblem, by the augmented Lagrangian method with the first step
--- `step`. The limits, `columns` and `observe` are those of core.solve.
---@param settings table
---@return table result a peas.LoopResult with `gap` and the fields of core.rpca_bounds. If it
--- `gave_up`, ADMM should take over from its `multiplier` and `admm_step`.
function core.rpca_alm(settings) end

--- What the fields `x` and `multiplier` prove of the peas.RobustProblem in the other fields.
---@param settings table
---@return { value: number, lower: number, size: number, rank: integer, unclipped: number }
function core.rpca_bounds(settings) end

---@param M peas.Matrix
---@return number total of the entries' sizes
---@return number? level a size that only gross errors pass, if any entry does
function core.rpca_sizes(M) end

--- The largest difference of two mirrored entries, beside their size or that of the diagonal.
---@param X peas.Matrix
---@return number
---@return integer row
---@return integer column
function core.asymmetry(X) end

--- The connected components of the graph |X| > level, each in ascending order.
---@param X peas.Matrix
---@param level number|peas.Matrix
---@return integer[][]
function core.components(X, level) end

--- The symmetric part of X on some rows and the same columns, times (dᵢ dⱼ)^power.
---@param X number|peas.Matrix a number stands for every entry
---@param members integer[]
---@param factors peas.Matrix d
---@param power 1|-1
---@return peas.Matrix
function core.scaled_block(X, members, factors, power) end

--- The symmetric matrix with these blocks, divided by dᵢ dⱼ. A block of full size is overwritten.
---@param blocks { members: integer[], x: peas.Matrix? }[]
---@param factors peas.Matrix d
---@param diagonal number stands on the diagonal where no block has an x
---@return peas.Matrix
---@return boolean finite
function core.join_blocks(blocks, factors, diagonal) end

return core
