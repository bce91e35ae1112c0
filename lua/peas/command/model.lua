--- What the commands of the models share: flags, progress, files and the exit status.
local arguments = require "peas.arguments"
local drawing = require "peas.command.drawing"
local input = require "peas.command.input"
local peas = require "peas"
local process = require "peas.process"
local remarks = require "peas.command.remarks"

---@class peas.ModelCommand
---@field summary string
---@field aliases? string other names of the command
---@field file? string what the input file holds
---@field files? string or what each of several holds
---@field read fun(args: table): any a matrix, or anything else if it says what it has read
---@field inputs? string[] the flags that can name further files to read
---@field configure fun(command: table) adds the model's own flags
---@field solve fun(given: any, args: table, options: table): peas.ModelRun
---@field describe fun(run: table, args: table): string a line about the answer
---@field shown? fun(run: table, args: table): peas.Shown[] the heat maps of --plot
---@field outputs? table<string, string> by flag, the further fields of the run that it writes
---@field finish? fun(run: table, args: table, say: fun(line: string)) makes further files

local model = {}

local INTERRUPTED = 130
local STANDARD_OUTPUT =
  { ["-"] = true, ["/dev/stdout"] = true, ["/dev/fd/1"] = true, ["/proc/self/fd/1"] = true }

---@param command table
---@param tol string the help of --tol
function model.add_solver_flags(command, tol)
  command:number("--tol", tol)
  command:number("--max-iter", "The iteration limit (10000).")
  command:number("--max-seconds", "The time limit.")
  command:option("--method", "A method of peas.solve (auto).")
  command:flag("--adaptive", "Let the step of peas or ppa grow beyond its published rule.")
end

--- The options that those flags set.
---@param args table
---@param hook fun(state: peas.State): boolean
---@return table
function model.solver_options(args, hook)
  return {
    tol = args.tol,
    max_iter = args.max_iter,
    max_seconds = args.max_seconds,
    method = args.method,
    adaptive = args.adaptive,
    on_iteration = hook,
  }
end

--- Seconds between two drawings of the line of progress.
local REDRAW = 0.1

---@param state peas.State
---@return string
local function progress(state)
  local alpha = state.alpha and ("alpha %.3g, "):format(state.alpha) or ""
  local line = "%siteration %d, gap %.1e, %.1f s"
  return line:format(alpha, state.k, state.gap or math.huge, state.seconds)
end

--- Solves with a hook that stops the run after Ctrl-C, so that its best answer can be written. A
--- second Ctrl-C ends the process at once.
---@param solve fun(hook: fun(state: peas.State): boolean): table
---@param line fun(state: peas.State): string the progress, which a terminal shows
---@param paths string[] the files of the problem
---@return table run
---@return integer status for the command's exit
function model.supervise(solve, line, paths)
  local on_terminal, drawn = process.is_terminal(2), -math.huge
  local solved, run, interrupted = pcall(process.hold_interrupt, function(is_pressed)
    return solve(function(state)
      if on_terminal and peas.clock() >= drawn + REDRAW then
        drawn = peas.clock()
        io.stderr:write("\r\27[K" .. line(state))
      end
      return is_pressed()
    end)
  end)
  io.stderr:write(on_terminal and "\r\27[K" or "")
  if not solved then
    -- No script of the user's runs here, so a place in the message is one in peas.
    local cause = tostring(run):gsub("^[^\n]-%.lua:%d+: ", "")
    local name = remarks.source(table.concat(paths, ", "))
    error(cause:find("^not enough memory") and name .. ": " .. cause or cause, 0)
  elseif not run.x then
    error(run.message, 0)
  elseif interrupted and run.status == "stopped" then
    run.message = "interrupted; this is the best answer so far"
  end
  return run, interrupted and INTERRUPTED or run.status == "converged" and 0 or 1
end

--- Fails before the solve, not after it, if a result would have nowhere to go.
---@param path string
function model.check_folder(path)
  local folder = path:match("^(.*/)")
  local opened <close> = io.open((folder or "") .. ".")
  if not opened then
    error(("cannot write %s: there is no folder %s"):format(path, folder), 0)
  end
end

---@param path string
---@return boolean
function model.is_standard_output(path)
  return STANDARD_OUTPUT[path] == true
end

