local peas = require "peas"
local shell = require "spec.support.shell"
local matrix, models = peas.matrix, peas.models

describe("the models' commands", function()
  local LABELLED = ',a,"b, c",d\na,1,1,0\n"b, c",1,1,1\nd,0,1,1\n'

  local function run(folder, line)
    return shell.run(("cd %s && %s %s"):format(shell.quote(folder.path), shell.peas, line))
  end

  it("write the answer with its names, and draw it", function()
    local folder <close> = shell.folder()
    local G = matrix.read(shell.write(folder "in.csv", LABELLED))
    for line, expected in pairs {
      ["glasso in.csv --alpha 0.5"] = models.glasso(G, { alpha = 0.5 }),
      ["nearcorr in.csv --min-eigenvalue 0.1"] = models.nearest_correlation(
        G,
        { min_eigenvalue = 0.1 }
      ),
      ["complete in.csv --mu 0.5"] = models.complete(G, { mu = 0.5 }),
      ["rpca in.csv --weight 0.8 --sparse sparse.csv"] = models.robust_pca(G, { weight = 0.8 }),
    } do
      os.remove(folder "gap-matrix.svg")
      local output, status = run(folder, line .. " --out out.csv --plot gap.svg")
      assert.equal(0, status, output)
      assert.matches("^converged", output)
      local X = matrix.read(folder "out.csv")
      assert.matrix_near(expected.x, X, 1e-9)
      assert.same({ rows = { "a", "b, c", "d" }, cols = { "a", "b, c", "d" } }, X.names)
      assert.matches("duality gap", shell.read(folder "gap.svg"))
      assert.matches("b, c", shell.read(folder "gap-matrix.svg"))
    end
    assert.equal(3, matrix.read(folder "sparse.csv").rows)
  end)

  it("take observations, and missing cells", function()
    local folder <close> = shell.folder()
    shell.write(folder "data.csv", "x,y\n0,1\n2,1\n0,-1\n2,-1\n")
    assert.equal(0, select(2, run(folder, "glasso data.csv --data --alpha 0.1 --out out.csv")))
    assert.matrix_near(matrix.eye(2), matrix.read(folder "out.csv"), 1e-12)
    assert.same({ "x", "y" }, matrix.read(folder "out.csv").names.rows)
    assert.matches("add %-%-data", (run(folder, "glasso data.csv --alpha 0.1")))
    shell.write(folder "holes.csv", "1,2\n2,NA\n")
    assert.matches("rank: 1", (run(folder, "complete holes.csv --mu 2")))
  end)

  it("exit nonzero unless converged", function()
    local folder <close> = shell.folder()
    shell.write(folder "in.csv", LABELLED)
    for line, text in pairs {
      ["nearcorr in.csv --max-iter 1"] = "^max_iter",
      ["glasso in.csv --alpha 0 --out out.csv"] = "^peas: there is no solution",
      ["nearcorr in.csv --out no/out.csv"] = "there is no folder",
      ["nearcorr in.csv --out out.xlsx"] = "^peas: write: peas does not write",
      ["complete in.csv --mu much"] = "must be a number",
    } do
      local output, status = run(folder, line)
      assert.is_not.equal(0, status)
      assert.matches(text, output)
    end
    assert.is_nil(io.open(folder "out.csv"))
  end)
end)
