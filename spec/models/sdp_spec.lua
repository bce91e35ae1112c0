local fails = require "spec.support.fails"
local peas = require "peas"
local programs = require "spec.models.programs"
local shell = require "spec.support.shell"
local matrix = peas.matrix

local function solve(text, options)
  local folder <close> = shell.folder()
  return peas.models.sdp(shell.write(folder "p.dat-s", text), options)
end

-- The figures of a run, from the dense matrices of the program.
local function figures(program, run)
  local X, Y = programs.whole(run.X), programs.whole(run.Y)
  local misfit, excess = -program.F[0] - X, {}
  for i = 1, #program.c do
    misfit, excess[i] = misfit + run.x[i] * program.F[i], program.F[i]:dot(Y) - program.c[i]
  end
  assert.is_true(X:eigenvalues():min() >= 0 and Y:eigenvalues():min() >= 0)
  local value, dual = program.c:dot(run.x), program.F[0]:dot(Y)
  return {
    value = value,
    dual_value = dual,
    gap = math.abs(value - dual) / math.max(1, (math.abs(value) + math.abs(dual)) / 2),
    primal_residual = misfit:norm() / (1 + program.F[0]:norm()),
    dual_residual = matrix.new(excess):norm() / (1 + program.c:norm()),
  }
end

