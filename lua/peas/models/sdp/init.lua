--- Semidefinite programs from files in SDPA's sparse format. docs/sdp.md describes them.
local Builder = require "peas.solve.builder"
local arguments = require "peas.arguments"
local core = require "peas.core"
local file = require "peas.io.file"
local merged = require "peas.merged"
local runs = require "peas.run"
local sdpa = require "peas.io.sdpa"
local solution = require "peas.models.sdp.solution"
local solve = require "peas.solve"
local statement = require "peas.models.sdp.statement"

---@class peas.SdpOptions: peas.SolveOptions
---@field start? peas.SdpRun an earlier run on a program of the same shape
---@field max_entries? integer refuse blocks with more entries; 2^28 unless given

---@class peas.SdpRun: peas.Run, peas.SdpSolution
---@field sizes integer[] of the blocks; negative for a diagonal one
---@field warning? string if the file has constraints that are left out
---@field write fun(self: peas.SdpRun, path: string) writes the solution as CSDP does

--- The solver's residuals are scaled entry by entry and the figures here by norms, so the two
--- differ by a modest factor. A converged run has figures of at most this many times tol,
local SLACK = 10
--- or else at the level that rounding allows.
local ROUNDING = 1e-10
--- A solve whose figures miss that goes on with a tenth of its tolerance, at most this often.
local MOST_REFINEMENTS = 4
--- The figures ask for no more than the gap. The matrices themselves take a third more steps, which
--- a program of up to this many entries can spare.
local SMALL = 400
--- A solve that has doubled the heap, to over this many kilobytes, is followed by a collection.
--- What comes next then reuses its workspaces, and does not add to the peak.
local WORTH_COLLECTING = 4096

--- What a run leaves for a later one. Its own metatable holds that, out of the user's sight.
---@param run any
---@return {run: peas.Run, stated: peas.StatedProgram}?
local function ending_of(run)
  return runs.is(run) and getmetatable(run).sdp_ending or nil
end

local has_solution = arguments.rule("a run of sdp that has a solution", ending_of)

local CHECKS = merged(require "peas.solve.options", {
  start = has_solution,
  max_entries = arguments.integer(1),
})
CHECKS.gap, CHECKS.previous = nil, nil

local methods = {}

---@param path string
function methods:write(path)
  has_solution(self, "the argument before the colon of run:write")
  sdpa.write_solution(path, self.x, self.X, self.Y)
end

---@param dual { f: peas.Problem, start: peas.Run? }
---@param options peas.SolveOptions
---@return peas.Run
local function solve_dual(dual, options)
  local held = collectgarbage("count") or 0
  local run = solve(dual.f, dual.start, options)
  if (collectgarbage("count") or 0) > math.max(2 * held, WORTH_COLLECTING) then
    collectgarbage()
  end
  return run
end

--- The solution in a solve of the dual, and its error; nothing if a number has overflowed.
---@param stated peas.StatedProgram
---@param run peas.Run
---@return peas.SdpSolution?
---@return number? error
local function solution_of(stated, run)
  local x = run:multiplier(stated.equations) or 0 * stated.program.c
  return solution.new(stated.program, x, statement.parts(stated, run.x))
end

--- A ray of the dual program proves that the primal one is infeasible.
---@param stated peas.StatedProgram
---@param run peas.Run
---@return table
local function infeasible(stated, run)
  local parts, gain = statement.parts(stated, run.certificate), 0
  for k, cone in ipairs(stated.program.cones) do
    gain = gain + cone.cost:dot(parts[k])
  end
  for k, part in ipairs(parts) do
    parts[k] = part.cols > 1 and part:sym() / gain or part / gain
  end
  return {
    status = "failed",
    reason = "infeasible",
    message = "the problem is infeasible: no x makes Σ xᵢFᵢ − F₀ positive semidefinite",
    value = math.huge,
    certificate = solution.blocks(stated.program, parts),
  }
end

