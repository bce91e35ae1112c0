--- Reads a semidefinite program in SDPA's sparse format, which c/io/sdpa.h describes, and writes a
--- solution in CSDP's.
local file = require "peas.io.file"
local native = require("peas.core").io
local reading = require "peas.io.reading"
local source = require "peas.io.source"

---@class peas.Cone one matrix block, or all diagonal and 1×1 blocks as one vector
---@field cost peas.Sparse F₀ there
---@field map peas.Sparse row i holds the entries of Fᵢ there, column by column

---@class peas.Program min cᵀx over Σ xᵢFᵢ − F₀ ⪰ 0
---@field c peas.Matrix
---@field sizes integer[] of the file's blocks; negative for a diagonal one
---@field cones peas.Cone[] the matrix blocks in their order, and then the vector
---@field relaxed? string the further constraints of the file, which the program lacks

local sdpa = {}

--- A number and the space before it.
local BYTES_PER_NUMBER = 2
--- No method gets by with fewer dense copies of the blocks.
local LEAST_COPIES, BYTES_PER_ENTRY = 12, 8
--- Each is a variable and a term, and a problem has at most 100,000 of those.
local MOST_MATRIX_BLOCKS = 99998

local FIELDS = { [0] = "the matrix", "the block", "the row", "the column", "the value" }
--- SCIP-SDP's extension of the format lists further constraints in what are comments otherwise.
local SECTIONS = { { "*INTEGER", "integer variables" }, { "*RANK1", "blocks of rank 1" } }
local ENTRY = "an entry has five numbers (matrix, block, row, column, value)"

---@param attempt peas.Reading
---@param line integer
---@param format string
---@param ... any
local function refuse(attempt, line, format, ...)
  attempt:refuse(("line %d: " .. format):format(line, ...))
end

--- A list of the header, whose length an earlier line has promised.
---@param attempt peas.Reading
---@param text peas.Source
---@param place peas.Place
---@param count integer
---@param name string
---@return peas.Matrix
---@return peas.Place
local function read_list(attempt, text, place, count, name)
  local list, after = native.sdpa_list(text, place, count)
  if list then
    return list, after
  end
  local fault, shown = after, reading.show(after.text)
  local progress = count > 1 and (" (after %d of %d numbers)"):format(fault.count, count) or ""
  if fault.kind == "end" then
    refuse(attempt, fault.line, "the file ends before %s%s", name, progress)
  elseif fault.kind == "long" then
    local format = "%s should be %d number%s, but %s follows"
    refuse(attempt, fault.line, format, name, count, count == 1 and "" or "s", shown)
  end
  return refuse(attempt, fault.line, "%s is not a finite number, in %s%s", shown, name, progress)
end

