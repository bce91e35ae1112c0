--- A file's bytes: loading them, telling what they are, and decoding text.
local native = require("peas.core").io

local source = {}

--- Enough for the header of any file.
local HEAD_BYTES = 1 << 20
local BYTES_PER_ENTRY = 64

local AS_CSV = "in the spreadsheet, choose File > Save As and the type CSV"
local FROM_MATLAB =
  "in MATLAB, export the matrix with writematrix(X, 'X.csv'); in Octave, with csvwrite"
local FROM_R = 'in R, export the matrix with write.csv(X, "X.csv")'
local FROM_NUMPY = 'in Python, export the matrix with numpy.save("X.npy", X)'
local UNPACK = "unpack it first"
local GZIP = "^\x1F\x8B"

--- Files that are not read: how their bytes start, what they are, and what to do.
local FOREIGN = {
  { "^PK\3\4.-%.npy", "a NumPy .npz archive", FROM_NUMPY },
  { "^PK\3\4.-opendocument", "an OpenDocument spreadsheet (.ods)", AS_CSV },
  { "^PK\3\4.-%[Content_Types%]", "an Excel workbook (.xlsx)", AS_CSV },
  { "^PK\3\4.-xl/", "an Excel workbook (.xlsx)", AS_CSV },
  { "^PK\3\4", "a zip archive or an Excel workbook (.xlsx)", UNPACK .. ", or " .. AS_CSV },
  { "^\xD0\xCF\x11\xE0", "an Excel workbook (.xls)", AS_CSV },
  { "^MATLAB %d%.%d MAT%-file", "a MATLAB .mat file", FROM_MATLAB },
  { "^Octave%-1%-[LB]", "an Octave .mat file", FROM_MATLAB },
  { "^\x89HDF", "an HDF5 file", FROM_NUMPY },
  { "^RD[ABX]%d\n", "an R data file", FROM_R },
  { "^X\n\0\0\0[\2\3]", "an R data file", FROM_R },
  { GZIP, "compressed with gzip", UNPACK },
  { "^BZh%d1AY", "compressed with bzip2", UNPACK },
  { "^\xFD7zXZ", "compressed with xz", UNPACK },
  { "^\x28\xB5\x2F\xFD", "compressed with zstd", UNPACK },
  { "^\x80[\2-\5]", "a Python pickle", FROM_NUMPY },
  { "^PAR1\x15", "a Parquet file", FROM_NUMPY },
  { "^%%PDF%-%d", "a PDF document", "copy its table into a spreadsheet and save that as CSV" },
  { "^\xFF\xFE\0\0", "text in UTF-32", "save it as UTF-8" },
  { "^\0\0\xFE\xFF", "text in UTF-32", "save it as UTF-8" },
}

---@param attempt peas.Reading
---@param bytes peas.Source
local function refuse_foreign(attempt, bytes)
  local head = native.peek(bytes, 0, 4096)
  for _, foreign in ipairs(FOREIGN) do
    if head:find(foreign[1]) then
      attempt:refuse(("this is %s, which peas does not read: %s"):format(foreign[2], foreign[3]))
    end
  end
  -- Version 4 of the format has no signature, only a header of small integers.
  if attempt.name:find("%.[Mm][Aa][Tt]$") and head:find("\0\0", 1, true) then
    attempt:refuse("this is a MATLAB .mat file, which peas does not read: " .. FROM_MATLAB)
  end
end

--- How a message names a file.
---@param path string
---@return string
function source.name(path)
  return path == "-" and "standard input" or path
end

--- Refuses bytes that are no text: they hold NUL, and more control characters than a stray few.
---@param attempt peas.Reading
---@param text peas.Source
local function refuse_binary(attempt, text)
  local head = native.peek(text, 0, 4096)
  local _, controls = head:gsub("[\0-\8\14-\25\28-\31]", "")
  if head:find("\0") and controls > 4 + #head // 50 then
    attempt:refuse(
      "this is an unknown binary file: peas reads delimited text, Matrix Market and .npy"
    )
  end
end

--- Loads a file, which may be a pipe, and unpacks it if gzip has compressed it. Before a large
--- plain one is loaded, `inspect` sees its first bytes and its size, if known, and may refuse it.
---@param attempt peas.Reading
---@param path string `-` is standard input
---@param inspect? fun(attempt: peas.Reading, head: peas.Source, size: integer?)
---@return peas.Source
function source.load(attempt, path, inspect)
  local function check(result, cause)
    return result or attempt:refuse("cannot be read: " .. cause:match("[^:]*$"):gsub("^ ", ""))
  end
  local opened <close> = path ~= "-" and check(io.open(path, "rb"))
  local file = opened or io.stdin
  local size = native.file_size(file)
  local bytes = check(native.load(file, math.min(size or HEAD_BYTES, HEAD_BYTES)))
  local is_packed = native.peek(bytes, 0, 2):find(GZIP)
  if #bytes == HEAD_BYTES and not is_packed then
    inspect = inspect or refuse_foreign
    inspect(attempt, bytes, size)
  end
  local allowed = HEAD_BYTES + BYTES_PER_ENTRY * math.min(attempt:max_entries(), 1 << 31)
  local limit = math.min(allowed, native.memory() // (size and 2 or 4))
  while file:read(0) do
    if (size or 0) > limit or #bytes >= limit then
      attempt:refuse(("the file is too large: the limit is %d bytes"):format(limit))
    end
    local wanted = size and size > #bytes and size or math.min(2 * #bytes + 4096, limit)
    bytes = check(native.load(file, wanted - #bytes, bytes))
  end
  if not is_packed then
    return bytes
  end
  local unpacked, fault = native.gunzip(bytes, limit)
  return unpacked or attempt:refuse("this is compressed with gzip, but " .. fault)
end

--- The text in some bytes; anything else is refused. UTF-16 is converted to UTF-8, and other
--- encodings differ only in names.
---@param attempt peas.Reading
---@param bytes peas.Source
---@return peas.Source text
---@return peas.Place start after any byte-order mark
function source.text(attempt, bytes)
  refuse_foreign(attempt, bytes)
  local head, encoding = native.peek(bytes, 0, 4), attempt.options.encoding
  local little = head:find("^\xFF\xFE") or not encoding and head:find("^[^\0]\0[^\0]\0")
  local big = head:find("^\xFE\xFF") or not encoding and head:find("^\0[^\0]\0[^\0]")
  if little or big or encoding == "utf-16le" or encoding == "utf-16be" then
    if #bytes % 2 == 1 then
      attempt:refuse("the text is in UTF-16, but is cut off in the middle of a character")
    end
    bytes = native.from_utf16(bytes, big or not little and encoding == "utf-16be")
  end
  refuse_binary(attempt, bytes)
  local offset = 0
  while native.peek(bytes, offset, 3) == "\xEF\xBB\xBF" do
    offset = offset + 3
  end
  return bytes, { offset = offset, line = 1 }
end

--- The line at a place, or its first bytes if it is long.
---@param text peas.Source
---@param place peas.Place
---@return string
function source.line(text, place)
  return native.peek(text, place.offset, 256):match("^[^\r\n]*")
end

return source
