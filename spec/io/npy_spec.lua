local files = require "peas.io"
local matrix = require("peas").matrix
local support = require "spec.io.support"

local reads, refuses = support.reads, support.refuses

local function file(descr, shape, data, fortran, version)
  local header = ("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }  \n"):format(
    descr,
    fortran and "True" or "False",
    shape
  )
  return "\x93NUMPY"
    .. string.pack((version or 1) == 1 and "<BBs2" or "<BBs4", version or 1, 0, header)
    .. data
end

-- NumPy's name and code of each type, with the same for string.pack and its extreme values.
local TYPES = {
  float64 = { "f8", "d", -0.1, 5e-324 },
  float32 = { "f4", "f", -2 ^ -149, math.huge },
  int8 = { "i1", "i1", -128, 127 },
  int16 = { "i2", "i2", -32768, 32767 },
  int32 = { "i4", "i4", -1 << 31, (1 << 31) - 1 },
  int64 = { "i8", "i8", math.mininteger, 1 << 53 },
  uint8 = { "u1", "I1", 0, 255 },
  uint16 = { "u2", "I2", 0, 65535 },
  uint32 = { "u4", "I4", 0, (1 << 32) - 1 },
  uint64 = { "u8", "I8", 0, 1 << 62 },
  bool = { "b1", "B", 0, 1 },
}

describe("NumPy files", function()
  it("are read and written in every type, order and byte order", function()
    for dtype, type in pairs(TYPES) do
      local code, letter, low, high = table.unpack(type)
      local rows = { { low, 1, 1 }, { 0, high, 0 } }
      for byte_order, mark in pairs({ little = "<", big = ">" }) do
        local format = mark .. letter:rep(6)
        for order, data in pairs({
          C = format:pack(low, 1, 1, 0, high, 0),
          F = format:pack(low, 0, 1, high, 1, 0),
        }) do
          for version = 1, 3 do
            reads(file(mark .. code, "(2, 3)", data, order == "F", version), rows)
          end
          local options = { format = "npy", dtype = dtype, order = order, byte_order = byte_order }
          local written = files.render(matrix.new(rows), options)
          assert.equal(data, written:sub(129))
          reads(written, rows)
        end
      end
    end
  end)

  it("may hold half precision, a scalar or a vector", function()
    local halves = string.pack("<I2I2I2I2", 0x3C00, 0xC500, 0x0001, 0x7C00)
    reads(file("<f2", "(4,)", halves), { { 1 }, { -5 }, { 2 ^ -24 }, { math.huge } })
    reads(file("|u1", "()", "\7"), { { 7 } })
    reads(file("|u1", "(1L, 2L)", "\1\2"), { { 1, 2 } })
    reads(file("<u8", "(1,)", "\0\0\0\0\0\0\0\x80"), { { 2 ^ 63 } })
  end)

  it("hold missing values as NaN", function()
    local content = file("<f8", "(1, 2)", string.pack("<dd", 1, 0 / 0))
    refuses(content, "entry (1, 2) is NaN", "missing = true")
    reads(content, { { 1, support.NaN } }, nil, { missing = true })
  end)

  it("are refused with the cause", function()
    refuses(file("|u1", "(1, 1, 1)", "\0"), "3 dimensions")
    refuses(file("|O", "(1,)", ""), '"|O"', "astype(float)")
    refuses(file("|u1", "(1,)", "\0"):gsub("'|u1'", "[('a'") .. "", "named fields")
    refuses(file("|u1", "(0, 3)", ""), "no entries")
    refuses(file("|u1", "(-1,)", ""), "no valid shape")
    refuses(file("|u1", "(1,)", "\0", false, 4), "version 4")
    refuses(file("<i8", "(1,)", string.pack("<i8", (1 << 53) + 1)), "no double equals")
    refuses(file("|u1", "(1,)", "\0\0"), "promises 1 bytes of data, but the file holds 2")
    local whole = file("<f8", "(2,)", ("\0"):rep(16))
    for length = 6, #whole - 1 do
      refuses(whole:sub(1, length), ".npy")
    end
  end)

  it("are not written in a type that would change an entry", function()
    for dtype, x in pairs({
      float32 = 0.1,
      int8 = 128,
      uint64 = -1,
      int64 = 2 ^ 63,
      bool = 2,
      int32 = 0 / 0,
    }) do
      assert.error_matches(function()
        files.render(matrix.new({ { 0, x } }), { format = "npy", dtype = dtype })
      end, "entry %(1, 2%) is .*, which " .. dtype .. " cannot hold")
    end
  end)
end)
