--- The reader's options as flags, so that every command takes files as they are.
local files = require "peas.io"

local input = {}

local SEPARATORS = { comma = ",", semicolon = ";", tab = "\t", ["\\t"] = "\t", space = " " }
local DECIMALS = { point = ".", comma = "," }
local OPTIONS = { "separator", "decimal", "header", "row_names", "skip", "encoding" }

--- An argparse converter that takes a character or its name.
---@param flag string
---@param characters table<string, string> by name
---@param wanted string
---@return fun(word: string): string?, string?
local function character(flag, characters, wanted)
  return function(word)
    for name, mark in pairs(characters) do
      if word == name or word == mark then
        return mark
      end
    end
    return nil, ("%s must be %s, got '%s'"):format(flag, wanted, word)
  end
end

---@param word string
---@return integer?, string?
local function line_count(word)
  local count = word:find("^%d+$") and math.tointeger(tonumber(word))
  return count or nil, not count and ("--skip must be a count, got '%s'"):format(word) or nil
end

--- Adds the reader's flags to an argparse command.
---@param command table
---@return table command
function input.configure(command)
  command:group(
    "Reading files (detected unless given)",
    command
      :option("--separator", "Between cells: comma, semicolon, tab or space.")
      :convert(character("--separator", SEPARATORS, "comma, semicolon, tab or space")),
    command
      :option("--decimal", "The decimal mark: point or comma.")
      :convert(character("--decimal", DECIMALS, "point or comma")),
    command:flag("--header", "The first row holds column names."),
    command:flag("--no-header", "The first row holds data."):target("header"):action("store_false"),
    command:flag("--row-names", "The first column holds row names."),
    command
      :flag("--no-row-names", "The first column holds data.")
      :target("row_names")
      :action("store_false"),
    command:option("--skip", "Pass over this many lines first."):argname("<n>"):convert(line_count),
    command:option("--encoding", "utf-8, utf-16le, utf-16be or windows-1252.")
  )
  return command
end

--- The flag that sets an option; nil if there is none.
---@param name string
---@param value any
---@return string?
local function spell(name, value)
  local flag = name:gsub("_", "-")
  if name == "missing" then
    return nil
  elseif type(value) == "boolean" then
    return (value and "--" or "--no-") .. flag
  end
  local words = { [","] = "comma", [";"] = "semicolon", ["\t"] = "tab", [" "] = "space" }
  return ("--%s %s"):format(flag, value == "." and "point" or words[value] or value)
end

--- Reads a matrix as the parsed flags say. Errors name flags rather than options.
---@param path string
---@param args table what argparse returned
---@param extra_options? peas.ReadOptions the command's own, such as `{ missing = true }`
---@return peas.Matrix
function input.read(path, args, extra_options)
  local options = {}
  for name, value in pairs(extra_options or {}) do
    options[name] = value
  end
  for _, name in ipairs(OPTIONS) do
    if args[name] ~= nil then
      options[name] = args[name]
    end
  end
  return files.read(path, options, spell)
end

return input
