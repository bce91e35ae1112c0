-- Reading and writing CSV, against NumPy.
local harness = require "spec.bench.harness"
local matrix = require("peas").matrix
local shell = require "spec.support.shell"

local folder <close> = shell.folder()
local path, copy = folder("matrix.csv"), folder("copy.csv")

local function numpy(...)
  return harness.peer(harness.python, "spec/bench/peers/io_numpy.py", ...)
end

local function time_reading(name)
  return harness.time(3, function()
    return matrix.read(name)
  end)
end

local function against(ours, theirs)
  return ("%.3f s against %.3f s"):format(ours, theirs)
end

harness.title("Files: a 2000x2000 CSV")
for _, format in ipairs({ "%d", "%.3f", "%.18e", "%.17g" }) do
  numpy("make", path, format)
  local theirs, first, last = numpy("loadtxt", path)
  local ours, X = time_reading(path)
  assert(X:get(1, 1) == first and X:get(2000, 2000) == last, "peas and NumPy disagree")
  local label = ("read %s: times faster than numpy.loadtxt"):format(format)
  harness.report(label, theirs / ours, { at_least = 1 }, against(ours, theirs))

  local peak =
    harness.memory(("local peas = require 'peas'; mark(); peas.matrix.read(%q)"):format(path))
  local allowed = tonumber(shell.check("wc -c <" .. shell.quote(path))) + 2 * 8 * X.rows * X.cols
  local detail = ("%.0f MB of %.0f MB"):format(peak / 1e6, allowed / 1e6)
  harness.report("  peak memory / (file + 2 matrices)", peak / allowed, { at_most = 1 }, detail)
end

local X = matrix.read(path)
local writing = harness.time(3, function()
  X:write(copy)
end)
local savetxt = numpy("savetxt", path)
harness.report(
  "write and flush: times faster than numpy.savetxt",
  savetxt / writing,
  {},
  against(writing, savetxt)
)

harness.title("Files: time to read ten times the cells")
for _, shape in ipairs({
  { 2000, 2000, 632, 632 },
  { 4000000, 1, 400000, 1 },
  { 1, 4000000, 1, 400000 },
}) do
  local seconds = {}
  for i = 1, 2 do
    matrix.randn(shape[2 * i - 1], shape[2 * i], 1):write(copy)
    seconds[i] = time_reading(copy)
  end
  local label = ("%dx%d over %dx%d"):format(table.unpack(shape))
  harness.report(label, seconds[1] / seconds[2], { at_most = 15 }, against(table.unpack(seconds)))
end
