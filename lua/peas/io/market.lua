--- Matrix Market files: a banner, comments, a line of sizes, and the entries.
local arguments = require "peas.arguments"
local core = require "peas.core"
local native = core.io
local reading = require "peas.io.reading"
local source = require "peas.io.source"

local market = {}

local DIALECT = { separator = " ", comments = true }
local OBJECTS = { matrix = true, vector = true }
local LAYOUTS = { array = true, coordinate = true }
local FIELDS = {
  real = true,
  double = true,
  integer = true,
  ["unsigned-integer"] = true,
  pattern = true,
  complex = true,
}
--- Entry (j, i) over entry (i, j); 0 if there is no such rule.
local MIRRORS = { general = 0, symmetric = 1, hermitian = 1, ["skew-symmetric"] = -1 }

local REASONS = {
  word = "is not a number",
  missing = "is a missing value",
  short_row = "ends its entry too soon",
  long_row = "follows a complete entry",
  diagonal = "is on the diagonal of a skew-symmetric matrix, which is zero",
  both_triangles = "mirrors an earlier entry, but a symmetric file holds only one of the two",
  too_many = "is beyond the entries that the size line promises",
}

--- The place of the banner, if the text has one. It may follow blank lines and comments.
---@param text peas.Source
---@param start peas.Place
---@return peas.Place?
function market.find(text, start)
  for _ = 1, 8 do
    local line = reading.lower(source.line(text, start))
    if line:find("^%s*%%+%s*matrixmarket%s+%S+%s+%S") then
      return start
    elseif line:find("^%s*[^%s%%#`]") then
      return nil
    end
    start = native.skip_lines(text, start, 1)
  end
end

--- The kind of file that a banner announces.
---@param attempt peas.Reading
---@param line string
---@return table
local function read_banner(attempt, line)
  local object, layout, field, symmetry =
    reading.lower(line):match("market%s+(%S+)%s+(%S+)%s*(%S*)%s*(%S*)")
  local mirror = MIRRORS[symmetry == "" and "general" or symmetry]
  if
    not (OBJECTS[object] and LAYOUTS[layout] and FIELDS[field] and mirror)
    or layout == "array" and field == "pattern"
  then
    attempt:refuse(
      (
        "the banner %s is not understood: it should name a matrix that is array or coordinate; "
        .. "real, complex, integer or (coordinate only) pattern; "
        .. "and general, symmetric, hermitian or skew-symmetric"
      ):format(reading.show(line))
    )
  end
  return {
    vector = object == "vector",
    coordinate = layout == "coordinate",
    pattern = field == "pattern",
    complex = field == "complex",
    hermitian = symmetry == "hermitian",
    mirror = mirror,
    missing = attempt.options.missing,
    zeros = attempt.options.implicit_zeros,
  }
end

--- Reads the banner and the sizes, and checks them against the limit and the file's size.
---@param attempt peas.Reading
---@param text peas.Source
---@param banner peas.Place
---@param size? integer of the file in bytes
---@return table? shape
---@return peas.Place? body
function market.header(attempt, text, banner, size)
  local shape = read_banner(attempt, source.line(text, banner))
  local record = native.record(text, native.skip_lines(text, banner, 1), DIALECT)
  if size ~= #text and (not record or record.after.offset == #text) then
    return nil -- the text is only the head of the file, and ends within the comments
  elseif not record then
    attempt:refuse("the Matrix Market file ends before its size line")
  end
  local wanted = (shape.vector and 1 or 2) + (shape.coordinate and 1 or 0)
  local sizes = {}
  for i, word in ipairs(native.texts(text, record, DIALECT, wanted + 1)) do
    sizes[i] = #record.kinds == wanted and word:find("^%+?%d+$") and tonumber(word)
    if not sizes[i] then
      local shown = reading.show(source.line(text, record))
      attempt:refuse(
        ("line %d: %s should be the size line, of %d whole numbers"):format(
          record.line,
          shown,
          wanted
        )
      )
    end
  end
  shape.rows, shape.cols = sizes[1], shape.vector and 1 or sizes[2]
  local options = attempt.options
  shape.sparse = options.sparse
    and shape.coordinate
    and not (options.columns or options.drop or shape.complex)
  local is_listed = shape.sparse and math.min(shape.rows, shape.cols) >= 1
  attempt:check_size(
    is_listed and math.max(shape.rows, shape.cols) or shape.rows,
    is_listed and 1 or shape.cols
  )
  if shape.mirror ~= 0 and shape.rows ~= shape.cols then
    attempt:refuse(
      ("a %dx%d matrix is not square, so it cannot have the banner's symmetry"):format(
        shape.rows,
        shape.cols
      )
    )
  end
  local triangle = shape.rows * (shape.rows + shape.mirror) // 2
  shape.count = shape.coordinate and sizes[wanted]
    or shape.mirror ~= 0 and triangle
    or shape.rows * shape.cols
  local room = (size or math.maxinteger) - record.after.offset
  if shape.count > room then
    attempt:refuse(
      ("the size line promises %.0f entries, but only %d bytes follow it"):format(shape.count, room)
    )
  end
  return shape, record.after
end

