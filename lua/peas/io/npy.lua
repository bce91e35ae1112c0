--- NumPy's .npy files: a signature, a header that is a Python dictionary, and packed numbers.
local arguments = require "peas.arguments"
local core = require "peas.core"
local native = core.io
local reading = require "peas.io.reading"

local npy = {}

local SIGNATURE = "\x93NUMPY"
local MOST_HEADER_BYTES = 65535
--- The header ends at a multiple of this.
local ALIGNMENT = 64
local BIG_ENDIAN = string.pack("=I2", 1) == "\0\1"

--- The types that are written, by NumPy's name.
npy.types = {
  complex128 = "c16",
  complex64 = "c8",
  float64 = "f8",
  float32 = "f4",
  int64 = "i8",
  int32 = "i4",
  int16 = "i2",
  int8 = "i1",
  uint64 = "u8",
  uint32 = "u4",
  uint16 = "u2",
  uint8 = "u1",
  bool = "b1",
}
local READABLE = { f2 = true }
for _, code in pairs(npy.types) do
  READABLE[code] = true
end

--- A complex array is packed as the interleaved array of the matrix, or of its transpose.
---@param code string
---@param big_endian boolean
---@param by_rows boolean
---@return peas.Packing
local function packing_of(code, big_endian, by_rows)
  local complex = code:find("^c") ~= nil
  return {
    kind = complex and "f" or code:sub(1, 1),
    size = tonumber(code:sub(2)) // (complex and 2 or 1),
    big_endian = big_endian,
    by_rows = by_rows and not complex,
    complex = complex,
    transposed = by_rows and complex,
  }
end

--- The matrix's row and column at a fault in its array.
---@param fault peas.Fault
---@param packing peas.Packing
---@return integer, integer
local function place_of(fault, packing)
  local i = packing.complex and (fault.line + 1) // 2 or fault.line
  return packing.transposed and fault.column or i, packing.transposed and i or fault.column
end

---@param bytes peas.Source
---@return boolean
function npy.recognises(bytes)
  return native.peek(bytes, 0, #SIGNATURE) == SIGNATURE
end

--- The header's text and where the data start.
---@param attempt peas.Reading
---@param bytes peas.Source
---@return string, integer
local function read_dictionary(attempt, bytes)
  local head = native.peek(bytes, 0, 12)
  if #head < 12 then
    attempt:refuse("the .npy file ends within its header")
  end
  local version = head:byte(7)
  if version < 1 or version > 3 then
    attempt:refuse(("version %d of the .npy format is not known; 1 to 3 are"):format(version))
  end
  local length, after = string.unpack(version == 1 and "<I2" or "<I4", head, 9)
  if length > MOST_HEADER_BYTES then
    attempt:refuse(
      ("the .npy header promises %d bytes; the limit is %d"):format(length, MOST_HEADER_BYTES)
    )
  elseif after - 1 + length > #bytes then
    attempt:refuse("the .npy file ends within its header")
  end
  return native.peek(bytes, after - 1, length):gsub('"', "'"):gsub("%s+", ""), after - 1 + length
end

---@param attempt peas.Reading
---@param dictionary string
---@return peas.Packing
local function read_type(attempt, dictionary)
  if dictionary:find("'descr':%[") then
    attempt:refuse("the array has named fields: save a plain array of numbers")
  end
  local order, code = dictionary:match("'descr':'([<>|=]?)([^']*)'")
  local fortran = dictionary:match("'fortran_order':([A-Za-z]*)")
  if not code or fortran ~= "True" and fortran ~= "False" then
    attempt:refuse(("the .npy header %s is not understood"):format(reading.show(dictionary)))
  elseif not READABLE[code] then
    attempt:refuse(
      ("the array's type is %s, which peas does not read: save X.astype(float)"):format(
        reading.show(order .. code)
      )
    )
  end
  return packing_of(code, order == ">" or order ~= "<" and BIG_ENDIAN, fortran == "False")
end

--- Reads the header, and checks it against the limit and the file's size.
---@param attempt peas.Reading
---@param bytes peas.Source
---@param size? integer of the file in bytes
---@return table shape
---@return peas.Place data
function npy.header(attempt, bytes, size)
  local dictionary, offset = read_dictionary(attempt, bytes)
  local shape, lengths = read_type(attempt, dictionary), {}
  local tuple = dictionary:match("'shape':%(([%dL,]*)%)")
  local rest = tuple
    and (tuple .. ","):gsub("%f[%d](%d+)L?,", function(digits)
      lengths[#lengths + 1] = tonumber(digits)
      return ""
    end)
  if rest ~= "" and rest ~= "," then
    attempt:refuse(("the .npy header %s has no valid shape"):format(reading.show(dictionary)))
  elseif #lengths > 2 then
    attempt:refuse(
      ("the array has %d dimensions, and a matrix has at most 2: slice or reshape it"):format(
        #lengths
      )
    )
  end
  shape.rows, shape.cols, shape.missing = lengths[1] or 1, lengths[2] or 1, attempt.options.missing
  attempt:check_size(shape.rows, shape.cols)
  if shape.transposed then
    shape.rows, shape.cols = shape.cols, shape.rows
  end
  shape.rows = shape.complex and 2 * shape.rows or shape.rows
  local promised = shape.rows * shape.cols * shape.size
  if size and size - offset ~= promised then
    attempt:refuse(
      ("the .npy header promises %d bytes of data, but the file holds %d"):format(
        promised,
        size - offset
      )
    )
  end
  return shape, { offset = offset }
end

---@param attempt peas.Reading
---@param bytes peas.Source
---@return peas.Matrix
function npy.read(attempt, bytes)
  local shape, data = npy.header(attempt, bytes, #bytes)
  local X, fault = native.unpack(bytes, data, shape)
  if not X then
    local entry = ("entry (%d, %d) is "):format(place_of(fault, shape))
    if fault.kind == "missing" then
      attempt:refuse(entry .. "NaN, a missing value", reading.ALLOW_MISSING)
    end
    attempt:refuse(entry .. "an integer that no double equals: save X.astype(float) to round it")
  end
  X = shape.complex and core.from_interleaved(X) or X
  return shape.transposed and X:t() or X
end

---@param X peas.Matrix
---@param options peas.WriteOptions
---@param put fun(text: string)
function npy.write(X, options, put)
  local code = npy.types[options.dtype or X.complex and "complex128" or "float64"]
  local packing = packing_of(code, options.byte_order == "big", options.order == "C")
  if X.complex and not packing.complex then
    arguments.fail("write: the matrix is complex, which %s cannot hold", options.dtype)
  end
  local array = packing.complex and core.interleaved(packing.transposed and X:t() or X) or X
  local dictionary = ("{'descr': '%s%s', 'fortran_order': %s, 'shape': (%d, %d), }"):format(
    packing.size == 1 and "|" or packing.big_endian and ">" or "<",
    code,
    options.order == "C" and "False" or "True",
    X.rows,
    X.cols
  )
  local padding = -(#SIGNATURE + 4 + #dictionary + 1) % ALIGNMENT
  put(SIGNATURE .. string.pack("<BBs2", 1, 0, dictionary .. (" "):rep(padding) .. "\n"))
  local entry = 0
  repeat
    local bytes, result = native.pack(array, entry, packing)
    if not bytes then
      local i, j = place_of(result, packing)
      local value = native.number(array:get(result.line, result.column))
      arguments.fail(
        "write: entry (%d, %d) is %s, which %s cannot hold",
        i,
        j,
        value,
        options.dtype
      )
    end
    put(bytes)
    entry = result
  until not entry
end

return npy
