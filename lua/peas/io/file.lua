--- Atomic writes: a file is replaced whole, or left as it was.
local arguments = require "peas.arguments"
local native = require("peas.core").io

local file = {}

file.path = arguments.rule("a file name", function(value)
  return type(value) == "string" and value ~= "" and not value:find("\0", 1, true)
end)

--- Replaces a file with the pieces that `produce` passes to `put`. They go to a temporary file in
--- the same folder, which is flushed to the disk and then renamed.
---@param path string `-` is standard output
---@param produce fun(put: fun(text: string))
function file.replace(path, produce)
  path = path == "-" and "/dev/stdout" or path
  local function check(result, cause)
    return result or arguments.fail("cannot write %s: %s", path, cause)
  end
  local output <close> = check(native.create(file.path(path, "path")))
  produce(function(text)
    check(output:write(text))
  end)
  check(output:commit())
end

--- Replaces a file with a string.
---@param path string
---@param text string
function file.write(path, text)
  arguments.string(text, "text")
  file.replace(path, function(put)
    put(text)
  end)
end

return file
