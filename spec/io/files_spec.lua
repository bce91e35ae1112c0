local fails = require "spec.support.fails"
local file = require "peas.io.file"
local files = require "peas.io"
local input = require "peas.command.input"
local matrix = require("peas").matrix
local shell = require "spec.support.shell"
local support = require "spec.io.support"

-- Runs Lua code in a process of its own, after some shell commands.
local function run(prefix, code)
  local program = 'local matrix = require("peas").matrix; ' .. code
  return shell.run(("%s %s -e %s"):format(prefix, shell.lua, shell.quote(program)))
end

local function filled(rows, cols, entry)
  local X = matrix.zeros(rows, cols)
  for i = 1, rows do
    for j = 1, cols do
      X:set(i, j, entry())
    end
  end
  return X
end

describe("a matrix file", function()
  local folder
  before_each(function()
    math.randomseed(2)
    folder = shell.folder()
  end)
  after_each(function()
    local _ <close> = folder
  end)

  it("gives back every bit", function()
    local X = filled(90, 70, support.any_double):set(1, 1, -0.0):set(2, 1, -1 / 0):set(3, 1, 0 / 0)
    for name, options in pairs({
      ["a.csv"] = {},
      ["b.csv"] = { decimal = ",", bom = true },
      ["a.TSV"] = {},
      ["a.txt"] = { separator = " " },
      ["a.mtx"] = {},
      ["b.mtx"] = { layout = "coordinate" },
      ["a.npy"] = {},
      ["a"] = { format = "npy", order = "C" },
    }) do
      X:write(folder(name), options)
      assert.same(support.bits(X), support.bits(matrix.read(folder(name), { missing = true })))
    end
    assert.matches("^%-0\t", shell.read(folder("a.TSV")))
  end)

  it("is plain, unless its numbers could be taken for something else", function()
    for text, case in pairs({
      ["1,2\n3,4.5\n"] = { { { 1, 2 }, { 3, 4.5 } } },
      ["1.0,234\n"] = { { { 1, 234 } } },
      ["0.0,1,2\n0.5,0.5,0.5\n"] = { { { 0, 1, 2 }, { 0.5, 0.5, 0.5 } } },
      ["1.0,0.5,0.5\n2,0.5,0.5\n3,4,5\n"] = { { { 1, 0.5, 0.5 }, { 2, 0.5, 0.5 }, { 3, 4, 5 } } },
      ["1,2340;0,125\n"] = { { { 1.234, 0.125 } }, { decimal = "," } },
      ['"","a"\n"\'=r",1\n'] = { { { 1 } }, { names = { rows = { "=r" }, cols = { "a" } } } },
      ['"\'7","\'5"\n1,2\n'] = { { { 1, 2 } }, { names = { cols = { "7", "5" } } } },
    }) do
      assert.equal(text, files.render(matrix.new(case[1]), case[2]))
      support.reads(text, case[1], case[2] and case[2].names)
    end
  end)

  it("gives back any names", function()
    local listed = "a|| |=1+1|'=x|'|''|'1|-1|+|@x|0|1|2020|1,5|2.5|NA|Inf|#|#N/A|% x|say \"hi\"|"
      .. '\\"|a,b|a;b|a\tb|1 2|two\r\nlines|é|sep=;|Unnamed: 0|25%|```|'
    local pool = {}
    for name in listed:gmatch("(.-)|") do
      pool[#pool + 1] = name
    end
    local function pick(count)
      local list = {}
      for i = 1, count do
        list[i] = pool[math.random(#pool)]
      end
      return list
    end
    for _ = 1, 2000 do
      local X = filled(math.random(3), math.random(3), function()
        return math.random(0, 4) / math.random(2)
      end)
      local axes = math.random(3)
      local names =
        { rows = axes ~= 1 and pick(X.rows) or nil, cols = axes ~= 2 and pick(X.cols) or nil }
      local separator = X.cols > 1 and files.separators[math.random(4)] or nil
      local text = files.render(X, { names = names, separator = separator })
      support.reads(text, X:totable(), names)
      assert.is_nil(text:find('^"[=+@-]') or text:find('[\n,;\t ]"[=+@-]'))
    end
  end)

  it("is the same in a locale with decimal commas and a dotless i", function()
    if
      select(2, shell.run("localedef -i tr_TR -f ISO-8859-9 " .. shell.quote(folder("tr")))) ~= 0
    then
      return pending("needs localedef and the package locales")
    end
    shell.write(folder("a"), "%%MATRIXMARKET MATRIX ARRAY REAL GENERAL\n1 3\n1.5\n4.9e-324\nINF\n")
    local code = [[
      assert(os.setlocale("tr") and tostring(0.5) == "0,5")
      matrix.read("a"):write("b.csv")
      matrix.read("b.csv"):write("/dev/stdout")]]
    local prefix = ("cd %s && LOCPATH=$PWD"):format(shell.quote(folder.path))
    assert.equal("1.5,5e-324,Inf\n", (run(prefix, code)))
  end)

  it("may be a pipe", function()
    local code = 'local X = matrix.read("/dev/stdin"); print(X.rows, X:get(X.rows, 1))'
    assert.equal("500000\t500000.0\n", (run("seq 500000 |", code)))
  end)

  it("may be compressed with gzip, in one stream or several", function()
    local X = matrix.randn(400, 400, 1)
    for _, name in ipairs { "z.csv", "z.mtx", "z.npy" } do
      local path = shell.quote(folder(name))
      X:write(folder(name))
      shell.check(("head -c 1000 %s | gzip >%s.gz"):format(path, path))
      shell.check(("tail -c +1001 %s | gzip -1 >>%s.gz"):format(path, path))
      assert.matrix_near(X, matrix.read(folder(name .. ".gz")), 0)
    end
    assert.equal("9\n", (run("seq 9 | gzip |", 'print(matrix.read("-").rows)')))
    local packed = shell.read(folder "z.npy.gz")
    fails("it is cut off", matrix.read, shell.write(folder "a", packed:sub(1, -5)))
    fails("it is damaged", matrix.read, shell.write(folder "a", packed:sub(1, -9) .. "12345678"))
    shell.check("head -c 3000000 /dev/zero | gzip >" .. shell.quote(folder "a"))
    fails("too large when it is unpacked", matrix.read, folder "a", { max_entries = 100 })
    shell.check([[printf 'X\n\0\0\0\3' | gzip >]] .. shell.quote(folder "a"))
    fails("an R data file", matrix.read, folder "a")
  end)

  it("of another kind is recognised", function()
    for message, content in pairs({
      ["(.xlsx), which peas does not read: in the spreadsheet"] = "PK\3\4\0[Content_Types].xml",
      ["MATLAB .mat file, which peas does not read: in MATLAB"] = "MATLAB 5.0 MAT-file, Platform",
      ["(.xls)"] = "\xD0\xCF\x11\xE0\xA1",
      [".npz"] = "PK\3\4\0arr_0.npy",
      ["gzip"] = "\x1F\x8B\8",
      ["binary file"] = string.pack("<ddd", 1, 2, 3),
    }) do
      fails(message, matrix.read, shell.write(folder("a.csv"), content))
    end
    fails("%%MatrixMarket", matrix.read, shell.write(folder("a.mtx"), "2 2 1\n1 1 5\n"))
  end)

  it("is named in every error", function()
    fails(folder("no") .. ": cannot be read: No such file", matrix.read, folder("no"))
    fails(folder.path .. ": cannot be read: Is a directory", matrix.read, folder.path)
    fails(folder("a") .. ": line 2", matrix.read, shell.write(folder("a"), "1,2\n3,x"))
    fails("cannot write " .. folder("no/a") .. ": No such file", file.write, folder("no/a"), "")
  end)

  it("takes only known options", function()
    local X, path = matrix.eye(2), folder("a.csv")
    fails('unknown option "seperator"', matrix.read, path, { seperator = ";" })
    fails("path must be a file name", matrix.read, "a\0b")
    fails('unknown option "dtype"', X.write, X, path, { dtype = "int8" })
    fails('unknown option "col"', X.write, X, path, { names = { col = {} } })
    fails("names.rows has 1 names", X.write, X, path, { names = { rows = { "a" } } })
    fails("names.cols[2]", X.write, X, path, { names = { cols = { "a", true } } })
    fails("both be a comma", X.write, X, path, { separator = ",", decimal = "," })
    fails("does not write .xlsx", X.write, X, folder("a.xlsx"))
    assert.equal("", shell.check("ls -A " .. shell.quote(folder.path)))
  end)

  it("that promises too much is refused before memory is taken", function()
    local function npy(shape)
      local header = "{'descr': '<f8', 'fortran_order': False, 'shape': " .. shape .. "}"
      return "\x93NUMPY\1\0" .. string.pack("<s2", header)
    end
    local market = "%%MatrixMarket matrix "
    collectgarbage()
    collectgarbage("stop")
    finally(function()
      collectgarbage("restart")
    end)
    local before = collectgarbage("count")
    for message, content in pairs({
      ["promises 800000000 bytes"] = npy("(10000, 10000)"),
      ["the limit is 268435456 entries"] = npy("(99999999999999999999, 4294967296)"),
      ["promises 100000000 entries"] = market .. "array real general\n10000 10000\n1\n",
      ["max_entries = 400000000"] = market .. "coordinate real general\n20000 20000 0\n",
      ["but the file holds 1"] = market .. "coordinate real general\n10000 10000 2\n1 1 1\n",
    }) do
      fails(message, matrix.read, shell.write(folder("a"), content))
    end
    shell.check("truncate -s 100M " .. shell.quote(shell.write(folder("a"), npy("(9999, 9999)"))))
    fails("promises", matrix.read, folder("a"))
    assert.is_true(collectgarbage("count") - before < 4096)
    support.refuses("1,2,3\n4,5,6", "a 2x3 matrix is too large", { max_entries = 5 })
  end)

  it("stays whole when the disk is full", function()
    local path = shell.write(folder("a.csv"), "old")
    local code = ("matrix.randn(99, 99, 1):write(%q)"):format(path)
    local output = run("trap '' XFSZ; ulimit -f 8;", code)
    assert.matches("cannot write " .. path .. ": File too large", output, 1, true)
    assert.equal("old", shell.read(path))
    assert.equal("a.csv\n", shell.check("ls -A " .. shell.quote(folder.path)))
    fails("No space left on device", file.write, "/dev/full", "text")
  end)

  it("keeps its mode, and the links to it", function()
    local inside = "cd " .. shell.quote(folder.path) .. " && "
    shell.check(inside .. "echo old >a && chmod 640 a && ln -s a link && ln -s later dangling")
    file.write(folder("link"), "new ")
    file.write(folder("dangling"), "made")
    local listing = shell.check(inside .. "cat a later; find a -perm 640; readlink link dangling")
    assert.equal("new madea\na\nlater\n", listing)
  end)

  it("is read by a command's flags, which its errors name", function()
    local parser = require("argparse")()
    for kind, add in pairs(require "peas.command.flags") do
      parser[kind] = add
    end
    input.configure(parser)
    local function read(content, ...)
      return input.read(shell.write(folder("a"), content), parser:parse({ ... }))
    end
    fails("give --separator comma for two columns, or --decimal comma", read, "1,234")
    fails("--header if it names the columns, or --no-header", read, "0,1\n.5,.5\n.5,.5")
    assert.equal(1.234, read("1,234", "--decimal", "comma"):get(1, 1))
    assert.equal(3, read("0,1\n.5,.5\n.5,.5", "--no-header").rows)
    local X = read("junk\n1\t2\n", "--skip", "1", "--separator", "\\t", "--row-names")
    assert.same({ rows = { "1" } }, X.names)
    assert.matches("is a missing value$", select(2, pcall(read, "1,NA")))
    assert.matches(
      "--decimal must be point or comma",
      select(2, parser:pparse({ "--decimal", "x" })),
      1,
      true
    )
  end)
end)

describe("the C functions for files", function()
  it("survive any arguments", function()
    local native = require("peas.core").io
    local settings =
      { rows = 2, cols = 3, size = 8, kind = "f", separator = ",", count = 9, width = 4 }
    local values = {
      false,
      -1,
      0,
      3,
      math.maxinteger,
      "\0",
      {},
      settings,
      matrix.eye(2),
      native.source('1,"2\n#'),
      { offset = 7 },
      { offset = 0 },
      { separator = " ", comments = true },
      { rows = 1, cols = 1, mirror = -1, count = 5, width = 2, targets = { 0, 1 } },
      { rows = 2, cols = 2, width = 2, triangle = "f", separator = ",", na = { "1", "#" } },
    }
    local function any()
      return values[math.random(#values)]
    end
    -- An error in a function that pcall calls itself would search every module for its name.
    local function try(call)
      call(any(), any(), any(), any())
    end
    math.randomseed(1)
    for name, call in pairs(native) do
      for _ = 1, name == "create" and 0 or 10000 do
        pcall(try, call)
      end
    end
    fails("too short", native.unpack, native.source("1234"), { offset = 0 }, settings)
    fails("offset must be", native.record, native.source(""), { offset = 1 }, settings)
    fails("no such entry", native.pack, matrix.eye(2), 4, settings)
  end)
end)
