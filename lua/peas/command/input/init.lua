--- The reader's options as flags, so that every command takes files as they are.
local files = require "peas.io"
local merged = require "peas.merged"
local read_pairs = require "peas.io.table.pairs"
local show = require("peas.io.reading").show

local input = {}

local OPTIONS = {
  "columns",
  "drop",
  "na",
  "mirror",
  "triples",
  "separator",
  "decimal",
  "header",
  "row_names",
  "skip",
  "footer",
  "comments",
  "encoding",
  "max_entries",
}
local WORDS = {
  [","] = "comma",
  [";"] = "semicolon",
  ["\t"] = "tab",
  [" "] = "space",
  ["|"] = "bar",
  ["."] = "point",
}

---@param name string of an option
---@return string
local function flag_of(name)
  return (name:gsub("_", "-"))
end

--- An option that takes one of some values. A character is given as it is or by its name.
---@param command table
---@param name string
---@param help string
---@param values string[]
---@return table
local function choice(command, name, help, values)
  local words, meanings = {}, {}
  for i, value in ipairs(values) do
    words[i] = WORDS[value] or value
    meanings[words[i]], meanings[value] = value, value
  end
  meanings["\\t"] = meanings.tab
  local listed = table.concat(words, ", ", 1, #words - 1) .. " or " .. words[#words]
  return command:option("--" .. name, help:format(listed)):convert(function(word)
    if not meanings[word] then
      return nil, ("--%s must be %s, got '%s'"):format(name, listed, word)
    end
    return meanings[word]
  end)
end

--- An option that may be given more than once.
---@param command table
---@param flag string
---@param help string
---@return table
local function list(command, flag, help)
  return command:option(flag, help):argname("<list>"):count("*")
end

--- Adds the reader's flags to an argparse command.
---@param command table
---@return table command
function input.configure(command)
  command:group(
    "Reading files (for what is not detected)",
    list(command, "--columns", "Read only these columns: names, numbers or ranges, as in x,y,5-8."),
    list(command, "--drop", "Leave these columns out."),
    list(command, "--na", "Take this for a missing value too; repeat the flag for more."):argname(
      "<mark>"
    ),
    command:flag("--mirror", "The file may hold one triangle of a symmetric matrix."),
    choice(command, "separator", "Between cells: %s.", files.separators),
    choice(command, "decimal", "The decimal mark: %s.", files.decimals),
    command:flag("--header", "The first row holds column names."),
    command:negation("--no-header", "The first row holds data."),
    command:flag("--row-names", "The first column holds row names."),
    command:negation("--no-row-names", "The first column holds data."),
    command:integer("--skip", "Pass over this many lines first.", 0),
    command:integer("--footer", "Leave out this many last rows.", 0),
    command:flag("--comments", "Lines that start with # or % are comments."),
    command:negation("--no-comments", "They are rows."),
    choice(command, "encoding", "%s.", files.encodings),
    command:integer("--max-entries", "Refuse a matrix with more entries.", 1)
  )
  return command
end

--- A word as a shell needs it.
---@param word string
---@return string
local function quoted(word)
  return word:find("^[%w_.,:/+-]+$") and word or "'" .. word:gsub("'", [['\'']]) .. "'"
end

--- The flag that sets an option.
---@param name string
---@param value any
---@return string
local function flag_for(name, value)
  if type(value) == "boolean" then
    return (value and "--" or "--no-") .. flag_of(name)
  end
  local word = type(value) == "table" and quoted(table.concat(value, ",")) or WORDS[value] or value
  return ("--%s %s"):format(flag_of(name), word)
end

--- Writes a warning to standard error.
---@param message string
function input.warn(message)
  io.stderr:write("peas: warning: ", message, "\n")
end

--- Reads a matrix as the parsed flags say. Errors name flags rather than options, and the user is
--- warned of columns that are no variables.
---@param path string
---@param args table what argparse returned
---@param extra_options? peas.ReadOptions the command's own, such as `{ missing = true }`
---@param withheld? table<string, boolean> options whose flags are not meant for this file
---@return peas.Matrix
function input.read(path, args, extra_options, withheld)
  local options = merged({ missing = false, implicit_zeros = true }, extra_options or {})
  withheld = merged({ missing = true, triples = true }, withheld or {})
  for _, name in ipairs(OPTIONS) do
    local is_given = args[name] ~= nil and (type(args[name]) ~= "table" or args[name][1])
    if is_given and not withheld[name] then
      options[name] = args[name]
    end
  end
  local X, names = files.read(path, options, function(name, value)
    return not withheld[name] and flag_for(name, value) or nil
  end, input.warn)
  if X.complex then
    error(("%s: the matrix is complex, and this command is for real data"):format(path), 0)
  end
  return X, names
end

--- A whole number in its digits. pandas may write it as 5.0, and R as 1e+05.
---@param label string
---@return string
local function plain(label)
  local whole = label:find("^%d+[.eE][%d.eE+]*$") and math.tointeger(tonumber(label) or 0.5)
  return whole and tostring(whole) or label
end

--- Finds a label's index. Without names, the labels are the indices.
---@param labels? string[]
---@param size integer
---@return fun(label: string): integer?
function input.finder(labels, size)
  local exact, loose = {}, {}
  for i = labels and #labels or 0, 1, -1 do
    exact[labels[i]], loose[plain(labels[i])] = i, i
  end
  return function(label)
    if labels then
      return exact[label] or loose[plain(label)]
    end
    local index = tonumber(plain(label):match("^%d+$") or 0)
    return index >= 1 and index <= size and index or nil
  end
end

--- Reads a file with two labels on each line, of which some must be known.
---@param path string
---@param args table
---@param known peas.KnownLabels
---@return peas.Pairs
function input.pairs(path, args, known)
  local options = { encoding = args.encoding, comments = args.comments }
  local found, reason = read_pairs(path, known, options, input.warn)
  for k, row in ipairs((found or error(reason, 0)).rows) do
    if known.row(row) or known.col(found.cols[k]) then
      return found
    end
  end
  local message = "%s: none of its labels is in the table; the first pair is %s and %s"
  error(message:format(path, show(found.rows[1]), show(found.cols[1])), 0)
end

return input
