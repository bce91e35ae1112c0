local fails = require "spec.support.fails"
local files = require "peas.io"
local matrix = require("peas").matrix
local refuses = require("spec.io.support").refuses

local function reads(content, re, im, options)
  local Z = assert(files.parse(content, options))
  assert.is_true(Z.complex)
  assert.same({ re, im }, { Z:totable() })
  return Z
end

local function market(kind, body)
  return "%%MatrixMarket matrix " .. kind .. "\n" .. body
end

describe("complex cells", function()
  it("are read as NumPy, Python, R, MATLAB and Julia write them", function()
    for _, text in ipairs {
      " (2.0e+00-3.0e+00j)  (0.0e+00+1.0e+00j)\n (5.0e-01+0.0e+00j)  (-1.0e+00+-2.0e+00j)\n",
      "(2-3j),1j\n(0.5+0j),(-1-2j)\n",
      "2-3i,0+1i\r\n0.5+0i,-1+-2i\r\n",
      "2 - 3im\t0 + 1im\n0.5 + 0im\t-1 - 2im\n",
      "2-3i;1i\n0,5;-1-2i\n",
      '"","a","b"\n"1",2-3i,0+1i\n"2",0.5+0i,-1-2i\n',
    } do
      reads(text, { { 2, 0 }, { 0.5, -1 } }, { { -3, 1 }, { 0, -2 } })
    end
    reads("0,-1j\n1j,0\n", { { 0, 0 }, { 0, 0 } }, { { 0, -1 }, { 1, 0 } })
    reads("3j\n", { { 0 } }, { { 3 } })
    reads("(1E+00-2E+00J)\n3j\n", { { 1 }, { 0 } }, { { -2 }, { 3 } })
    reads("3j,1+1j\n2j,4\n", { { 0, 1 }, { 0, 4 } }, { { 3, 1 }, { 2, 0 } })
  end)

  it("leave names such as 318i as they are", function()
    local X = assert(files.parse("model,length,width\n318i,4.4,1.7\n525i,4.8,1.8\n"))
    assert.same({ false, { "318i", "525i" } }, { X.complex, X.names.rows })
  end)

  it("fill a Hermitian matrix from a triangle, and a matrix from triples", function()
    local Z = reads(
      "1\n2+3i,4\n",
      { { 1, 2 }, { 2, 4 } },
      { { 0, -3 }, { 3, 0 } },
      { mirror = true }
    )
    assert.is_true(Z.symmetric)
    reads("a,x,1+2i\na,y,3\n", { { 1, 3 } }, { { 2, 0 } }, { triples = true })
    refuses("a,x,1+2i\na,y,3\n", "complex", { triples = true, sparse = true })
  end)

  it("are refused if they are broken or missing", function()
    for _, cell in ipairs { "1+2", "1+2k", "(1+2j", "1+1e999j", "1+2j+3", "1+---2j" } do
      refuses("1j,2+1j\n3,4\n5," .. cell .. "\n", "line 3, column 2")
    end
    refuses("1+1j,2\n3,(1+nanj)\n", "missing")
    local Z = assert(files.parse("1+1j,9\n3,9+1j\n", { na = 9 }))
    assert.is_true(Z:get(1, 2) ~= Z:get(1, 2) and Z:get(2, 2) == 9)
  end)
end)

describe("a complex Matrix Market file", function()
  it("is mirrored by its symmetry", function()
    local re, body = { { 1, 2 }, { 2, 4 } }, "2 2\n1 0\n2 3\n4 0\n"
    assert.is_true(
      reads(market("array complex hermitian", body), re, { { 0, -3 }, { 3, 0 } }).symmetric
    )
    assert.is_false(
      reads(market("array complex symmetric", body), re, { { 0, 3 }, { 3, 0 } }).symmetric
    )
    local upper = market("coordinate complex hermitian", "2 2 3\n1 1 1 0\n1 2 2 3\n2 2 4 0\n")
    reads(upper, re, { { 0, 3 }, { -3, 0 } }, { sparse = true })
    reads(
      market("array complex skew-symmetric", "2 2\n2 3\n"),
      { { 0, -2 }, { 2, 0 } },
      { { 0, -3 }, { 3, 0 } }
    )
  end)

  it("needs both parts of each entry", function()
    refuses(market("coordinate complex general", "1 1 1\n1 1 5\n"), "too soon")
    refuses(market("array real general", "1 1\n1+2i\n"), "not a number")
  end)
end)

describe("a complex matrix", function()
  local Z = matrix.complex(matrix.randn(3, 3, 1), matrix.randn(3, 3, 2))
  local wide = Z:slice(1, 2, 1, 3):set(1, 1, 1, -math.huge):set(2, 3, 0, 0)

  it("is read back exactly from every format", function()
    for _, X in ipairs { Z:sym(), wide, Z:slice(1, 3, 1, 1), matrix.complex(1, 0) } do
      for _, options in ipairs {
        {},
        { unit = "i", decimal = "," },
        { separator = " " },
        { format = "mtx" },
        { format = "mtx", layout = "coordinate" },
        { format = "npy" },
        { format = "npy", order = "C", byte_order = "big" },
      } do
        local re, im = X:totable()
        reads(files.render(X, options), re, im, { decimal = options.decimal })
      end
    end
  end)

  it("is written as the other programs expect it", function()
    local X = matrix.complex({ { 1, 3 } }, { { -2, 0.5 } })
    assert.equal("1-2j,3+0.5j\n", files.render(X))
    local packed = files.render(X, { format = "npy", dtype = "complex64", order = "C" })
    assert.equal(string.pack("<ffff", 1, -2, 3, 0.5), packed:sub(-16))
    assert.matches("array complex hermitian", files.render(Z:sym(), { format = "mtx" }))
  end)

  it("is not written in a form that would change it", function()
    for _, options in ipairs {
      { format = "npy", dtype = "float64" },
      { format = "npy", dtype = "complex64" },
      { format = "mtx", field = "real" },
    } do
      fails("cannot hold", files.render, Z, options)
    end
    fails("not symmetric", files.render, Z:sym(), { format = "mtx", symmetry = "symmetric" })
  end)
end)
