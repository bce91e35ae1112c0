local files = require "peas.io"
local matrix = require("peas").matrix
local support = require "spec.io.support"

local reads, refuses, NaN = support.reads, support.refuses, support.NaN

local function file(kind, body)
  return "%%MatrixMarket matrix " .. kind .. "\n" .. body
end

describe("Matrix Market", function()
  local SYMMETRIC, SKEW = { { 1, 2 }, { 2, 3 } }, { { 0, -1, -2 }, { 1, 0, -3 }, { 2, 3, 0 } }

  it("arrays are read by columns", function()
    reads(file("array real general", "2 3\n1\n2\n3\n4\n5\n6.5\n"), { { 1, 3, 5 }, { 2, 4, 6.5 } })
    assert.is_true(reads(file("array integer symmetric", "2 2\n1\n2\n3"), SYMMETRIC).symmetric)
    reads(file("array real skew-symmetric", "3 3\n1\n2\n3\n"), SKEW)
    reads(file("array real skew-symmetric", "1 1\n"), { { 0 } })
    reads("%%MatrixMarket vector array real general\n2\n1 2\n", { { 1 }, { 2 } })
  end)

  it("coordinates are read in any order, and add up", function()
    reads(file("coordinate real general", "2 2 3\n2 1 5\n1 2 1\n2 1 .5"), { { 0, 1 }, { 5.5, 0 } })
    reads(file("coordinate real symmetric", "2 2 3\n1 1 1\n1 2 2\n2 2 3\n"), SYMMETRIC)
    reads(file("coordinate real skew-symmetric", "3 3 3\n2 1 1\n3 1 2\n2 3 -3\n"), SKEW)
    reads(file("coordinate pattern symmetric", "2 2 1\n2 1\n"), { { 0, 1 }, { 1, 0 } })
    reads(file("coordinate real general", "1 2 0\n"), { { 0, 0 } })
    reads("%%MatrixMarket vector coordinate real general\n2 1\n2 7\n", { { 0 }, { 7 } })
  end)

  it("coordinates left out can be missing", function()
    local allow = { missing = true }
    reads(file("coordinate real general", "1 2 1\n1 2 0\n"), { { NaN, 0 } }, nil, allow)
    reads(
      file("coordinate real symmetric", "2 2 1\n2 1 4\n"),
      { { NaN, 4 }, { 4, NaN } },
      nil,
      allow
    )
    reads(file("coordinate real skew-symmetric", "2 2 0\n"), { { 0, NaN }, { NaN, 0 } }, nil, allow)
    refuses(file("array real general", "1 1\nNaN\n"), "line 3, column 1", "missing = true")
  end)

  it("is read in free form", function()
    local text = "\u{FEFF}%%MATRIXMARKET  Matrix Coordinate Real General\r\n\r\n% c\r\n 1 2\t1\r\n"
      .. "\r\n% c\r\n  1   2  1.5D+01 \r\n\r\n"
    reads(text, { { 0, 15 } })
    reads(support.utf16(text, "<"), { { 0, 15 } })
  end)

  it("is refused with the place and the cause", function()
    local general = "coordinate real general"
    refuses(file("array pattern general", "1 1\n"), "banner")
    refuses(file("array real diagonal", "1 1\n1"), "banner")
    refuses(file(general, "% only this\n"), "ends before its size line")
    refuses(file(general, "2 2\n"), "line 2", "3 whole numbers")
    refuses(file(general, "-2 2 0\n"), "line 2", "3 whole numbers")
    refuses(file(general, "0 2 0\n"), "no entries")
    refuses(file("array real symmetric", "1 2\n1\n2\n"), "not square")
    refuses(file(general, "2 3 1\n0 1 1\n"), 'line 3, column 1: "0" is not an index from 1 to 2')
    refuses(file(general, "2 3 1\n1 4 1\n"), 'line 3, column 2: "4" is not an index from 1 to 3')
    refuses(file(general, "2 3 1\n1.5 1 1\n"), "is not an index")
    refuses(file(general, "2 2 1\n1 1 1,5\n"), 'line 3, column 3: "1,5" is not a number')
    refuses(file(general, "2 2 2\n1 1\n2 2 2\n"), "line 3", "too soon")
    refuses(file(general, "2 2 1\n1 1 1 0\n"), "line 3, column 4")
    refuses(file(general, "2 2 2\n1 1 1\n"), "promises 2 entries, but the file holds 1")
    refuses(file(general, "2 2 1\n1 1 1\n2 2 2\n"), "line 4", "beyond")
    refuses(file("coordinate real symmetric", "2 2 2\n2 1 1\n1 2 1\n"), "line 4", "mirrors")
    refuses(file("coordinate real skew-symmetric", "2 2 1\n1 1 1\n"), "diagonal")
  end)

  it("is written in each kind", function()
    local function written(X, options)
      options.format = "mtx"
      return files.render(matrix.is_matrix(X) and X or matrix.new(X), options)
    end
    assert.equal(file("array real general", "1 2\n0.1\n0\n"), written({ { 0.1, 0 } }, {}))
    assert.equal(
      file("array real symmetric", "2 2\n1\n2\n3\n"),
      written(matrix.new(SYMMETRIC):sym(), {})
    )
    assert.equal(
      file("coordinate integer skew-symmetric", "3 3 3\n2 1 1\n3 1 2\n3 2 3\n"),
      written(SKEW, { layout = "coordinate", field = "integer", symmetry = "skew-symmetric" })
    )
    assert.equal(
      file("coordinate pattern general", "1 2 1\n1 2\n"),
      written({ { 0, 1 } }, { field = "pattern" })
    )
    assert.equal(
      file("coordinate real general", "1 2 1\n1 2 0\n"),
      written({ { NaN, 0 } }, { missing = true })
    )
    for message, options in pairs({
      ["is not symmetric at entry (2, 1)"] = { symmetry = "symmetric" },
      ["is not skew-symmetric at entry (1, 1)"] = { symmetry = "skew-symmetric" },
      ['entry (1, 2) is 0.5, which the field "integer"'] = { field = "integer" },
      ['entry (2, 1) is 2, which the field "pattern"'] = { field = "pattern" },
    }) do
      assert.error_matches(function()
        written({ { 1, 0.5 }, { 2, 1 } }, options)
      end, message, 1, true)
    end
  end)
end)
