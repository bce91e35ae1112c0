-- Runs each spec file in a process of its own, as many at a time as there are cores. It takes
-- busted's arguments. What a file prints is shown if it fails, or if there are options.
local shell = require "spec.support.shell"
local quote = shell.quote

-- These start first, so that no core is left with a long file at the end. The later specs of
-- installation find the first one's objects in the compiler's cache.
local LONGEST = { "install/install", "faults/", "install/", "fn/", "sweep/", "models/" }

-- One job of xargs: the folder for its results, busted's command line, and the file. Its line says
-- how it ended. The cores are all taken, so OpenBLAS gets no threads of its own.
local JOB = [[
  for file; do :; done
  result=$0/$(echo "$file" | tr / -)
  OPENBLAS_NUM_THREADS=1 PEAS_TALLY=$result.tally "$@" >"$result.log" 2>&1
  status=$?
  times >"$result.times"
  echo "$status $file"]]

local function rank(file)
  for place, start in ipairs(LONGEST) do
    if file:find("spec/" .. start, 1, true) then
      return place
    end
  end
  return #LONGEST + 1
end

-- The spec files that the command line names, and its other words.
local function read_arguments()
  local cli = require "busted.modules.cli"({ standalone = false })
  local parsed, complaint = cli:parse(table.move(arg, 1, #arg, 1, {}))
  if not parsed then
    io.stderr:write(complaint, "\n")
    os.exit(1)
  end
  local is_root, found, files, options = {}, {}, {}, {}
  for _, root in ipairs(parsed.ROOT) do
    is_root[root] = true
    local listing = [[if test -d %s; then find %s -name '*_spec.lua'; else echo %s; fi]]
    for file in shell.check((listing:gsub("%%s", { ["%s"] = quote(root) }))):gmatch("[^\n]+") do
      files[#files + 1], found[file] = not found[file] and file or nil, true
    end
  end
  table.sort(files, function(a, b)
    return rank(a) < rank(b) or rank(a) == rank(b) and a < b
  end)
  for _, word in ipairs(arg) do
    options[#options + 1] = not is_root[word] and quote(word) or nil
  end
  return files, options
end

-- The numbers of tests that passed and failed, from spec/support/setup.lua. A process that left
-- none, or that ended badly all the same, counts as a failure.
local function tally(path, status)
  local file <close> = io.open(path)
  local passed, failed = 0, 1
  if file then
    passed, failed = file:read("n", "n")
  end
  return passed, math.max(failed, status == "0" and 0 or 1)
end

-- The processor time of a job and its children, which other load on the machine hardly changes.
local function seconds_in(path)
  local total = 0
  for minutes, seconds in shell.read(path):gmatch("(%d+)m([%d.,]+)s") do
    total = total + 60 * minutes + seconds:gsub(",", ".")
  end
  return total
end

local function run(files, options)
  local folder <close> = shell.folder()
  local command = "xargs -0 -n 1 -P $(getconf _NPROCESSORS_ONLN) sh -c %s %s %s %s %s <%s"
  local jobs <close> = assert(
    io.popen(
      command:format(
        quote(JOB),
        quote(folder.path),
        shell.lua,
        "spec/support/busted.lua",
        table.concat(options, " "),
        quote(shell.write(folder "files", table.concat(files, "\0")))
      )
    )
  )
  local all_passed, all_failed, unfinished = 0, 0, #files
  for line in jobs:lines() do
    local status, file = line:match("^(%d+) (.*)")
    local result = folder((file:gsub("/", "-")))
    local passed, failed = tally(result .. ".tally", status)
    local verdict = failed == 0 and "ok" or "FAILED with status " .. status
    print(("%5.1f s  %s: %s"):format(seconds_in(result .. ".times"), file, verdict))
    if failed > 0 or options[1] then
      print(shell.read(result .. ".log"))
    end
    io.flush()
    all_passed, all_failed, unfinished = all_passed + passed, all_failed + failed, unfinished - 1
  end
  return all_passed, all_failed + unfinished
end

local files, options = read_arguments()
if not files[1] then
  io.stderr:write("There is no spec file there.\n")
  os.exit(1)
end
local passed, failed = run(files, options)
print(("%d passed, %d failed"):format(passed, failed))
os.exit(failed == 0)
