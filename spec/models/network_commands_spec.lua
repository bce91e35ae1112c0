local peas = require "peas"
local shell = require "spec.support.shell"
local survey = require "spec.support.survey"
local svg = require "spec.plot.svg"
local matrix, models = peas.matrix, peas.models

describe("the commands for networks", function()
  local X = survey(150, 6, 1, 0.1)

  local function prepared()
    local folder = shell.folder()
    X:write(folder "survey.csv", { names = X.names })
    return folder
  end

  local function run(folder, line, expected)
    local output, status =
      shell.run(("cd %s && %s %s"):format(shell.quote(folder.path), shell.peas, line))
    assert.equal(expected or 0, status, output)
    return output
  end

  it("go from a table with missing cells to the edges and the pictures", function()
    local folder <close> = prepared()
    local output = run(
      folder,
      "glasso survey.csv --data --edges e.csv --network n.svg --plot p.svg "
        .. "--partial-correlation r.csv --covariance c.csv --path path.csv"
    )
    local expected = models.glasso_select(X, { missing = "pairwise" })
    local missing = math.tointeger(900 - (0 * X + 1):fill_missing(0):sum())
    assert.matches(
      ('read survey.csv: 150x6, columns "q1", "q2", "q3", ..., %d missing'):format(missing),
      output,
      1,
      true
    )
    assert.matches("working on Pearson correlations %(%-%-no%-standardize.*pairwise", output)
    assert.near(expected.alpha, tonumber(output:match("alpha: ([%d.]+)")), 1e-9)
    assert.matrix_near(expected.partial_correlation, matrix.read(folder "r.csv"), 1e-9)
    assert.matrix_near(expected.covariance, matrix.read(folder "c.csv"), 1e-9)
    assert.equal(100, matrix.read(folder "path.csv").rows)
    local first, edges = expected.edges[1], shell.read(folder "e.csv")
    assert.matches(("^from,to,weight\n%s,%s,"):format(first.from, first.to), edges)
    assert.equal(#expected.edges + 1, select(2, edges:gsub("\n", "")))
    assert.is_true(svg.texts(folder "n.svg").q6 and svg.texts(folder "p-path.svg")["extended BIC"])
    assert.is_true(svg.texts(folder "p-matrix.svg").precision)
    assert.matches("graph network", shell.read(folder "n.dot"))
  end)

  it("print the flags that repeat a chosen fit", function()
    local folder <close> = prepared()
    X:hadamard(matrix.ones(150, 1) * matrix.new { { 1, 10, 100, 1, 2, 3 } })
      :write(folder "units.csv")
    local flags = run(folder, "glasso units.csv --data --out a.npy"):match("search, give ([^\n]+)")
    run(folder, "glasso units.csv --data --out b.npy " .. flags)
    assert.matrix_near(matrix.read(folder "a.npy"), matrix.read(folder "b.npy"), 1e-3)
    assert.matches(
      "covariances %(%-%-standardize",
      run(folder, "glasso units.csv --data --alpha 1")
    )
  end)

  it("match the columns of the classes by name", function()
    local folder <close> = prepared()
    local line = "joint survey.csv other.csv --data --alpha 0.05 --beta 0.05 --out %s.npy"
    local Y, rows, order = survey(90, 6, 2, 0.1), {}, { 3, 1, 6, 2, 5, 4 }
    for i = 1, Y.rows do
      rows[i] = i
    end
    Y:write(folder "other.csv", { names = X.names })
    run(folder, line:format "a")
    local names = { cols = { "q3", "q1", "q6", "q2", "q5", "q4" } }
    Y:select(rows, order):write(folder "other.csv", { names = names })
    run(folder, line:format "b")
    assert.matrix_near(matrix.read(folder "a-2.npy"), matrix.read(folder "b-2.npy"), 1e-6)
    names.cols[1] = "age"
    Y:write(folder "other.csv", { names = names })
    assert.matches(
      'other.csv has no column "q3", which survey.csv has',
      run(folder, line:format "c", 1)
    )
  end)

  it("colour the nodes by a file, name the classes, and let no edge saturate", function()
    local folder <close> = prepared()
    shell.write(folder "g.csv", '"","variable","scale"\n"1","q2","mood"\n"2","q5","sleep"\n')
    X:write(folder "other.csv", { names = X.names })
    run(
      folder,
      "joint survey.csv ./other.csv --data --alpha .1 --beta .1 "
        .. "--network n.svg --groups g.csv --plot p.svg"
    )
    local texts, dot = svg.texts(folder "n-2.svg"), shell.read(folder "n-2.dot")
    assert.is_true(texts["Partial correlations in other.csv (joint graphical lasso)"])
    assert.is_true(texts.mood and texts.sleep)
    assert.same(
      { true, false },
      { dot:find('"q1"[^\n]*#f7f7f7') ~= nil, dot:find('"q2"[^\n]*#f7f7f7') ~= nil }
    )
    assert.matches("Precision matrix of survey.csv", shell.read(folder "p-matrix-1.svg"))
    local strong = matrix.eye(6):set(1, 2, -0.9):set(3, 4, 0.1):set(5, 6, 0.05):set(4, 5, 0.05)
    local shown = require("peas.command.drawing").precision("", strong, "")
    assert.same({ -0.9, 0.9 }, shown.range)
    assert.near(0.275 / 0.9, shown.midtone, 1e-12)
  end)

  it("make the matrix that the flags ask for", function()
    local folder <close> = prepared()
    local pairwise = { missing = "pairwise" }
    for flags, S in pairs {
      [""] = models.covariance(X, pairwise),
      ["--standardize --missing listwise"] = models.correlation(X, { missing = "listwise" }),
      ["--correlation kendall"] = models.correlation(
        X,
        { method = "kendall", missing = "pairwise" }
      ),
      ["--method spearman"] = models.correlation(X, { method = "spearman", missing = "pairwise" }),
    } do
      run(folder, "glasso survey.csv --data --alpha 0.1 --out x.csv " .. flags)
      assert.matrix_near(models.glasso(S, { alpha = 0.1 }).x, matrix.read(folder "x.csv"), 1e-9)
    end
    models.correlation(X, pairwise):write(folder "S.csv")
    assert.matches(
      "alpha: 0.4, chosen from 2 .*warning: .*end of the path",
      run(folder, "glasso S.csv --alpha 0.4,0.5 --samples 150"):gsub(
        "(peas: warning[^\n]*)(.*)",
        "%2%1"
      )
    )
    assert.matches("3%-fold", run(folder, "glasso survey.csv --data --criterion cv --folds 3"))
    assert.matches("%-%-samples", run(folder, "glasso S.csv", 1))
    assert.matches("add %-%-data", run(folder, "glasso survey.csv", 1))
    assert.matches("two results", run(folder, "glasso S.csv --alpha 1 --out a --edges a", 1))
  end)

  it("warn, with the flag to use, of input that looks like something else", function()
    local folder <close> = shell.folder()
    shell.write(folder "R.csv", "1,0.5,0.1\n0.5,1,0.2\n0.1,0.2,1\n")
    shell.write(folder "C.csv", "4,3\n3,1\n")
    shell.write(folder "clash.csv", "a,b,c\n1,1,NA\n2,2,NA\nNA,1,1\nNA,2,2\n1,NA,2\n2,NA,1\n")
    for line, warning in pairs {
      ["glasso R.csv --data --alpha 0.1"] = "a correlation matrix .*leave out %-%-data",
      ["nearcorr C.csv"] = "%-%-covariance",
      ["complete R.csv --mu 0.1"] = "no cell of R.csv is missing.*%-%-na",
      ["glasso clash.csv --data --alpha 0.2"] = "indefinite.*%-%-repair",
    } do
      assert.matches("warning: [^\n]*" .. warning, run(folder, line))
    end
    assert.is_nil(run(folder, "glasso clash.csv --data --alpha 0.01 --repair"):find("warning"))
    assert.is_nil(run(folder, "nearcorr C.csv --covariance --out x.csv"):find("warning"))
    assert.matrix_near(matrix.new { { 4, 2 }, { 2, 1 } }, matrix.read(folder "x.csv"), 1e-9)
  end)

  it("complete and weigh correlations", function()
    local folder <close> = shell.folder()
    shell.write(folder "G.csv", ",a,b,c\na,1,,\nb,0.9,1,\nc,NA,0.5,1\n")
    assert.matches("largest determinant", run(folder, "nearcorr G.csv --out x.csv"))
    assert.near(0.45, matrix.read(folder "x.csv"):get(1, 3), 1e-7)
    shell.write(folder "G.csv", "1\n0.9 1\n0.9 0 1\n")
    shell.write(folder "W.csv", "1\n1e6 1\n1e6 1 1\n")
    run(folder, "nearcorr G.csv --weights W.csv --out x.csv")
    assert.near(0.62, matrix.read(folder "x.csv"):get(2, 3), 1e-4)
  end)

  it("write and draw both parts, and each class", function()
    local folder <close> = prepared()
    local R = models.correlation(X, { missing = "pairwise" })
    run(
      folder,
      "latent survey.csv --data --standardize --alpha 0.1 --beta 0.15"
        .. " --sparse s.csv --low-rank l.csv"
    )
    local latent = models.latent_glasso(R, { alpha = 0.1, beta = 0.15 })
    assert.matrix_near(latent.sparse, matrix.read(folder "s.csv"), 1e-9)
    assert.matrix_near(latent.low_rank, matrix.read(folder "l.csv"), 1e-9)
    R:write(folder "a.csv")
    matrix.eye(6):write(folder "b.csv")
    run(
      folder,
      "joint a.csv b.csv --alpha 0.1 --beta 0.05 --penalty fused"
        .. " --out x.csv --edges e.tsv --network n.dot"
    )
    local joint = models.joint_glasso(
      { R, matrix.eye(6) },
      { alpha = 0.1, beta = 0.05, penalty = "fused" }
    )
    for k = 1, 2 do
      assert.matrix_near(joint.x[k], matrix.read(folder(("x-%d.csv"):format(k))), 1e-9)
    end
    assert.matches("^class\tfrom\tto\tweight\na.csv\t", shell.read(folder "e.tsv"))
    assert.equal(
      shell.read(folder "n-1.dot"):match('pos="(.-)"'),
      shell.read(folder "n-2.dot"):match('pos="(.-)"')
    )
    local again = "joint x-1.csv x-2.csv --alpha 1 --beta 1 --out "
    assert.matches("would replace the input x%-1", run(folder, again .. "x.csv", 1))
    assert.matches("wrote /dev/null\n", run(folder, again .. "/dev/null"))
    run(folder, "rpca a.csv --plot p.svg")
    assert.is_true(svg.texts(folder "p-sparse.svg")["Sparse part (robust PCA)"])
    assert.is_true(svg.texts(folder "p-matrix.svg").value)
  end)

  it("write the best answer so far after Ctrl-C, and exit with 130", function()
    local folder <close> = shell.folder()
    models.correlation(survey(100, 12, 1)):write(folder "S.csv")
    -- The signal comes when the solve begins its tenth iteration.
    shell.write(
      folder "press.lua",
      [[
      local models, count = require("peas").models, 0
      for _, name in ipairs { "glasso_select", "robust_pca" } do
        local solve = models[name]
        models[name] = function(given, options)
          local hook = options.on_iteration
          function options.on_iteration(state)
            count = count + 1
            if count == 10 then io.popen("kill -INT $PPID"):close() end
            return hook(state)
          end
          return solve(given, options)
        end
      end
      os.exit(require("peas.command").main(arg))]]
    )
    for _, line in ipairs { "glasso S.csv --samples 100", "rpca S.csv" } do
      os.remove(folder "x.csv")
      local output, status = shell.run(
        ("cd %s && %s press.lua %s --out x.csv"):format(shell.quote(folder.path), shell.lua, line)
      )
      assert.equal(130, status, output)
      assert.matches("^stopped.*interrupted.*wrote x.csv %(not converged%)", output)
      assert.equal(12, matrix.read(folder "x.csv").rows)
    end
  end)
end)
