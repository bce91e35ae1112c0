--- The command `peas`. Each subcommand is a module beside this one.
local flags = require "peas.command.flags"
local peas = require "peas"

---@class peas.Subcommand
---@field summary string one line for `peas --help`
---@field aliases? string its other names
---@field configure fun(command: table) adds its arguments to an argparse command
---@field run fun(args: table): integer returns the exit status; an error becomes one line

local command = {}

local NAMES = {
  "paper",
  "sweep",
  "report",
  "glasso",
  "latent",
  "joint",
  "nearcorr",
  "complete",
  "rpca",
  "sdp",
  "rates",
}
local FAILURE, MISUSE, INTERRUPTED = 1, 2, 130

--- Ends the command over a mistake in its arguments.
---@param parser table the argparse command that found it
---@param message string
local function misuse(parser, message)
  local name = parser._parent and "peas " .. parser._name or "peas"
  error({ status = MISUSE, message = ("%s (see %s --help)"):format(message, name) })
end

---@return table parser
---@return table<string, peas.Subcommand>
local function make_parser()
  local found, argparse = pcall(require, "argparse")
  if not found then
    error("the command needs argparse: luarocks install argparse (on Debian: lua-argparse)", 0)
  end
  local parser = argparse("peas", "Convex optimization over matrices by closed-loop time scaling.")
  parser:command_target("subcommand"):help_max_width(100)
  parser.error = misuse
  parser:flag("--version", "Show the version and exit."):action(function()
    print("peas " .. peas.version)
    os.exit(0, true)
  end)
  local subcommands = {}
  for _, name in ipairs(NAMES) do
    local subcommand = require("peas.command." .. name)
    local names = subcommand.aliases and name .. " " .. subcommand.aliases or name
    local own = parser:command(names, subcommand.summary):summary(subcommand.summary)
    own.error = misuse
    for kind, add in pairs(flags) do
      own[kind] = add
    end
    subcommand.configure(own)
    subcommands[name] = subcommand
  end
  return parser, subcommands
end

--- An error as the user sees it. A place in the user's script stays; one in peas itself goes.
---@param problem any
---@return {status: integer, message: string}
local function explain(problem)
  if type(problem) == "table" and problem.status then
    return problem
  end
  local message = tostring(problem)
  if os.getenv("PEAS_TRACEBACK") then
    return { status = FAILURE, message = debug.traceback(message, 2) }
  elseif message:find("interrupted!$") then
    return { status = INTERRUPTED, message = "interrupted" }
  end
  local library = debug.getinfo(1, "S").source:match("^(.*)command.init%.lua$") or "\0"
  for level = 2, 100 do
    local frame = debug.getinfo(level, "Sl")
    local place = frame and ("%s:%d: "):format(frame.short_src, frame.currentline)
    if place and message:sub(1, #place) == place then
      local ours = frame.source:sub(1, #library) == library
        or frame.source == "@" .. tostring(arg[0])
      message = ours and message:sub(#place + 1) or message
    end
  end
  return { status = FAILURE, message = message }
end

--- Argparse takes any word that starts with a dash for a flag. This joins one that has no letter,
--- such as -999, to the flag before it.
---@param words string[]
---@return string[]
local function with_values_joined(words)
  local joined = {}
  for _, word in ipairs(words) do
    local is_value = word:find("^%-[^%a]+$") and word ~= "--" or word:find("^%-[%d.]+[eE][+-]?%d+$")
    if is_value and (joined[#joined] or ""):find("^%-%-[%a-]+$") then
      joined[#joined] = joined[#joined] .. "=" .. word
    else
      joined[#joined + 1] = word
    end
  end
  return joined
end

--- Runs a command line, and returns its exit status.
---@param words string[]
---@return integer
function command.main(words)
  local ok, outcome = xpcall(function()
    local parser, subcommands = make_parser()
    if #words == 0 then
      io.stderr:write(parser:get_help(), "\n")
      return MISUSE
    end
    local args = parser:parse(with_values_joined(words))
    return subcommands[args.subcommand].run(args)
  end, explain)
  if ok then
    return outcome or 0
  end
  outcome = type(outcome) == "table" and outcome or { status = FAILURE, message = outcome }
  local message = outcome.message
  io.stdout:flush()
  message = os.getenv("PEAS_TRACEBACK") and message or message:gsub("%s*\n%s*", " ")
  io.stderr:write("peas: ", message, "\n")
  return outcome.status
end

return command
