local shell = require "spec.support.shell"
local support = require "spec.faults.support"
local quote = shell.quote

-- A sanitizer maps terabytes, keeps freed memory, and must be the first library.
if support.sanitizers then
  return
end

local function lua(settings, code)
  local line = "%s timeout -s KILL 60 %s -e %s"
  return shell.run(line:format(settings, shell.lua, quote('peas = require "peas"; ' .. code)))
end

local SOLVE = [[
  local start = peas.matrix.randn(%d, %d, 1):sym()
  print(peas.solve(peas.fn.neg_logdet() + peas.fn.nuclear(0.1), start).status, peas.threads())]]

describe("under ulimit,", function()
  local function limited(option, kilobytes)
    return ("unset OPENBLAS_NUM_THREADS OMP_NUM_THREADS; ulimit %s %d;"):format(option, kilobytes)
  end

  it("a problem runs, or fails at once with the cause", function()
    for _, option in ipairs({ "-v", "-d" }) do
      local statuses = {}
      for kilobytes = 30000, 630000, 20000 do
        local output, status = lua(limited(option, kilobytes), SOLVE:format(150, 150))
        assert.matches(status == 0 and "^converged" or "memory.*ulimit", output)
        statuses[#statuses + 1] = status
      end
      assert.matches("^1+0+$", table.concat(statuses))
    end
  end)

  it("the command says in one line how much OpenBLAS needs", function()
    local output, status = shell.run(limited("-v", 150000) .. shell.peas .. " paper")
    assert.matches("^peas: not enough memory for OpenBLAS[^\n]*235 MB[^\n]*154 MB[^\n]*\n$", output)
    assert.equal(1, status)
  end)

  it("a command names the file whose problem does not fit", function()
    local folder <close> = shell.folder()
    for command, text in pairs {
      sdp = "1\n1\n9000\n1\n1 1 1 1 1\n",
      rpca = "%%MatrixMarket matrix coordinate real general\n5000 5000 1\n1 1 1\n",
    } do
      local path = shell.write(folder(command), text)
      local line = ("%s %s %s"):format(shell.peas, command, shell.quote(path))
      local output = shell.run(limited("-v", 900000) .. line)
      assert.equal(1, (output:find("peas: " .. path .. ": ", 1, true)), output)
      assert.matches("memory", output)
      assert.not_matches("%.lua", output)
    end
  end)

  it("OpenBLAS gets the threads that fit, and no more can be set", function()
    local two = math.min(2, require("peas.process").cores())
    local code = SOLVE:format(4, 4) .. "; print(os.getenv('OPENBLAS_NUM_THREADS'))"
    assert.equal("converged\t1\nnil\n", (lua(limited("-v", 400000), code)))
    local settings = limited("-v", 2000000) .. "OPENBLAS_NUM_THREADS="
    assert.equal(("converged\t%d\n2\n"):format(two), (lua(settings .. 2, code)))
    assert.equal("converged\t1\n1\n", (lua(settings .. 1, code)))
    local default = limited("-v", 2000000) .. "OPENBLAS_DEFAULT_NUM_THREADS="
    assert.equal("converged\t1\nnil\n", (lua(default .. 1, code)))
    local output =
      lua(limited("-v", 540000), "print(pcall(peas.threads, 4)); print(peas.threads(2))")
    assert.matches("^false.*OpenBLAS to run on 4 threads: 4%d%d MB is too large.*\n2\n$", output)
  end)

  it("matrices cannot take the place of OpenBLAS's buffers", function()
    local output = lua(
      limited("-v", 700000),
      [[local X, kept = peas.matrix.randn(300, 300, 1), {}
      print(pcall(function()
        while true do kept[#kept + 1] = peas.matrix.zeros(500, 500) end
      end))
      kept[#kept], kept[#kept - 1] = nil, nil
      print((X * X).rows)]]
    )
    assert.matches("a 500x500 matrix: 2 MB is too large, .* 717 MB .*ulimit %-v%)\n300\n$", output)
  end)

  it("a sweep's workers start", function()
    local place <close> = require("spec.sweep.support").place([[
      return peas.sweep { grid = { n = { 4, 9000 } }, run = function(case)
        return { value = peas.matrix.ones(case.n, case.n):singular_values()[1] }
      end }]])
    place:shell(limited("-v", 400000) .. "peas sweep sweep.lua --out out --no-report --threads 2")
    assert.near(4, place:results()[1].value, 1e-12)
    assert.matches("9000x9000 matrix: 648 MB", place:results()[2].message)
  end)
end)

describe("a control group's limit", function()
  local JOB = "/slurm/uid_1/job_7"
  local V1, V2, TASK = "sys/fs/cgroup/memory", "sys/fs/cgroup", JOB .. "/step_batch/task_0"

  -- Runs code on a stand-in for the kernel's files.
  local function within(files, code)
    local root <close> = shell.folder()
    for path, text in pairs(files) do
      shell.check("mkdir -p " .. quote(root(path):match("^(.*)/")))
      shell.write(root(path), text .. "\n")
    end
    local settings = "LD_LIBRARY_PATH=%s LD_PRELOAD=system.so PEAS_SYSTEM=%s"
    local libraries = support.library("system"):match("^(.*)/")
    return (lua(settings:format(quote(libraries), quote(root.path)), code))
  end

  local SLURM = {
    ["proc/self/cgroup"] = "0::" .. TASK,
    [V2 .. TASK .. "/memory.max"] = "max",
    [V2 .. JOB .. "/memory.max"] = "200000000",
    [V2 .. "/slurm/memory.max"] = "900000000",
  }

  for name, files in pairs({
    ["on an ancestor, in version 2"] = SLURM,
    ["on an ancestor, in version 1"] = {
      ["proc/self/cgroup"] = "5:cpu,cpuacct:/other\n4:blkio,memory:" .. TASK .. "\n0::/",
      [V1 .. "/other/memory.limit_in_bytes"] = "1000",
      [V1 .. TASK .. "/memory.limit_in_bytes"] = "9223372036854771712",
      [V1 .. JOB .. "/memory.limit_in_bytes"] = "200000000",
    },
    ["at the top, in a container"] = {
      ["proc/self/cgroup"] = "0::/",
      [V2 .. "/memory.max"] = "200000000",
    },
    ["in a part of the hierarchy that is mounted elsewhere"] = {
      ["proc/self/cgroup"] = "4:memory:/docker/abc/inner",
      ["proc/self/mountinfo"] = "36 32 0:33 /docker/abc /cgroup/m rw shared:1 - cgroup x rw,memory",
      ["cgroup/m/inner/memory.limit_in_bytes"] = "200000000",
    },
  }) do
    it("is found " .. name, function()
      local code = "print(peas.matrix.ones(3000, 3000).rows); peas.matrix.ones(6000, 6000)"
      assert.matches(
        "^3000\n.*a 6000x6000 matrix: 288 MB is too large, with 1%d%d MB left of the 200 MB",
        within(files, code)
      )
    end)
  end

  it("counts what the other processes of the job use, but not the cache of files", function()
    local function outcome(statistics)
      local files = require "peas.merged"(SLURM, { [V2 .. JOB .. "/memory.stat"] = statistics })
      return within(files, "print(peas.matrix.ones(3500, 3500).rows)")
    end
    assert.equal("3500\n", outcome("anon 20000000\nfile 170000000\nanon_thp 170000000\nshmem 0"))
    assert.matches("98 MB is too large", outcome("anon 100000000\nfile 0\nshmem 50000000"))
  end)

  it("stops many small matrices, but not garbage", function()
    local output = within(
      SLURM,
      [[local kept = {}
      for i = 1, 60 do kept[i] = peas.matrix.ones(500, 500) end
      for i = 1, 300 do peas.matrix.ones(500, 500) end
      pcall(function()
        for i = 61, 200 do kept[i] = peas.matrix.ones(500, 500) end
      end)
      print(#kept)]]
    )
    assert.is_true(tonumber(output) > 80 and tonumber(output) < 100, output)
  end)

  it("holds for workspaces, for files and for the integrator", function()
    local folder <close> = shell.folder()
    shell.write(folder "large.csv", ("1,2\n"):rep(300000))
    shell.check("truncate -s 300000000 " .. quote(folder "large.csv"))
    local read = ("peas.matrix.read(%q)"):format(folder "large.csv")
    assert.matches("for a file: 300 MB", within(SLURM, read))
    local start = "local X = peas.matrix.randn(2000, 2000, 1); "
    assert.matches("for a workspace: %d+ MB", within(SLURM, start .. "X:svd()"))
    local flow = "peas.flow(peas.fn.l1():envelope(1), peas.matrix.ones(800, 800), { t_end = 2 })"
    assert.matches("for the integrator: %d+ MB", within(SLURM, flow))
  end)
end)

describe("a block that the allocator refuses", function()
  it("is named with its size", function()
    local output = support.check([[
      local matrix = require("peas").matrix
      require("probe").limit(1000000)
      print(pcall(matrix.zeros, 500, 500))]])
    assert.matches("not enough memory for a 500x500 matrix: the system refused 2 MB", output)
  end)
end)