describe("sdp", function()
  it("solves a program with a known answer", function()
    local run = solve(programs.small)
    assert.equal("converged", run.status)
    assert.near(2.5, run.value, 1e-6)
    assert.near(2.5, run.trace.value[#run.trace.value], 1e-5)
    assert.matrix_near({ 2, 0.5 }, run.x, 1e-5)
    assert.matrix_near({ { 2, 1 }, { 1, 0.5 } }, run.X[1], 1e-5)
    assert.matrix_near({ 0, 0.5 }, run.X[2], 1e-5)
    assert.matrix_near({ { 0.25, -0.5 }, { -0.5, 1 } }, run.Y[1], 1e-5)
    assert.matrix_near({ 0.75, 0 }, run.Y[2], 1e-5)
    assert.same({ 2, -2 }, run.sizes)
  end)

  it("splits a block whose data falls apart, and starts from a run that split otherwise", function()
    -- The max-cut bound of a path is its number of edges, and that of a triangle is 9/4.
    local function cut(edges)
      local lines, degrees = { "8\n1\n8\n1 1 1 1 1 1 1 1" }, { 0, 0, 0, 0, 0, 0, 0, 0 }
      for _, edge in ipairs(edges) do
        local i, j = table.unpack(edge)
        lines[#lines + 1] = ("0 1 %d %d -0.25"):format(i, j)
        degrees[i], degrees[j] = degrees[i] + 1, degrees[j] + 1
      end
      for i, degree in ipairs(degrees) do
        lines[#lines + 1] = ("0 1 %d %d %g\n%d 1 %d %d 1"):format(i, i, degree / 4, i, i, i)
      end
      return table.concat(lines, "\n")
    end
    local edges = { { 1, 4 }, { 4, 7 }, { 1, 7 }, { 2, 8 }, { 5, 8 } }
    local run = solve(cut(edges))
    assert.near(2 + 9 / 4, run.value, 1e-6)
    assert.matrix_near(matrix.ones(8, 1), run.Y[1]:diagonal(), 1e-6)
    assert.matrix_near(
      { -0.5, 0, 1 },
      matrix.new { run.Y[1]:get(7, 4), run.Y[1]:get(1, 2), run.Y[1]:get(2, 5) },
      1e-5
    )
    edges[#edges + 1] = { 3, 7 }
    assert.near(3 + 9 / 4, solve(cut(edges), { start = run }).value, 1e-6)
  end)

  it("finds Lovász's number √5 of the pentagon", function()
    local lines = { "6 \n1\n5\n1 0 0 0 0 0" }
    for i = 1, 5 do
      for j = i, 5 do
        lines[#lines + 1] = ("0 1 %d %d 1"):format(i, j)
      end
      lines[#lines + 1] = ("1 1 %d %d 1\n%d 1 %d %d 1"):format(i, i, i + 1, i, i % 5 + 1)
    end
    assert.near(math.sqrt(5), solve(table.concat(lines, "\n")).value, 1e-6)
  end)

  for _, sizes in ipairs { { 6 }, { -9 }, { 1, 4, -3, 3, 1, -1, 2 }, { 2, 2, 2, 2, 2, 2 } } do
    it("finds a planted optimum in the blocks " .. table.concat(sizes, ", "), function()
      local program = programs.planted(sizes, 5)
      local run = solve(programs.text(program))
      assert.equal("converged", run.status)
      assert.near(program.optimum, run.value, 2e-6 * math.max(1, math.abs(program.optimum)))
      assert.is_true(math.max(run.gap, run.primal_residual, run.dual_residual) <= 1e-6)
    end)
  end

  it("reports the figures of what it returns, also when it ends early", function()
    local program = programs.planted({ 4, -3, 1, 3 }, 6)
    for _, max_iter in ipairs { 0, 3, 10000 } do
      local run = solve(programs.text(program), { max_iter = max_iter })
      assert.equal(max_iter < 10 and "max_iter" or "converged", run.status)
      for name, figure in pairs(figures(program, run)) do
        assert.near(figure, run[name], 1e-11, name)
      end
    end
  end)

  it("takes a block that no constraint meets, and an equation given twice", function()
    local run =
      solve "2\n2\n2 2\n1 1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n2 1 1 1 1\n2 1 2 2 1\n0 2 1 1 -1"
    assert.equal("converged", run.status)
    assert.near(1, run.value, 1e-6)
  end)

  it(
    "goes on when the figures do not bear out the solver, and never calls that converged",
    function()
      local solution = require "peas.models.sdp.solution"
      local measure, doubts, seen = solution.new, 1, {}
      finally(function()
        solution.new = measure
      end)
      function solution.new(...)
        local found, worst = measure(...)
        doubts = doubts - 1
        return found, doubts >= 0 and 1e-3 or worst
      end
      local run = solve(programs.small, {
        on_iteration = function(state)
          seen[#seen + 1] = state.k
        end,
      })
      assert.same({ "converged", -1 }, { run.status, doubts })
      assert.same({ 0, table.unpack(seen) }, run.trace.k)
      assert.same({ #seen, #seen }, { run.iterations, seen[#seen] })
      doubts = math.huge
      run = solve(programs.small)
      assert.same(
        { "stalled", "the solution is accurate only to 0.001" },
        { run.status, run.message }
      )
    end
  )

  it("starts from an earlier run, under another method", function()
    local text = programs.text(programs.planted({ 5, -2 }, 4))
    local first = solve(text, { method = "admm", tol = 1e-4 })
    local options = { method = "peas", feedback = "residual", normalize = true, step = 10 }
    local cold = solve(text, options)
    options.start = first
    local warm = solve(text, options)
    assert.same({ "converged", "peas" }, { warm.status, warm.method })
    assert.is_true(warm.trace.velocity[2] < cold.trace.velocity[2] / 100)
    fails("start belongs to a program with other blocks", solve, programs.small, options)
  end)

  it("refuses wrong arguments", function()
    fails("path must be a file name", peas.models.sdp, matrix.eye(2))
    fails("no-such-file: cannot be read", peas.models.sdp, "no-such-file")
    fails('unknown option "gap"', solve, programs.small, { gap = print })
    fails("start must be a run of sdp", solve, programs.small, { start = matrix.eye(2) })
  end)
end)

describe("sdp without a solution", function()
  it("proves the primal problem infeasible", function()
    local run = solve(programs.infeasible)
    assert.same({ "failed", "infeasible", math.huge }, { run.status, run.reason, run.value })
    assert.is_nil(run.x)
    local Y = run.certificate[1]
    assert.is_true(Y:eigenvalues():min() >= -1e-9)
    assert.near(0, Y:get(1, 1) - Y:get(2, 2), 1e-9)
    assert.near(1, Y:dot(matrix.new { { 1, -1 }, { -1, 1 } }), 1e-9)
  end)

  it("proves it unbounded", function()
    local run = solve "2\n1\n2\n-1 0.5\n0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 1\n"
    assert.same({ "failed", "unbounded", -math.huge }, { run.status, run.reason, run.value })
    assert.is_true(run.certificate:min() >= -1e-9)
    assert.near(-1, run.certificate:dot(matrix.new { -1, 0.5 }), 1e-9)
  end)

  it("tells whether equations that fix Y leave it in the cone", function()
    local text = "2\n1\n-2\n1 %d\n0 1 1 1 1\n0 1 2 2 3\n1 1 1 1 1\n2 1 2 2 1\n"
    assert.near(7, solve(text:format(2)).value, 1e-6)
    assert.equal("unbounded", solve(text:format(-2)).reason)
  end)

  it("calls it infeasible if its dual is so too", function()
    local run = solve "1\n1\n-2\n-1\n1 1 1 1 1\n0 1 2 2 1\n"
    assert.same({ "failed", "infeasible" }, { run.status, run.reason })
    assert.matrix_near({ 0, 1 }, run.certificate[1], 1e-9)
  end)
end)

describe("peas sdp", function()
  local function run(folder, line)
    return shell.run(("cd %s && %s sdp %s"):format(shell.quote(folder.path), shell.peas, line))
  end

  it("prints the figures, and writes x and the upper triangles of both matrices", function()
    local folder <close> = shell.folder()
    shell.write(folder "p.dat-s", programs.small)
    local output, status = run(folder, "p.dat-s --tol 1e-10 --out p.sol")
    assert.equal(0, status, output)
    assert.near(2.5, tonumber(output:match("\nvalue: (%S+)")), 1e-8)
    assert.matches("gap: .*primal residual: .*dual residual: .*wrote p.sol", output)
    local written = shell.read(folder "p.sol")
    local first, second, rest = written:match("^(%S+) (%S+) \n(.*)")
    assert.matrix_near({ 2, 0.5 }, { tonumber(first), tonumber(second) }, 1e-8)
    local expected = {
      ["1 1 1 1"] = 2,
      ["1 1 1 2"] = 1,
      ["1 1 2 2"] = 0.5,
      ["1 2 1 1"] = 0,
      ["1 2 2 2"] = 0.5,
      ["2 1 1 1"] = 0.25,
      ["2 1 1 2"] = -0.5,
      ["2 1 2 2"] = 1,
      ["2 2 1 1"] = 0.75,
      ["2 2 2 2"] = 0,
    }
    for line in rest:gmatch("[^\n]+") do
      local place, value = line:match("^(%d %d %d %d) (%S+) $")
      assert.near(expected[place], tonumber(value), 1e-8)
      expected[place] = nil
    end
    assert.same({}, expected)
    assert.equal(written, (run(folder, "- --tol 1e-10 --out - <p.dat-s 2>/dev/null")))
  end)

  it("writes positive definite matrices where the solution has X = 0 or Y = 0", function()
    local entries = "0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n"
    for _, text in ipairs { "2\n1\n2\n0 0\n" .. entries, "1\n1\n2\n1\n1 1 1 1 1\n1 1 2 2 1\n" } do
      local found = solve(text)
      assert.equal("converged", found.status)
      assert.is_true(found.X[1]:eigenvalues():min() > 0 and found.Y[1]:eigenvalues():min() > 0)
    end
  end)

  it("reads a compressed file, and says when it solves only a relaxation", function()
    local folder <close> = shell.folder()
    local path =
      shell.quote(shell.write(folder "p", programs.small .. "*INTEGER\r\n*1\n*RANK1\n*1\n"))
    local output = shell.check(("gzip %s && %s sdp %s.gz"):format(path, shell.peas, path))
    assert.matches(
      "warning: .*integer variables and blocks of rank 1, but only the relaxation",
      output
    )
    assert.matches("integer variables, but", solve(programs.small .. "*INTEGER\n*2\n").warning)
    assert.is_nil(solve(programs.small .. "*INTEGER entries only\n").warning)
  end)

  it("exits nonzero unless it has converged, and names the cause", function()
    local folder <close> = shell.folder()
    shell.write(folder "p.dat-s", programs.small)
    shell.write(folder "none.dat-s", programs.infeasible)
    shell.write(folder "bad.dat-s", programs.small .. "1 3 1 1 1\n")
    for line, cause in pairs {
      ["p.dat-s --max-iter 2 --out p.sol"] = "wrote p.sol (not converged)",
      ["p.dat-s --out nowhere/p.sol"] = "there is no folder nowhere/",
      ["p.dat-s --max-entries 5"] = "give --max-entries 6 to raise it",
      ["none.dat-s"] = "peas: the problem is infeasible",
      ["bad.dat-s"] = "peas: bad.dat-s: line 11: the block must be",
    } do
      local output, status = run(folder, line)
      assert.equal(1, status, output)
      assert.matches(cause, output, 1, true)
    end
  end)
end)

describe("a program whose equations fix its only block", function()
  it("is one term, and has residuals in its trace", function()
    -- min 2x over x ≥ 3
    local run = solve("1\n1\n1\n2\n0 1 1 1 3\n1 1 1 1 1\n")
    assert.same({ "converged", 3, 6 }, { run.status, run.x[1], run.value })
    local trace, last = run.trace, run.iterations + 1
    assert.same({ 0, 0 }, { trace.primal_residual[last], trace.dual_residual[last] })
  end)
end)
