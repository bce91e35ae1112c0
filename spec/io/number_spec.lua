local csv = require "peas.io.csv"
local files = require "peas.io"
local support = require "spec.io.support"

-- The C library, through tonumber and %e, is the reference: it rounds correctly both ways.
local function assert_reads(texts)
  local X = assert(files.parse(table.concat(texts, "\n"), { header = false }))
  for i, text in ipairs(texts) do
    local wanted = tonumber(text:find("[.e]") and text or text .. ".0")
    if string.pack("d", X:get(i, 1)) ~= string.pack("d", wanted) then
      error(("%s was read as %a, not %a"):format(text, X:get(i, 1), wanted))
    end
  end
end

local function assert_shortest(x)
  local text = csv.number(x)
  local digits = text:gsub("e.*", ""):gsub("%D", ""):gsub("^0+", ""):gsub("0+$", "")
  local nearest = ("%." .. #digits - 1 .. "e"):format(x)
  local is_shortest = #digits == 1 or tonumber(("%." .. #digits - 2 .. "e"):format(x)) ~= x
  local is_nearest = tonumber(nearest) ~= x or nearest:gsub("e.*", ""):gsub("%D", "") == digits
  if tonumber(text) + 0.0 ~= x or not is_shortest or not is_nearest then
    error(("%a was written as %s"):format(x, text))
  end
end

describe("numbers", function()
  before_each(function()
    math.randomseed(4)
  end)

  it("are read to the nearest double", function()
    local texts = {}
    for i = 1, 60000, 2 do
      local digits = math.random(0, 24)
      texts[i] = ("%." .. digits .. "e"):format(support.any_double() / 2)
      texts[i + 1] = ("%." .. digits .. "f"):format(10 ^ math.random(-9, 9) * math.random())
    end
    assert_reads(texts)
  end)

  it("are read right at ties and at the ends of the range", function()
    local tie = "1.00000000000000011102230246251565404236316680908203125"
    local texts = {
      "9007199254740993",
      "9007199254740995",
      "9007199254740993.0000000000000000001",
      "18446744073709551616",
      "1e23",
      "2.2250738585072011e-308",
      "2.4703282292062327e-324",
      "2.4703282292062328e-324",
      "1.7976931348623158e308",
      "-1e-400",
      "0e999999999999999999999",
      "0.5",
    }
    for exponent = -330, 308 do
      texts[#texts + 1] = "1e" .. exponent
    end
    for _ = 1, 2000 do
      texts[#texts + 1] = ("%d.5"):format(math.random(1 << 52, 1 << 53))
    end
    assert_reads(texts)
    local zeros = ("0"):rep(2000)
    support.reads(tie .. zeros .. "," .. tie .. zeros .. "1", { { 1, 1 + 2 ^ -52 } })
    support.reads("0." .. zeros .. "25e2001", { { 2.5 } })
    support.refuses("1,1.7976931348623159e308", "line 1, column 2")
  end)

  it("are written with the fewest digits that read back", function()
    for _ = 1, 30000 do
      assert_shortest(support.any_double())
    end
    for exponent = -1074, 1023 do
      assert_shortest(2.0 ^ exponent)
      assert_shortest(2.0 ^ exponent * (2 - 2 ^ -51) / 1.5)
    end
  end)

  it("are written plainly where they can be", function()
    assert.equal(
      "3,100,-0,0.1,0.0001,1e-05,1234567890123456,1e+16,9223372036854775807,Inf,-Inf,NaN\n",
      csv.row({
        3,
        100.0,
        -0.0,
        0.1,
        1e-4,
        1e-5,
        1234567890123456.0,
        1e16,
        math.maxinteger,
        1 / 0,
        -1 / 0,
        0 / 0,
      })
    )
  end)
end)

describe("CSV cells", function()
  it("are quoted as needed", function()
    assert.equal(
      'plain text,"a,b","""",true,,"x\ny"," z"\n',
      csv.row(table.pack("plain text", "a,b", '"', true, nil, "x\ny", " z"))
    )
    assert.error_matches(function()
      csv.cell({})
    end, "cannot hold a table")
  end)

  it("never start a formula", function()
    assert.equal(
      [["'=1+1","'+x","'-x","'@x","' =x","''=x",'x]] .. "\n",
      csv.row({ "=1+1", "+x", "-x", "@x", " =x", "'=x", "'x" })
    )
    assert.same(
      { "=1", "'=x", "'x" },
      { csv.unguard("'=1"), csv.unguard("''=x"), csv.unguard("'x") }
    )
  end)
end)
