--- The kinds of options that several subcommands have. Each function is a method of their argparse
--- commands, which adds an option and returns it.
local flags = {}

--- An option that takes a number.
---@param command table
---@param flag string its names, with the one for messages last
---@param help string
---@param wanted? string what the number must be
---@param read? fun(number: number): any gives its value, or nothing if it is not such a number
---@return table
function flags.number(command, flag, help, wanted, read)
  return command:option(flag, help):argname("<x>"):convert(function(word)
    local value = tonumber(word) and (read or tonumber)(tonumber(word))
    return value or nil,
      ("%s must be %s, got '%s'"):format(flag:match("%S+$"), wanted or "a number", word)
  end)
end

--- An option that takes a whole number.
---@param command table
---@param flag string
---@param help string
---@param least integer
---@return table
function flags.integer(command, flag, help, least)
  local function whole(number)
    return number >= least and math.tointeger(number)
  end
  return flags.number(command, flag, help, "a whole number >= " .. least, whole):argname("<n>")
end

--- An option that takes the name of a file.
---@param command table
---@param flag string
---@param help string
---@return table
function flags.file(command, flag, help)
  return command:option(flag, help):argname("<file>")
end

--- A flag --no-NAME, which sets the option NAME to false.
---@param command table
---@param flag string its names, with the option's own first
---@param help string
---@return table
function flags.negation(command, flag, help)
  local name = flag:match("^%-%-no%-(%S+)"):gsub("-", "_")
  return command:flag(flag, help):target(name):action("store_false")
end

return flags