--- The outcome after a solve of the dual that found no solution. If the dual is infeasible, the
--- primal program may be so too, and the same program with c = 0 tells.
---@param stated peas.StatedProgram
---@param run peas.Run
---@param build peas.Builder
---@param allowed number
---@return table
local function without_solution(stated, run, build, allowed)
  if run.reason == "unbounded" then
    return infeasible(stated, run)
  end
  local c = stated.program.c
  local costless = statement.new(merged(stated.program, { c = 0 * c }))
  local left = build:apart()
  local limits = { tol = left.tol, max_iter = left.max_iter, max_seconds = left.max_seconds }
  local search = solve_dual({ f = costless.f }, limits)
  build:count(search)
  if search.reason == "unbounded" then
    return infeasible(costless, search)
  elseif not run.reason then
    return { status = "diverged", message = "the iterates grow without bound", value = 0 / 0 }
  end
  local ray, found = run.certificate[stated.equations], solution_of(costless, search)
  local is_feasible = found and found.primal_residual <= allowed
  return {
    status = "failed",
    reason = is_feasible and "unbounded" or nil,
    message = is_feasible
        and "the problem is unbounded: cᵀx falls without end along a feasible ray"
      or "the problem is unbounded or infeasible: cᵀx falls along a ray, but no x was feasible",
    value = is_feasible and -math.huge or 0 / 0,
    certificate = ray / -c:dot(ray),
  }
end

--- Solves until the recomputed figures bear out the solver's test, or it gives up.
---@param stated peas.StatedProgram
---@param start? peas.Run
---@param build peas.Builder
---@return table fields
---@return peas.Run? last the solve that the solution comes from
local function outcome(stated, start, build)
  local tol, run = build.options.tol, start
  local allowed, found, worst = math.max(SLACK * tol, ROUNDING), nil, nil
  for refinement = 0, MOST_REFINEMENTS do
    run = build:stage(solve_dual, { f = stated.f, start = run }, { tol = tol / 10 ^ refinement })
    if run.reason or run.status == "diverged" then
      return without_solution(stated, run, build, allowed)
    end
    found, worst = solution_of(stated, run)
    if not found then
      return { status = "diverged", message = "a number overflowed", value = 0 / 0 }
    elseif run.status == "stalled" and worst <= allowed then
      found.status, found.message =
        "converged", "the residuals and the duality gap are within ten times tol"
      return found, run
    elseif run.status ~= "converged" or worst <= allowed then
      -- The solver's remarks on its own x would be about Y.
      found.status, found.message = run.status, getmetatable(run).verdict
      return found, run
    end
  end
  found.status, found.message = "stalled", ("the solution is accurate only to %.2g"):format(worst)
  return found, run
end

---@param program peas.Program
---@param earlier peas.Program
local function check_shape(program, earlier)
  if
    #program.c ~= #earlier.c
    or table.concat(program.sizes, " ") ~= table.concat(earlier.sizes, " ")
  then
    arguments.fail("sdp: start belongs to a program with other blocks or constraints")
  end
end

local sdp = {}

--- Solves a program that has been read.
---@param program peas.Program
---@param options? peas.SdpOptions
---@param began? number when the reading began
---@return peas.SdpRun
function sdp.solve(program, options, began)
  local entries = 0
  for _, cone in ipairs(program.cones) do
    entries = entries + cone.map.cols
  end
  options = merged(
    { tol = 1e-7, max_iter = 10000, stop = entries > SMALL and "gap" or nil },
    arguments.options(options, CHECKS, "sdp")
  )
  local build, earlier = Builder.new(options, began), ending_of(options.start)
  options.start, options.max_entries, build.negated = nil, nil, true
  if earlier then
    check_shape(program, earlier.stated.program)
  end
  local stated = statement.new(program, earlier and earlier.stated)
  local start = earlier and statement.start(stated, earlier.stated, earlier.run)
  local fields, last = outcome(stated, start, build)
  local run = runs.new(merged(build.totals, fields), nil, methods)
  run.sizes, run.convex = program.sizes, true
  run.warning = program.relaxed
    and ("the file asks for %s, but only the relaxation without them is solved"):format(
      program.relaxed
    )
  getmetatable(run).sdp_ending = last and { run = last, stated = stated }
  return build:finish(run)
end

--- Solves min cᵀx over Σ xᵢFᵢ − F₀ ⪰ 0, from a file in SDPA's sparse format.
---@param path string `-` is standard input
---@param options? peas.SdpOptions
---@return peas.SdpRun
function sdp.solve_file(path, options)
  local began = core.clock()
  local limit = arguments.options(options, CHECKS, "sdp").max_entries
  local program, reason = sdpa.read(file.path(path, "sdp: path"), { max_entries = limit })
  return sdp.solve(program or arguments.fail("%s", reason), options, began)
end

return sdp
