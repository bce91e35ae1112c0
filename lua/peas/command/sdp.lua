--- peas sdp FILE
local input = require "peas.command.input"
local model = require "peas.command.model"
local peas = require "peas"

---@param state peas.State
---@return string
local function progress(state)
  local line = "iteration %d, value %.8g, residual %.1e, %.1f s"
  local residual = math.max(state.primal_residual, state.dual_residual)
  return line:format(state.k, state.value, residual, state.seconds)
end

---@type peas.Speller
local function as_flag(name, value)
  return ("--%s %s"):format(name:gsub("_", "-"), value)
end

---@param command table
local function configure(command)
  command:argument("file", "A program in SDPA's sparse format. Give - for standard input.")
  command:file("--out", "Write the solution to this file, as CSDP does; - is standard output.")
  model.add_solver_flags(command, "The relative residuals to reach (1e-7).")
  command:number("--max-entries", "Refuse blocks with more entries than this together.")
end

---@param args table
---@return integer
local function run(args)
  local _, stream = model.find_outputs({}, args)
  local began = peas.clock()
  local limit = args.max_entries
    and require("peas.arguments").integer(1)(args.max_entries, "--max-entries")
  local program, reason = require("peas.io.sdpa").read(args.file, { max_entries = limit }, as_flag)
  local result, status = model.supervise(function(hook)
    local options = model.solver_options(args, hook)
    return require("peas.models.sdp").solve(program or error(reason, 0), options, began)
  end, progress, { args.file })
  local warning = result.warning
  result.warning = nil
  stream:write(tostring(result), "\n")
  if warning then
    stream:flush()
    input.warn(warning)
  end
  stream:write(("value: %.10g\ndual value: %.10g\n"):format(result.value, result.dual_value))
  local figures = "gap: %.2g\nprimal residual: %.2g\ndual residual: %.2g\n"
  stream:write(figures:format(result.gap, result.primal_residual, result.dual_residual))
  if args.out then
    result:write(args.out)
    local name = args.out == "-" and "to standard output" or args.out
    stream:write("wrote ", name, result.status == "converged" and "\n" or " (not converged)\n")
  end
  return status
end

---@type peas.Subcommand
return {
  summary = "Solve a semidefinite program in SDPA's sparse format.",
  configure = configure,
  run = run,
}
