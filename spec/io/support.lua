-- Assertions on what a file's content reads as.
local assert = require "luassert"
local files = require "peas.io"

local support = {}

support.NaN = 0 / 0

-- The entries as text that tells all doubles apart, but not one NaN from another.
function support.bits(rows)
  local lines = {}
  for i, row in ipairs(type(rows) == "table" and rows or rows:totable()) do
    lines[i] = {}
    for j, x in ipairs(row) do
      lines[i][j] = x ~= x and "NaN" or ("%a"):format(x)
    end
  end
  return lines
end

function support.reads(content, rows, names, options)
  local X, reason = files.parse(content, options)
  assert(X, ("%q was refused: %s"):format(content, reason))
  assert.same(support.bits(rows), support.bits(X), content)
  assert.same(names, X.names, content)
  return X
end

-- Each further argument is a part of the message; a table is the options.
function support.refuses(content, ...)
  local parts = { ... }
  local options = type(parts[#parts]) == "table" and table.remove(parts) or nil
  local X, reason = files.parse(content, options)
  assert(not X, ("%q was read as %s"):format(content, X))
  for _, part in ipairs(parts) do
    assert.matches(part, reason, 1, true)
  end
end

function support.utf16(text, order)
  return (
    text:gsub(utf8.charpattern, function(character)
      local code = utf8.codepoint(character)
      if code < 0x10000 then
        return string.pack(order .. "I2", code)
      end
      return string.pack(order .. "I2I2", 0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF))
    end)
  )
end

-- A double with random bits.
function support.any_double()
  local x = string.unpack("d", string.pack("i8", math.random(0)))
  return x - x == 0 and x or support.any_double()
end

return support