--- Adds the mirror images to the entries that a symmetric or skew-symmetric file lists.
---@param attempt peas.Reading
---@param listed peas.Sparse
---@param mirror integer
---@return peas.Sparse
local function mirrored(attempt, listed, mirror)
  local n, whole = listed.rows, listed
  if listed.count > 0 then
    local rows, cols, values = listed:triplets()
    local images = core.thin.observed(mirror * values + 0 / (rows - cols), listed):t()
    whole = core.sparse_add(1, listed, 1, images)
    for k = 1, whole.count < listed.count + images.count and listed.count or 0 do
      if core.thin.find(images, rows[k], cols[k]) then
        attempt:refuse(("entry (%d, %d) %s"):format(rows[k], cols[k], REASONS.both_triangles))
      end
    end
  end
  local diagonal = mirror < 0 and core.progression(n, 1, 1, 1, 0)
  return diagonal and core.sparse_add(1, whole, 1, core.sparse(n, n, diagonal, diagonal, 0))
    or whole
end

---@param attempt peas.Reading
---@param text peas.Source
---@param banner peas.Place
---@return peas.Matrix|peas.Sparse
function market.read(attempt, text, banner)
  local shape, body = market.header(attempt, text, banner, #text)
  if attempt.options.triples and not shape.coordinate then
    attempt:refuse("this Matrix Market file is an array, and holds no triples")
  end
  local function read_entries(dry)
    shape.dry = dry
    local X, fault = native.read_market(text, body, DIALECT, shape)
    if X then
      return X
    elseif fault.kind == "too_few" then
      attempt:refuse(
        ("the size line promises %d entries, but the file holds %d"):format(
          shape.count,
          fault.count
        )
      )
    elseif fault.kind == "index" then
      local limit = fault.column == 1 and shape.rows or shape.cols
      attempt:refuse_cell(fault, ("is not an index from 1 to %d"):format(limit))
    end
    attempt:refuse_cell(
      fault,
      REASONS[fault.kind],
      fault.kind == "missing" and reading.ALLOW_MISSING
    )
  end
  if shape.sparse then
    local listed = read_entries(false)
    return shape.mirror == 0 and listed or mirrored(attempt, listed, shape.mirror)
  end
  -- A sparse matrix can be far larger than its file, which is then checked first.
  if shape.rows * shape.cols > #text // 2 then
    read_entries(true)
  end
  local X = read_entries(false)
  shape.imaginary = true
  return shape.complex and core.from_parts(X, read_entries(false)) or X
end

--- Refuses a matrix that the chosen field or symmetry would change.
---@param X peas.Matrix
---@param field string
---@param symmetry string
---@param mirror integer
---@param omits_nan? boolean
local function check_entries(X, field, symmetry, mirror, omits_nan)
  if mirror ~= 0 and X.rows ~= X.cols then
    arguments.fail("write: a %dx%d matrix is not %s", X.rows, X.cols, symmetry)
  end
  local known = mirror == 0 or mirror == 1 and X.symmetric
  for j = 1, (field ~= "real" or not known) and X.cols or 0 do
    for i = 1, X.rows do
      local x = X:get(i, j)
      local image = known and x or mirror * X:get(j, i)
      local is_whole = x % 1 == 0 and math.abs(x) <= 2 ^ 53 or omits_nan and x ~= x
      if x ~= image and (x == x or image == image or i == j and mirror < 0) then
        arguments.fail("write: the matrix is not %s at entry (%d, %d)", symmetry, i, j)
      elseif field == "integer" and not is_whole or field == "pattern" and x ~= 0 and x ~= 1 then
        arguments.fail(
          'write: entry (%d, %d) is %s, which the field "%s" cannot hold',
          i,
          j,
          native.number(x),
          field
        )
      end
    end
  end
end

---@param X peas.Matrix
---@param options peas.WriteOptions
---@param put fun(text: string)
function market.write(X, options, put)
  local field = options.field or X.complex and "complex" or "real"
  if X.complex and field ~= "complex" then
    arguments.fail('write: the matrix is complex, which the field "%s" cannot hold', field)
  end
  X = field == "complex" and not X.complex and core.from_parts(X:copy(), X:imag()) or X
  local symmetry = options.symmetry
    or X.symmetric and (X.complex and "hermitian" or "symmetric")
    or "general"
  local layout = options.layout
    or (field == "pattern" or options.missing) and "coordinate"
    or "array"
  if field == "pattern" and (layout == "array" or options.missing or MIRRORS[symmetry] < 0) then
    arguments.fail("write: a pattern has coordinates, no missing values and no skew symmetry")
  end
  for k, part in ipairs(X.complex and { core.parts(X) } or { X }) do
    local mirror = k == 2 and symmetry == "hermitian" and -1 or MIRRORS[symmetry]
    local omits_nan = options.missing and layout == "coordinate"
    check_entries(part, X.complex and "real" or field, symmetry, mirror, omits_nan)
  end
  local shape = {
    coordinate = layout == "coordinate",
    pattern = field == "pattern",
    mirror = MIRRORS[symmetry],
    missing = options.missing,
  }
  put(("%%%%MatrixMarket matrix %s %s %s\n%d %d"):format(layout, field, symmetry, X.rows, X.cols))
  put(shape.coordinate and (" %d\n"):format(native.count_market(X, shape)) or "\n")
  local entry = 0
  repeat
    local text, next_entry = native.print_market(X, entry, shape)
    put(text)
    entry = next_entry
  until not entry
end

return market