---@param command table
local function add_flags(command)
  command:file(
    "--out",
    "Write the answer to this .csv, .tsv, .mtx or .npy file; - is standard output."
  )
  command
    :option(
      "--plot",
      "Draw the convergence to this .svg, .png or .pdf file, and a heat map beside it."
    )
    :args("?")
    :argname("<file>")
  model.add_solver_flags(command, "The relative duality gap to reach (1e-8).")
  input.configure(command)
end

--- The files that the run's fields go to, and the stream for everything else.
---@param definition peas.ModelCommand
---@param args table
---@return {path: string, field: string}[]
---@return file*
function model.find_outputs(definition, args)
  local outputs, taken, seen = { args.out and { path = args.out, field = "x" } }, false, {}
  for _, flag in ipairs(arguments.keys(definition.outputs or {})) do
    outputs[#outputs + 1] = args[flag] and { path = args[flag], field = definition.outputs[flag] }
  end
  for _, output in ipairs(outputs) do
    require("peas.io").check_name(output.path)
    model.check_folder(output.path)
    if taken and STANDARD_OUTPUT[output.path] then
      error("only one matrix can go to standard output", 0)
    elseif seen[output.path] and output.path ~= "/dev/null" then
      error(("two results would go to %s"):format(output.path), 0)
    end
    taken, seen[output.path] = taken or STANDARD_OUTPUT[output.path], true
  end
  return outputs, taken and io.stderr or io.stdout
end

--- Checks the flags that name files, and returns that of --plot.
---@param definition peas.ModelCommand
---@param args table
---@return string?
local function check_files(definition, args)
  local picture = args.plot and (args.plot[1] or args.subcommand .. ".svg")
  if
    picture and not ({ svg = true, png = true, pdf = true })[picture:lower():match("%.(%w+)$")]
  then
    error(("--plot needs a file that ends in .svg, .png or .pdf, got '%s'"):format(picture), 0)
  elseif picture and picture == args.network then
    error(("two results would go to %s"):format(picture), 0)
  end
  local piped = 0
  for _, path in ipairs(args.files or { args.file }) do
    piped = piped + (path == "-" and 1 or 0)
  end
  for _, flag in ipairs(definition.inputs or {}) do
    piped = piped + (args[flag] == "-" and 1 or 0)
  end
  if piped > 1 then
    error("only one matrix can come from standard input", 0)
  end
  return picture
end

---@param definition peas.ModelCommand
---@param args table
---@return integer
local function run_model(definition, args)
  local picture = check_files(definition, args)
  local outputs, stream = model.find_outputs(definition, args)
  local function say(line)
    stream:write(tostring(line), "\n")
  end
  -- An error may have its cause in what a warning says.
  local _ <close> = setmetatable({}, {
    __close = function()
      remarks.flush()
    end,
  })

  local given = definition.read(args)
  if peas.matrix.is_matrix(given) or peas.matrix.is_sparse(given) then
    remarks.read(args.file, given, args.names)
  end
  local run, status = model.supervise(function(hook)
    return definition.solve(given, args, model.solver_options(args, hook))
  end, progress, args.files or { args.file })
  say(run)
  remarks.flush(stream)
  say(definition.describe(run, args))
  for _, output in ipairs(outputs) do
    local result = run[output.field]
    local written = result:write(output.path, { names = result.names })
    written = type(written) == "string" and written or output.path
    local name = written == "-" and "to standard output" or written
    say(("wrote %s%s"):format(name, run.status == "converged" and "" or " (not converged)"))
  end
  if not args.out then
    say(run.x)
  end
  if definition.finish then
    definition.finish(run, args, say)
  end
  if picture then
    local name = (args.file or "-") == "-" and "" or " " .. args.file:match("[^/]*$")
    local title = "peas " .. args.subcommand .. name
    local answer = peas.matrix.is_matrix(run.x) and { suffix = "matrix", X = run.x } or nil
    local shown = definition.shown and definition.shown(run, args) or { answer }
    local drawn = drawing.plot(run, picture, title, shown)
    if drawn then
      say(drawn)
    end
  end
  return status
end

---@param definition peas.ModelCommand
---@return peas.Subcommand
function model.command(definition)
  return {
    summary = definition.summary,
    aliases = definition.aliases,
    configure = function(command)
      local help = (definition.file or definition.files) .. " Give - for standard input."
      command
        :argument(definition.file and "file" or "files", help)
        :args(definition.file and 1 or "2+")
      definition.configure(command)
      add_flags(command)
    end,
    run = function(args)
      return run_model(definition, args)
    end,
  }
end

return model
