--- What the subcommands that run sweeps or report on them share.

local sweeping = {}

local TIME = "a number of seconds > 0"

---@param word string
---@return integer[]?, string?
local function task(word)
  local index, count = word:match("^(%d+)/(%d+)$")
  index, count = math.tointeger(tonumber(index or "")), math.tointeger(tonumber(count or ""))
  if index and count and 1 <= index and index <= count then
    return { index, count }
  end
  return nil, ("--task must be I/N with 1 <= I <= N, got '%s'"):format(word)
end

--- Adds the options that say how a sweep is run.
---@param command table
function sweeping.configure(command)
  local function positive(number)
    return number > 0 and number < math.huge and number
  end
  command:group(
    "Running",
    command:integer("--jobs", "Workers (default: one for each core).", 1),
    command:integer("--threads", "Threads in each worker (default: its share).", 1),
    command:number("--timeout", "Give up a case after this long.", TIME, positive):argname("<s>"),
    command:flag("--fresh", "Run stored cases again."),
    command:flag("--no-report", "Write the summary and the traces, but draw nothing.")
  )
  command:group(
    "On many machines",
    command:option("--task", "Run only the I-th of N shares."):argname("<I/N>"):convert(task),
    command:flag("--slurm", "Submit the pending cases as a Slurm job array."),
    command:integer("--array-size", "The most tasks in that array.", 1),
    command:argument("sbatch", "After --: options for sbatch."):args("*"):argname("<sbatch option>")
  )
end

--- Prints the outcome: the comparison if the script has set a target, and where the files are.
---@param results peas.Results
function sweeping.announce(results)
  local tables, text = require "peas.report.tables", require "peas.plot.text"
  local comparison = results.layout.target and tables.comparison(results)
  if comparison then
    print("\n" .. tables.plain(comparison) .. "\n")
  end
  print(text.printable(tostring(results)))
  local folder, written = results.folder, results.warnings and "report.html" or "summary.csv"
  local others = results.warnings and #folder:list("figures") > 1 and "summary.csv, figures/ and "
    or results.warnings and "summary.csv and "
  print(("wrote %s, beside %straces/"):format(folder:file(written), others or ""))
  io.stdout:flush()
  for _, warning in ipairs(results.warnings or {}) do
    io.stderr:write("peas: ", text.printable(warning), "\n")
  end
end

--- Runs the sweep of a script as the parsed options say, and returns the exit status.
---@param path string
---@param args table
---@param ... string the script's arguments
---@return integer
function sweeping.run(path, args, ...)
  if not args.slurm and args.sbatch[1] then
    error(("unexpected argument '%s'; options for sbatch need --slurm"):format(args.sbatch[1]), 0)
  elseif not args.slurm and args.array_size then
    error("--array-size needs --slurm", 0)
  end
  local outcome = require("peas.sweep").run_script(path, {
    out = args.out,
    jobs = args.jobs,
    threads = args.threads,
    timeout = args.timeout,
    fresh = args.fresh,
    task = args.task,
    slurm = args.slurm and args.sbatch,
    array_size = args.array_size,
    report = not args.no_report,
    verbose = true,
  }, ...)
  if outcome.results then
    sweeping.announce(outcome.results)
  elseif args.task then
    print("this share is done; the last one writes the report")
  end
  if outcome.failed > 0 then
    error(
      ("%d of %d cases failed; the next run tries them again"):format(outcome.failed, outcome.ran),
      0
    )
  end
  return 0
end

return sweeping
