local fails = require "spec.support.fails"
local files = require "peas.io"
local matrix = require("peas").matrix
local support = require "spec.io.support"

local reads, refuses, NaN = support.reads, support.refuses, support.NaN
local XY = { { 18.5, 35 }, { 15.5, 36 } }

describe("TRUE and FALSE", function()
  it("are 1 and 0 in a column of their own, wherever it stands", function()
    local rows, names =
      { { 1, 2.5, 0 }, { 0, 3, NaN }, { 1, 4, 1 }, { 1, 7, 0 } }, { "a", "b", "c" }
    local options = { missing = true }
    local text = "TRUE,2.5,FALSE\nFALSE,3,NA\nTRUE,4,TRUE\nTRUE,7,FALSE\n"
    reads(text, rows, nil, options)
    reads("a;b;c\n" .. text:gsub(",", ";"):lower(), rows, { cols = names }, options)
    reads(
      "a b\nTrue False\nTrue True\nFalse True\n",
      { { 1, 0 }, { 1, 1 }, { 0, 1 } },
      { cols = { "a", "b" } }
    )
    reads("a,b\n1.5,TRUE\n2.5,FALSE\n", { { 1.5, 1 }, { 2.5, 0 } }, { cols = { "a", "b" } })
  end)

  it("stay names in a cross table, and among other words", function()
    local both = { "False", "True" }
    reads("smoker,False,True\nFalse,18.5,35\nTrue,15.5,36\n", XY, { rows = both, cols = both })
    reads("true,1,2\nblue,3,4\n", { { 1, 2 }, { 3, 4 } }, { rows = { "true", "blue" } })
  end)
end)

describe("a table with columns of text", function()
  it("is read without them, wherever they stand and whatever they hold", function()
    for _, separator in ipairs({ ",", ";", "\t", "|" }) do
      for _, text in ipairs({ "setosa", "Site 1", "12 Main St 4", "2024-01-02 10:00", "$5" }) do
        for place = 2, 3 do
          local lines = {}
          for i, cells in ipairs({ { "x", "y" }, { "18.5", "35" }, { "15.5", "36" } }) do
            table.insert(cells, place, i == 1 and "site" or text)
            lines[i] = table.concat(cells, separator) .. "\n"
          end
          local content, names = table.concat(lines), { cols = { "x", "y" } }
          refuses(
            content,
            "line 2, column " .. place,
            'drop = { "site" }',
            'columns = { "x", "y" }'
          )
          reads(content, XY, names, { drop = "site" })
          reads(content, XY, names, { drop = { place } })
          reads(content, XY, names, { columns = { "x", "y" } })
          refuses(lines[2] .. lines[3], ("drop = { %d }"):format(place))
          reads(lines[2] .. lines[3], XY, nil, { drop = place })
        end
      end
    end
    refuses("18.5,35.2,Site 1", "column 3")
    reads("Site 1\tSite 2\n1\t2\n", { { 1, 2 } }, { cols = { "Site 1", "Site 2" } })
  end)

  it("is told of all of them at once", function()
    refuses("x,a,y,b\n1,u,2,v\n3,u,4,v\n", 'drop = { "a", "b" }')
    refuses("x,a,y,b\n1,u,2,v\n3,u,4,v\n", 'drop = { "b", "a" }', { drop = "a" })
  end)
end)

describe("the options columns and drop", function()
  local TEXT = "name,a,b,2020,d\nr,1,2,3,4\ns,5,6,7,8\n"

  it("take names, numbers, ranges and lists, in the order given", function()
    for wanted, options in pairs({
      ["d a"] = { columns = { "d", 2 } },
      ["b 2020 d"] = { columns = "3-5" },
      ["a b"] = { columns = "A-b" },
      ["2020 a"] = { columns = "2020, a" },
      ["a d"] = { columns = "2-5", drop = { "b", "2020" } },
      ["b"] = { columns = { "name", "b", "b" } },
    }) do
      local X = assert(files.parse(TEXT, options))
      assert.same({ "r", "s" }, X.names.rows)
      assert.equal(wanted, table.concat(X.names.cols, " "))
      for j, name in ipairs(X.names.cols) do
        assert.equal(({ a = 5, b = 6, ["2020"] = 7, d = 8 })[name], X:get(2, j))
      end
    end
    assert.is_nil(files.parse(TEXT, { drop = 1 }).names.rows)
  end)

  it("count a margin, and apply to other formats", function()
    reads(",,a,b\n,,1,2\n", { { 2 } }, { cols = { "b" } }, { columns = 4 })
    for _, format in ipairs({ "npy", "mtx" }) do
      reads(
        files.render(matrix.new(XY), { format = format }),
        { { 35 }, { 36 } },
        nil,
        { drop = 1 }
      )
    end
  end)

  it("say what is wrong with them", function()
    refuses(TEXT, 'no column "z"', '"name", "a"', { columns = "z" })
    refuses(TEXT, "no column 6", "1 to 5", { drop = 6 })
    refuses(TEXT, "no column of numbers is left", { drop = "2-5" })
    fails("columns must be a name or a number", files.parse, TEXT, { columns = { 0 } })
    fails("drop must be a name or a number", files.parse, TEXT, { drop = { a = true } })
  end)
end)

