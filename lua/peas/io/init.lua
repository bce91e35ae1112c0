--- Matrices in files. A file is read by its content, and written by its extension.
local arguments = require "peas.arguments"
local columns = require "peas.io.table.columns"
local core = require "peas.core"
local delimited = require "peas.io.table.delimited"
local csv = require "peas.io.csv"
local file = require "peas.io.file"
local market = require "peas.io.market"
local native = core.io
local npy = require "peas.io.npy"
local reading = require "peas.io.reading"
local source = require "peas.io.source"
local tabulate = require "peas.io.table.tabulate"

local files = {
  separators = { ",", ";", "\t", " ", "|" },
  decimals = { ".", "," },
  encodings = { "utf-8", "utf-16le", "utf-16be", "windows-1252" },
}

local boolean, one_of = arguments.boolean, arguments.one_of

--- As many and as long as C takes them.
local MOST_MARKS, LONGEST_MARK = 16, 63

local check_mark = arguments.rule(
  ("a number, a text of up to %d bytes, or a list of up to %d"):format(LONGEST_MARK, MOST_MARKS),
  function(mark)
    return type(mark) == "number"
      or type(mark) == "string" and #mark <= LONGEST_MARK and not mark:find("\0")
  end
)

---@type peas.Check
local function check_marks(value, name)
  local marks = {}
  for i, mark in ipairs(type(value) == "table" and #value <= MOST_MARKS and value or { value }) do
    marks[i] = type(check_mark(mark, name)) == "number" and csv.number(mark) or mark
  end
  return marks
end

local READ_OPTIONS = {
  columns = columns.check,
  drop = columns.check,
  na = check_marks,
  mirror = boolean,
  triples = boolean,
  sparse = boolean,
  separator = one_of(files.separators),
  decimal = one_of(files.decimals),
  encoding = one_of(files.encodings),
  header = boolean,
  row_names = boolean,
  comments = boolean,
  missing = boolean,
  implicit_zeros = boolean,
  skip = arguments.integer(0),
  footer = arguments.integer(0),
  max_entries = arguments.integer(1),
}

---@type peas.Check
local function check_names(value, name)
  local checks = { rows = arguments.table, cols = arguments.table, corner = arguments.string }
  local names = arguments.options(value, checks, name)
  names.corner = value.corner ~= nil and arguments.string(value.corner, name .. ": corner") or nil
  return names
end

--- Each format's writer and its own options.
local WRITERS = {
  csv = {
    tabulate.write,
    {
      separator = READ_OPTIONS.separator,
      decimal = READ_OPTIONS.decimal,
      bom = boolean,
      unit = one_of({ "j", "i" }),
    },
  },
  mtx = {
    market.write,
    {
      layout = one_of({ "array", "coordinate" }),
      field = one_of({ "real", "integer", "pattern", "complex" }),
      symmetry = one_of({ "general", "symmetric", "skew-symmetric", "hermitian" }),
      missing = boolean,
    },
  },
  npy = {
    npy.write,
    {
      dtype = one_of(arguments.keys(npy.types)),
      order = one_of({ "C", "F" }),
      byte_order = one_of({ "little", "big" }),
    },
  },
}
local check_format = one_of(arguments.keys(WRITERS))
for _, writer in pairs(WRITERS) do
  writer[2].format, writer[2].names = check_format, check_names
end

--- Extensions that promise what is not written.
local UNWRITTEN = " xlsx xls ods mat npz rds rdata h5 parquet gz bz2 xz zip "

--- Refuses a large file that its first bytes already rule out.
---@param attempt peas.Reading
---@param head peas.Source
---@param size? integer
local function inspect(attempt, head, size)
  if npy.recognises(head) then
    npy.header(attempt, head, size)
    return
  end
  local text, start = source.text(attempt, head)
  local banner = market.find(text, start)
  if banner then
    market.header(attempt, text, banner, size)
  end
end

--- Applies the options that only delimited text heeds while it is read.
---@param attempt peas.Reading
---@param X peas.Matrix
---@return peas.Matrix
local function finish(attempt, X)
  local options, marks = attempt.options, {}
  X = columns.select(attempt, X)
  for _, mark in ipairs(options.na or {}) do
    marks[tonumber(mark) or mark] = mark
  end
  local function unmarked(x, imaginary)
    local is_marked = marks[x] and (imaginary or 0) == 0
    if is_marked and options.missing == false then
      attempt:refuse(("an entry is %s, a missing value"):format(marks[x]), reading.ALLOW_MISSING)
    end
    return is_marked and 0 / 0 or x, imaginary
  end
  if core.is_sparse(X) then
    return next(marks) and X.count > 0 and core.thin.observed(X:values():map(unmarked), X) or X
  end
  return next(marks) and X:map(unmarked) or X
end

---@param attempt peas.Reading
---@param bytes peas.Source
---@return peas.Matrix
local function parse(attempt, bytes)
  if npy.recognises(bytes) then
    if attempt.options.triples then
      attempt:refuse("triples are read only from delimited text and Matrix Market files")
    end
    return finish(attempt, npy.read(attempt, bytes))
  end
  local text, start = source.text(attempt, bytes)
  local banner = market.find(text, start)
  if banner then
    return finish(attempt, market.read(attempt, text, banner))
  elseif attempt.name:find("%.[Mm][Tt][Xx]$") then
    attempt:refuse(
      "a Matrix Market file starts with a line such as %%MatrixMarket matrix array real general"
    )
  end
  return delimited.read(attempt, text, start)
end

--- Reads a matrix from delimited text, a Matrix Market file or a NumPy `.npy` file.
---@param path string `-` is standard input
---@param options? peas.ReadOptions
---@param spell? peas.Speller how messages name an option
---@param notify? fun(message: string) asks for a check that each column is a variable
---@return peas.Matrix|peas.Sparse
---@return peas.Names? names of a sparse matrix, which cannot hold them
function files.read(path, options, spell, notify)
  file.path(path, "read: path")
  options = arguments.options(options, READ_OPTIONS, "read")
  local names
  local X, reason = reading.try(source.name(path), options, spell, function(attempt)
    attempt.notify = notify
    local result = parse(attempt, source.load(attempt, path, inspect))
    names = attempt.names
    return result
  end)
  if names then
    return X, names
  end
  return X or arguments.fail("%s", reason)
end

--- Reads a matrix from a file's content.
---@param content string
---@param options? peas.ReadOptions
---@return peas.Matrix?
---@return string? reason why the content is refused
function files.parse(content, options)
  local bytes = native.source(arguments.string(content, "parse: content"))
  options = arguments.options(options, READ_OPTIONS, "parse")
  local X, reason = reading.try("text", options, nil, function(attempt)
    return parse(attempt, bytes)
  end)
  return X, reason
end

--- Checks the arguments of a write, and returns the function that produces its content.
---@param X peas.Matrix
---@param extension string
---@param options? peas.WriteOptions
---@return fun(put: fun(text: string))
local function producer(X, extension, options)
  arguments.any_matrix(X, "write: X")
  local format = options ~= nil and arguments.table(options, "write: options").format
  if not format and UNWRITTEN:find(" " .. extension .. " ", 1, true) then
    arguments.fail(
      "write: peas does not write .%s files: choose .csv, .tsv, .mtx or .npy",
      extension
    )
  end
  local writer = WRITERS[format and check_format(format, "write: format") or extension]
    or WRITERS.csv
  options = arguments.options(options, writer[2], "write")
  options.separator = options.separator or extension == "tsv" and "\t" or nil
  return function(put)
    writer[1](X, options, put)
  end
end

---@param path string
---@return string
local function extension_of(path)
  return reading.lower(file.path(path, "write: path"):match("%.([A-Za-z0-9]+)$") or "")
end

--- Raises the error that `write` would raise over the name of the file.
---@param path string
function files.check_name(path)
  producer(core.eye(1), extension_of(path))
end

--- Writes a matrix so that it reads back exactly. The file is replaced whole, or left as it was.
---@param X peas.Matrix
---@param path string `-` is standard output
---@param options? peas.WriteOptions
function files.write(X, path, options)
  file.replace(path, producer(X, extension_of(path), options))
end

--- The content that `write` would give a file.
---@param X peas.Matrix
---@param options? peas.WriteOptions
---@return string
function files.render(X, options)
  local pieces = {}
  producer(X, "csv", options)(function(text)
    pieces[#pieces + 1] = text
  end)
  return table.concat(pieces)
end

return files
