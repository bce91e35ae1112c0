local shell = require "spec.support.shell"
local files = require "peas.io"
local matrix = require("peas").matrix

describe("the files of a command", function()
  -- Pipes a text through a command. Returns the matrix on standard output, and standard error.
  local function pipe(line, text, others)
    local folder <close> = shell.folder()
    for name, content in pairs(others or {}) do
      shell.write(folder(name), content)
    end
    shell.write(folder "in", text)
    local errors, status = shell.run(
      ("cd %s && cat in | %s %s --out - >out"):format(shell.quote(folder.path), shell.peas, line)
    )
    local output = shell.read(folder "out")
    assert.equal(status == 0, output ~= "", errors)
    return status == 0 and assert(files.parse(output)), errors
  end

  local CORRELATION = matrix.new({ { 1, 0.5, 0.2 }, { 0.5, 1, -0.3 }, { 0.2, -0.3, 1 } })
  local LABELLED = "Asset,a,b,c\na,1,0.5,0.2\nb,0.5,1,-0.3\nc,0.2,-0.3,1\n"
  local GLASSO = "glasso - --data --alpha 0.1"

  local function observations(heading, labels)
    return ("%s,x,y\n%s,0.5,1.2\n%s,-0.3,0.4\n%s,0.8,-0.6\n%s,0.1,0.9\n"):format(
      heading,
      table.unpack(labels)
    )
  end

  it("may be standard input and output, which then holds nothing else", function()
    local X, errors = pipe("nearcorr - --plot gap.svg", LABELLED)
    assert.matrix_near(CORRELATION, X, 1e-12)
    assert.equal("Asset", X.names.corner)
    assert.matches("^converged.*drew gap.svg", errors)
    assert.matches("standard input: line 2", select(2, pipe("nearcorr -", "1,2\n3,x\n")))
    assert.matches("only one", select(2, pipe("rpca - --sparse -", LABELLED)))
    assert.matches("only one", select(2, pipe("nearcorr - --fixed -", LABELLED)))
  end)

  it("may hold a triangle where a symmetric matrix is wanted", function()
    local triangle = "1\n0.5 1\n0.2 -0.3 1\n"
    assert.matrix_near(
      CORRELATION,
      pipe("nearcorr - --fixed f", triangle, { f = "1\n1 1\n0 0 1\n" }),
      1e-9
    )
    assert.matrix_near(CORRELATION:solve(matrix.eye(3)), pipe("glasso - --alpha 0", triangle), 1e-3)
    assert.matches("%-%-mirror", select(2, pipe("complete - --mu 0", triangle)))
    assert.matrix_near(CORRELATION, pipe("complete - --mu 0 --mirror", triangle), 1e-12)
  end)

  it("give no variable for a first column of dates or identifiers", function()
    for heading, labels in pairs({
      Date = { 20240102, 20240103, 20240131, 20240201 },
      Handelstag = { 20240102, 20240103, 20240131, 20240201 },
      trade_date = { 45293, 45294, 45322, 45323 },
      rownames = { 1, 2, 3, 4 },
      PatientID = { 17, 4, 230, 9 },
    }) do
      local X, errors = pipe(GLASSO, observations(heading, labels))
      assert.same({ "x", "y" }, X.names.cols)
      assert.matches("warning: .*" .. heading .. ".*%-%-no%-row%-names", errors)
    end
    local X, errors = pipe(GLASSO .. " --no-row-names", observations("id", { 1, 2, 3, 4 }))
    assert.same({ 3 }, { X.cols, errors:match("warning") })
  end)

  it("draw a warning for other columns that look like labels", function()
    for text, advice in pairs({
      [observations("when", { 45293, 45294, 45322, 45323 })] = "dates; give %-%-row%-names",
      [observations("X", { 1, 2, 3, 4 })] = "row numbers",
      ["x,id,y\n0.5,7,1\n0.1,3,2\n0.9,5,2\n"] = "identifiers; give %-%-drop id",
    }) do
      local X, errors = pipe(GLASSO, text)
      assert.equal(3, X.cols)
      assert.matches("warning: .*" .. advice, errors)
    end
    assert.matches(
      "^converged",
      select(2, pipe(GLASSO, observations("pay", { 45200, 31000, 52000, 38500 })))
    )
  end)

  it("must have the same names on both sides of a symmetric matrix", function()
    local X, errors = pipe("nearcorr -", ",a,b\nb,1,0.5\na,0.5,1\n")
    assert.is_false(X)
    assert.matches('names disagree: row 1 is "b", but column 1 is "a"', errors)
    assert.matches(
      "warning: .*disagree",
      select(2, pipe("glasso - --alpha 1", ",a,b\na,1,0\nc,0,1\n"))
    )
    local altered = ",X1y,displa~t\n1y,1,0\ndisplacement,0,1\n"
    for _, text in ipairs({ ",V1,V2\n1,1,0\n2,0,1\n", altered }) do
      assert.matches("^converged", select(2, pipe("nearcorr -", text)))
    end
  end)

  it("are cut down by --columns and --drop, which the error on text names", function()
    local text = "x,kind of,y\n0,u,1\n2,u,1\n0,v,-1\n2,v,-1\n"
    assert.matches("%-%-drop 'kind of' .* %-%-columns x,y", select(2, pipe(GLASSO, text)))
    assert.matrix_near(matrix.eye(2), pipe(GLASSO .. " --drop 'kind of'", text), 1e-12)
    local mask = ",a,b,c\na,1,0,1\nb,0,1,0\nc,1,0,1\n"
    local X = pipe("nearcorr - --columns c,a --fixed f", LABELLED, { f = mask })
    assert.same({ rows = { "c", "a" }, cols = { "c", "a" } }, X.names)
    assert.near(0.2, X:get(1, 2), 1e-12)
  end)

  it("may have marks of their own for missing values", function()
    local X = pipe("complete - --mu 0 --na -999 --na '?'", "1,-999\n?,4\n")
    assert.matrix_near(matrix.new({ { 1, 0 }, { 0, 4 } }), X, 0)
    assert.matches("missing value", select(2, pipe("nearcorr - --na -999", "-999,0\n0,1\n")))
  end)

  it("have zeros where Matrix Market lists nothing, except in a completion", function()
    local banner = "%%MatrixMarket matrix coordinate real symmetric\n"
    local entries = "1 1 1\n2 1 .5\n2 2 1\n3 2 .4\n3 3 1\n"
    local text, unknown = banner .. "3 3 5\n" .. entries, banner .. "3 3 6\n3 1 NaN\n" .. entries
    assert.near(0, pipe("nearcorr -", text):get(1, 3), 1e-12)
    assert.near(0.2, pipe("nearcorr -", unknown):get(1, 3), 1e-6)
    for _, command in ipairs { "rpca -", GLASSO } do
      assert.matches("no missing cells", select(2, pipe(command, text)))
    end
    assert.matches("2 missing cells", select(2, pipe("complete - --mu 1", text)))
  end)

  it("may have their variables in another order than the main file", function()
    local mask = ",c,a,b\nc,1,1,0\na,1,1,0\nb,0,0,1\n"
    local X =
      pipe("nearcorr - --fixed f", ",a,b,c\na,1,.9,-.9\nb,.9,1,.9\nc,-.9,.9,1\n", { f = mask })
    assert.equal(-0.9, X:get(1, 3))
  end)

  it("draw a warning for a name that two columns have", function()
    local _, errors = pipe(GLASSO, "a,b,a\n0.5,1.2,3\n-0.3,0.4,1\n0.8,-0.6,7\n")
    assert.matches('warning: .*columns 1 and 3 .* both called "a"', errors)
  end)

  it("are not taken for correlations if the diagonal is not 1", function()
    local percentages = "100,50,20\n50,100,-30\n20,-30,100\n"
    local X, errors = pipe("nearcorr -", percentages)
    assert.is_false(X)
    assert.matches("diagonal is 100.*%-%-rescale", errors)
    assert.matrix_near(CORRELATION, pipe("nearcorr - --rescale", percentages), 1e-12)
    assert.matches("warning: .*entry %(1, 1%) is 4", select(2, pipe("nearcorr -", "4,1\n1,1\n")))
  end)

  it("are not taken for a table if they hold triples", function()
    local text = "userId,movieId,rating\n1,10,4\n1,20,3.5\n2,10,5\n2,30,2\n3,20,1\n"
    assert.matches("%-%-triples", select(2, pipe("complete - --mu 0", text)))
    local X = pipe("complete - --mu 0 --triples", text)
    assert.same(
      { 4, 3.5, 5, 2, 1 },
      { X:get(1, 1), X:get(1, 2), X:get(2, 1), X:get(2, 3), X:get(3, 2) }
    )
    assert.same({ rows = { "1", "2", "3" }, cols = { "10", "20", "30" } }, X.names)
    assert.equal(5, pipe("complete - --mu 0 --no-triples", text).rows)
  end)
end)