describe("a cell", function()
  it("may be a percentage, which is rounded once", function()
    for _, digits in ipairs({ "90", "0.7", "57.3", "-1.1", "12345.678901" }) do
      local row = { tonumber(digits .. "e-2"), 1 }
      reads(("%s%%,100%%\n"):format(digits), { row })
      reads(("%s %%;100\u{A0}%%\n"):format(digits:gsub("%.", ",")), { row })
    end
    reads("1.5e2%,2", { { 1.5, 2 } })
    refuses("%%MatrixMarket matrix array real general\n1 1\n5%\n", "5%")
  end)

  it("may be negative in parentheses", function()
    reads('(0.25),"(1,234.5)",(5%),(5)%\n', { { -0.25, -1234.5, -0.05, -0.05 } })
    refuses("1,2\n3,(-4)\n", '"(-4)" is not a number')
    reads("(1),0.5\n(2),0.25\n", { { 0.5 }, { 0.25 } }, { rows = { "(1)", "(2)" } })
  end)

  it("may have thousands set off by a no-break space", function()
    for _, space in ipairs({ "\u{A0}", "\u{202F}", "\xA0" }) do
      reads((("1_234,567;-12_345_678\n"):gsub("_", space)), { { 1234.567, -12345678 } })
      refuses((("1;2\n3;12_34\n"):gsub("_", space)), "line 2, column 2")
    end
  end)

  it("may be a mark of the user's for a missing value", function()
    local text, rows = "1,-999.00\n?,2\n", { { 1, NaN }, { NaN, 2 } }
    reads(text, rows, nil, { na = { -999, "?" } })
    refuses(text, '"-999.00" is a missing value', { na = { "-999", "?" }, missing = false })
    refuses("1,2\n3,-\n", 'na = { "-" }', { missing = true })
    reads("1\n----\n2\n", { { 1 }, { NaN }, { 2 } }, nil, { na = "----" })
    reads(
      files.render(matrix.new({ { 1, -9 } }), { format = "npy" }),
      { rows[1] },
      nil,
      { na = -9 }
    )
    fails("na must be", files.parse, text, { na = ("x"):rep(64) })
  end)
end)

describe("triples", function()
  local options = { triples = true, missing = true }

  it("become a matrix, with labels of any kind", function()
    local rows = { { NaN, 4 }, { 2, 3.5 } }
    reads(
      "u,m,r\n10,b,3.5\n10,a,2\n9,b,4\n",
      { { 4, NaN }, { 3.5, 2 } },
      { rows = { "9", "10" }, cols = { "b", "a" } },
      options
    )
    reads(
      "4 20 ann\n2 10 bob\n3.5 20 bob\n",
      rows,
      { rows = { "ann", "bob" }, cols = { "10", "20" } },
      { triples = true, missing = true, columns = { 3, 2, 1 } }
    )
    reads(
      "1,1,5\n2,2,6\n",
      { { 5, 0 }, { 0, 6 } },
      { rows = { "1", "2" }, cols = { "1", "2" } },
      { triples = true }
    )
  end)

  it("must be three, and give an entry once", function()
    refuses("u,m,r,t\n1,1,4,99\n", 'columns = { "u", "m", "r" }', options)
    refuses("1,7,4\n2,7,3\n1,7,5\n", "triples 1 and 3", options)
  end)
end)

describe("advice", function()
  local function advice(content, options)
    return select(2, files.parse(content, options)):match("; give (.*)") or ""
  end

  it("on a footer counts its lines", function()
    for footer, count in pairs({
      ["\nCopyright 2024 Example\n"] = 1,
      ["Source: Eurostat, 2024\n"] = 1,
      [",\nNotes,\nAll in euros,\n"] = 2,
      ["\nAnnual\na,b\n5,6\n"] = 3,
    }) do
      for _, rows in ipairs({ 2, 500 }) do
        local text = "a,b\n" .. ("1.5,2\n"):rep(rows) .. footer
        assert.matches(("^footer = %d "):format(count), advice(text))
        assert.equal(rows, files.parse(text, { footer = count }).rows)
      end
    end
    refuses(",a,b\nr,1,2\ns,3,4\nSource: ECB,,\n", "footer = 1", "footer = 0", { missing = true })
  end)

  it("on notes above the table passes over all of them", function()
    assert.matches("^skip = 3 ", advice("Rows,2\nCols,2\n\na,b\n1,2\n3,4\n"))
    assert.matches("^skip = 3 ", advice("Price,Close,High\nTicker,A,A\nDate,,\n2024-01-02,1.5,2\n"))
  end)

  it("is not given where it would lose data or not help", function()
    for _, text in ipairs({
      "1.5,oops,3.5\n4.5,5.5,6.5\n",
      "a,b\n1.5,2\noops,3\n4.5,6\n",
      "a,b\n1.5,2\n2.5,3\n4.5,oops\n",
      "a,b,c\n1.5,2,3\n2.5,3,4\n4.5\n",
      ",a,b\nr,#DIV/0!,\ns,1,2\nt,3,4\n",
    }) do
      assert.equal("", advice(text), text)
    end
    for _, text in ipairs({
      ",a,b\nr,1,\ns,1,2\nt,3,4\n",
      ",a,b\nr,,\ns,1,2\nt,3,4\n",
      ",a,b\nq,3,4\nr,1,2\ns,NA,NA\n",
    }) do
      assert.matches("^missing = true [^=]*$", advice(text))
    end
    for _, text in ipairs({ "5.1,3.5,red\n4.9,3.1,red\n", "1\n0.9 1\n0.9 0.2 1\n" }) do
      assert.is_nil(advice(text):find("skip") or advice(text):find("header"), text)
    end
  end)
end)
