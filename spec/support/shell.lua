-- Scratch folders, files and commands for specs and benchmarks.
local shell = {}

shell.build = os.getenv("PEAS_BUILD") or "build"

function shell.quote(word)
  return "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
end

-- The interpreter and the command on this checkout, ready for a command line.
shell.lua = shell.quote(shell.build .. "/bin/lua")
shell.peas = shell.quote(shell.build .. "/bin/peas")

-- Returns what a command printed, errors included, and its exit status.
function shell.run(command)
  local pipe = assert(io.popen("{ " .. command .. "\n} 2>&1"))
  local output = pipe:read("a")
  local _, how, status = pipe:close()
  return output, how == "signal" and 128 + status or status
end

-- Returns what a command printed; a failure is an error.
function shell.check(command)
  local output, status = shell.run(command)
  assert(status == 0, ("%s\nended with status %s:\n%s"):format(command, status, output))
  return output
end

-- A new folder, removed when the value is closed: `local folder <close> = shell.folder()`.
-- folder.path is its path, and folder("name") the path of a file in it.
function shell.folder()
  local path = shell.check("mktemp -d"):match("[^\n]+")
  return setmetatable({ path = path }, {
    __call = function(_, name)
      return path .. "/" .. name
    end,
    __close = function()
      shell.check("rm -rf " .. shell.quote(path))
    end,
  })
end

function shell.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

function shell.write(path, text)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text))
  return path
end

return shell