--- A count of the header. That many numbers must fit into the rest of the file.
---@param attempt peas.Reading
---@param text peas.Source
---@param place peas.Place
---@param name string
---@return integer
---@return peas.Place
local function read_count(attempt, text, place, name)
  local list, after = read_list(attempt, text, place, 1, "the number of " .. name)
  local count, left = list[1], #text - after.offset
  if count < 1 or count ~= math.floor(count) then
    local format = "the number of %s must be a whole number of at least 1, got %.15g"
    refuse(attempt, after.line, format, name, count)
  elseif count > math.min(left // BYTES_PER_NUMBER, (1 << 31) - 2) then
    local format = "the header promises %.15g %s, but only %d bytes follow"
    refuse(attempt, after.line, format, count, name, left)
  end
  return math.tointeger(count), after
end

--- The sizes as integers, unless the blocks are too large to solve for.
---@param attempt peas.Reading
---@param list peas.Matrix
---@param line integer
---@return integer[]
local function check_sizes(attempt, list, line)
  local sizes, entries, matrices = {}, 0, 0
  for k = 1, list.rows do
    local size = list[k]
    if size == 0 or size ~= math.floor(size) then
      local format = "the size of block %d must be a whole number other than 0, got %.15g"
      refuse(attempt, line, format, k, size)
    end
    entries, sizes[k] = entries + (size < 0 and -size or size * size), math.tointeger(size)
    matrices = matrices + (size > 1 and 1 or 0)
  end
  local promise = ("line %d: the header promises blocks of %.15g entries"):format(line, entries)
  local limit, bytes = math.min(attempt:max_entries(), (1 << 31) - 1), entries * BYTES_PER_ENTRY
  local _, memory = native.memory()
  if entries > limit then
    attempt:refuse(
      ("%s, and the limit is %d"):format(promise, limit),
      entries < 1 << 31 and { "max_entries", math.tointeger(entries), "to raise it" }
    )
  elseif LEAST_COPIES * bytes > memory then
    local format = "%s, which take over %.1f GB to solve for, and the limit of memory is %.1f GB"
    attempt:refuse(format:format(promise, LEAST_COPIES * bytes / 1e9, memory / 1e9))
  elseif matrices > MOST_MATRIX_BLOCKS then
    local format = "the header promises %d matrix blocks, and the limit is %d"
    refuse(attempt, line, format, matrices, MOST_MATRIX_BLOCKS)
  end
  return sizes
end

--- What is wrong with the line of an entry.
---@param fault table
---@param m integer
---@param sizes integer[]
---@return string
local function explain(fault, m, sizes)
  local shown, field = reading.show(fault.text), FIELDS[fault.count]
  local entry = ("entry (%d, %d) of block %d"):format(fault.row, fault.col, fault.block)
  if fault.kind == "short" then
    return ("%s, but this line has %d"):format(ENTRY, fault.count)
  elseif fault.kind == "long" then
    return ("%s, but %s follows them"):format(ENTRY, shown)
  elseif fault.kind == "word" then
    return ("%s is not a finite number, in the place of %s"):format(shown, field)
  elseif fault.kind == "off_diagonal" then
    return entry .. " is off the diagonal, but the block's negative size makes it diagonal"
  elseif fault.kind == "repeat" then
    local format = "%s of matrix %d was given on line %d already%s"
    local mirror = fault.row ~= fault.col and "; an entry stands for its mirror image too" or ""
    return format:format(entry, fault.matrix, fault.count, mirror)
  end
  local range = fault.count == 0 and ("0 to %d"):format(m)
    or fault.count == 1 and ("1 to %d"):format(#sizes)
    or ("1 to %d, the size of block %d"):format(math.abs(sizes[fault.block]), fault.block)
  return ("%s must be a whole number from %s, got %s"):format(field, range, shown)
end

--- What the file's further sections ask for, if it has any.
---@param text peas.Source
---@param place peas.Place where the entries start
---@return string?
local function relaxed(text, place)
  local rest, found = native.peek(text, place.offset, #text), {}
  for _, section in ipairs(SECTIONS) do
    local _, last = rest:find(section[1], 1, true)
    found[#found + 1] = last and rest:find("^%s+%*%s*%d", last + 1) and section[2] or nil
  end
  return found[1] and table.concat(found, " and ")
end

--- The program in a file's bytes.
---@param attempt peas.Reading
---@param bytes peas.Source
---@return peas.Program
function sdpa.parse(attempt, bytes)
  local text, place = source.text(attempt, bytes)
  local m, count, list, c
  m, place = read_count(attempt, text, place, "constraints")
  count, place = read_count(attempt, text, place, "blocks")
  list, place = read_list(attempt, text, place, count, "the sizes of the blocks")
  local sizes = check_sizes(attempt, list, place.line)
  c, place = read_list(attempt, text, place, m, "the vector c")
  local cones, fault = native.sdpa_entries(text, place, m, list)
  if not cones then
    refuse(attempt, fault.line, "%s", explain(fault, m, sizes))
  end
  for _, cone in ipairs(cones) do
    if cone.map.count > 0 then
      return { c = c, sizes = sizes, cones = cones, relaxed = relaxed(text, place) }
    end
  end
  return refuse(attempt, place.line, "no entry of a constraint matrix follows the vector c")
end

--- The program in a file, or nil and the reason why the file is refused.
---@param path string `-` is standard input
---@param options {max_entries?: integer}
---@param spell? peas.Speller
---@return peas.Program?
---@return string? reason
function sdpa.read(path, options, spell)
  return reading.try(source.name(path), options, spell, function(attempt)
    return sdpa.parse(attempt, source.load(attempt, path))
  end)
end

--- A number as CSDP prints it, whatever the locale.
---@param x number
---@return string
local function printed(x)
  return (("%.18e "):format(x):gsub("[^%w +-]+", "."))
end

--- Writes x on one line, and then a line "matrix block row column value" for each nonzero entry in
--- the upper triangles of X (matrix 1) and of Y (matrix 2).
---@param path string `-` is standard output
---@param x peas.Matrix
---@param X peas.Matrix[] by block; a vector is a diagonal
---@param Y peas.Matrix[]
function sdpa.write_solution(path, x, X, Y)
  file.replace(path, function(put)
    for i = 1, #x do
      put(printed(x[i]))
    end
    put("\n")
    for number, blocks in ipairs { X, Y } do
      for k, block in ipairs(blocks) do
        for i = 1, block.rows do
          local lines, is_diagonal = {}, block.cols == 1
          for j = i, is_diagonal and i or block.cols do
            local entry = block:get(i, is_diagonal and 1 or j)
            lines[#lines + 1] = entry ~= 0
                and ("%d %d %d %d %s\n"):format(number, k, i, j, printed(entry))
              or nil
          end
          put(table.concat(lines))
        end
      end
    end
  end)
end

return sdpa
