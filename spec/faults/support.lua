-- Builds the C helpers of the fault specs, and runs Lua in processes that may crash.
local shell = require "spec.support.shell"
local quote = shell.quote

local support = {}

-- The sanitizers' flags, under `make sanitize`.
support.sanitizers = os.getenv("PEAS_SANITIZE")

local folder, built = shell.build .. "/faults", {}

-- Other spec files run meanwhile, so the result appears under its name only when it is whole.
local COMPILE = [[
  output=%s && mkdir -p "${output%%/*}" &&
  gcc -g $(pkg-config --cflags lua5.4) %s spec/faults/%s.c -o "$output.$$" %s &&
  mv "$output.$$" "$output"]]

-- Compiles spec/faults/NAME.c, and returns the path of the program or the library.
local function compile(name, output, flags)
  local path = folder .. "/" .. output
  built[name] = built[name]
    or shell.check(COMPILE:format(quote(path), support.sanitizers or "", name, flags))
  return path
end

function support.program(name)
  return compile(name, name, "-pthread $(pkg-config --libs lua5.4)")
end

function support.library(name)
  return compile(name, name .. ".so", "-shared -fPIC")
end

-- Runs a script in a scratch folder, and returns its output and its exit status. It can require
-- the libraries built here. It finds no programs, so that nothing it is fed can start one.
function support.run(code, interpreter, preload)
  support.library("probe")
  local scratch <close> = shell.folder()
  local paths = ("package.cpath = %q .. package.cpath; "):format(folder .. "/?.so;")
  shell.write(scratch("script.lua"), paths .. code)
  local command = 'cd %s && timeout -s KILL 600 env PATH="$PWD" PEAS_LUA=none %s %s script.lua'
  local settings = preload and ("LD_LIBRARY_PATH=%s LD_PRELOAD=%s"):format(quote(folder), preload)
  -- glibc counts the freed blocks in its cache as being in use, which would look like a leak.
  settings = (settings or "") .. " GLIBC_TUNABLES=glibc.malloc.tcache_count=0"
  local lua = os.getenv("PEAS_SANITIZED_LUA") or shell.check("command -v lua5.4"):match("[^\n]+")
  local output, status =
    shell.run(command:format(quote(scratch.path), settings, quote(interpreter or lua)))
  local note <close> = status ~= 0 and io.open(scratch("last_call")) or nil
  return output .. (note and "\nduring " .. note:read("a") or ""), status
end

-- The same, for a script that must succeed.
function support.check(...)
  local output, status = support.run(...)
  assert(status == 0, ("the script ended with status %d:\n%s"):format(status, output))
  return output
end

return support
