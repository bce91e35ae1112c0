--- Loads peas.core, and returns it. As OpenBLAS is loaded, it starts a thread for each core, and
--- each tries for ever to map a buffer. So under `ulimit -v` or `ulimit -d` it is loaded with one
--- thread, and then given as many as fit.
local found, process = pcall(require, "peas.process")
local limit = found and not package.loaded["peas.core"] and process.memory_limit()
if not limit then
  return (require "peas.core")
end

--- In the order in which OpenBLAS reads them.
local SETTINGS =
  { "OPENBLAS_NUM_THREADS", "OPENBLAS_DEFAULT_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS" }
--- A thread's buffer and its stack. The threads leave at least half of the limit to matrices.
local BYTES_PER_THREAD = (128 + 8) * 2 ^ 20

--- OpenBLAS 0.3.29 maps the first buffer while it is loaded. Debian's libraries take up to 65 MB.
local BYTES_TO_LOAD = (128 + 96) * 2 ^ 20

local fits, shortage = pcall(process.need_room, BYTES_TO_LOAD, "OpenBLAS and its buffer")
if not fits then
  error(shortage, 0)
end

local before, wanted = {}, nil
for _, name in ipairs(SETTINGS) do
  before[name] = os.getenv(name)
  wanted = wanted or tonumber((before[name] or ""):match("^[1-9]%d*") or "")
  process.setenv(name, "1")
end
local loaded, core = pcall(require, "peas.core")
for _, name in ipairs(SETTINGS) do
  process.setenv(name, before[name])
end
if not loaded then
  error(core, 0)
end

local count = math.min(wanted or math.huge, process.cores(), limit / 2 // BYTES_PER_THREAD)
while count > 1 and not pcall(core.threads, count) do
  count = count - 1
end
return core
