--- The kinds of options that several subcommands have. Each function adds one to an argparse
--- command, and returns it.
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
function flags.count(command, flag, help, least)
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

return flags
