-- Job arrays on a stand-in for Slurm, whose tasks the specs start. spec/slurm has the real thing.
local shell = require "spec.support.shell"
local support = require "spec.sweep.support"

local SCRIPT = [[
return peas.sweep { grid = { i = { 1, 2, 3, 4 } }, run = function(case)
  if exists("slow") then os.execute("touch busy; while test -e slow; do sleep 0.02; done") end
  note(case.i)
  return { threads = tonumber(os.getenv("OPENBLAS_NUM_THREADS")) }
end }]]

-- The file "state" holds what squeue prints.
local SLURM = {
  scontrol = "echo 'MaxArraySize = 2'",
  sbatch = [[
    test ! -e refuse || exit 1
    for script; do :; done; echo "$script" >script; echo PENDING >state; echo 1 >>submitted
    test ! -e eager || for i in 0 1; do SLURM_ARRAY_TASK_ID=$i sh "$script" >&2; done
    case " $* " in *" --quiet "* | *" -"*"Q "* | *" --test-only "*) ;; *) echo '77;east' ;; esac]],
  squeue = [[
    echo "$* $SQUEUE_PARTITION" >asked
    if grep error state >&2; then exit 1; else echo 'CLUSTER: east'; cat state; fi]],
}

local SHELL = [[
  PATH=$PWD/bin:$PATH
  local_run() { peas sweep sweep.lua --out out --no-report "$@"; }
  submit() { local_run --slurm "$@"; }
  task() { SLURM_ARRAY_TASK_ID=$1 sh "$(cat script)"; }
]]

local function cluster()
  local place = support.place(SCRIPT)
  place:shell("mkdir bin")
  for name, text in pairs(SLURM) do
    shell.write(place.folder("bin/" .. name), "#!/bin/sh\n" .. text .. "\n")
  end
  place:shell("chmod +x bin/*")
  return place, function(commands)
    return place:shell(SHELL .. commands)
  end
end

describe("a queued array", function()
  it("holds its folder against every other run, until its last task has ended", function()
    local place <close>, run = cluster()
    assert.matches("submitted job 77, an array of 2", (run("submit")))
    run("task 1")
    for _, command in ipairs({ "submit", "local_run --fresh", "local_run --task 1/2" }) do
      local output, status = run("export SQUEUE_PARTITION=other; " .. command)
      assert.matches("^peas: another sweep is queued or running in out, as Slurm job 77", output)
      assert.equal(1, status)
    end
    assert.matches("%-%-jobs=77 %-%-clusters=east \n", place:read("asked"))
    assert.matches("2 finished, 2 pending", (run("peas report out")))
    assert.equal(0, select(2, run("task 0")))
    assert.matches("0 to run, 4 stored", (run("rm bin/squeue; submit")))
    assert.same({ "1", "2", "3", "4" }, place:log())
    assert.equal("1\n", place:read("submitted"))
  end)

  it("lets go once Slurm has ended or forgotten it", function()
    local place <close>, run = cluster()
    run("submit; task 0")
    for _, state in ipairs({ "", "CANCELLED", "error: Invalid job id specified" }) do
      shell.write(place.folder("state"), state .. "\n")
      assert.matches("2 to run, 2 stored.*submitted job", (run("submit")))
    end
    assert.matches("Slurm job 77; wait", (run("printf 'FAILED\\nRUNNING\\n' >state; submit")))
    assert.matches("Slurm job 77; wait", (run("echo COMPLETING >state; submit")))
  end)

  it("holds its folder when sbatch is told to be quiet, but not after a trial", function()
    for flag, refusal in pairs { ["--quiet"] = "job 77", ["-Q"] = "job 77", ["-HQ"] = "named" } do
      local place <close>, run = cluster()
      assert.matches("peas: [^\n]*" .. refusal, (run(("submit -- %s; submit"):format(flag))))
      assert.equal("1\n", place:read("submitted"))
      assert.matches("0 to run, 4 stored", (run("task 0; task 1; submit")))
    end
    local _ <close>, run = cluster()
    assert.matches("submitted job 77", (run("submit -- --test-only; submit")))
  end)

  it("is not taken for ended when Slurm does not answer", function()
    local place <close>, run = cluster()
    local output = run("submit; echo 'error: Unable to contact slurm controller' >state; submit")
    assert.matches(
      "77 may still be queued .*Unable to contact.*delete out/slurm/job.json\n",
      output
    )
    assert.equal(0, select(2, run("rm out/slurm/job.json; local_run")))
    assert.equal(4, #place:log())
  end)

  it("does not hold a copy of its folder, nor the folder of a refused job", function()
    local place <close>, run = cluster()
    assert.matches("did not take the job", (run("touch refuse; submit")))
    assert.matches("submitted job", (run("rm refuse; submit")))
    assert.equal(0, select(2, run("cp -r out copy; peas sweep sweep.lua --out copy --no-report")))
    assert.equal(4, #place:log())
  end)

  it("is submitted once by commands that race", function()
    local place <close>, run = cluster()
    run("for i in 1 2 3 4; do submit & done; wait")
    assert.equal("1\n", place:read("submitted"))
  end)
end)

describe("a task of an array", function()
  it("may run before sbatch has returned", function()
    local place <close>, run = cluster()
    assert.equal(0, select(2, run("touch eager; submit")))
    assert.same({ "1", "2", "3", "4" }, place:log())
  end)

  it("waits for a local run that got in, and repeats none of its cases", function()
    local place <close>, run = cluster()
    local output, status = run([[
      submit; rm out/slurm/job.json; touch slow
      local_run & until_true 'test -e busy'
      task 0 & waiting=$!
      until_true 'grep -e "-> FLOCK.*:$(stat -c %i out/.sweep.lock) " /proc/locks'
      rm slow; wait $waiting; status=$?; wait; exit $status]])
    assert.equal(0, status, output)
    assert.same({ "1", "2", "3", "4" }, place:log())
  end)

  it("uses the cores that Slurm has given it, also under --exclusive", function()
    local place <close>, run = cluster()
    local two = math.min(2, require("peas.process").cores())
    local array, share = "submit --fresh --jobs 1; task 0; task 1", "local_run --fresh --task 1/4"
    for _, case in ipairs({
      { "SLURM_CPUS_ON_NODE=2", array, two },
      { "SLURM_JOB_CPUS_PER_NODE='2(x3)'", array, two },
      { "SLURM_CPUS_ON_NODE=2 SLURM_NTASKS=2", array, two },
      { "SLURM_CPUS_ON_NODE=2 SLURM_CPUS_PER_TASK=1", array, 1 },
      { "SLURM_CPUS_ON_NODE=2", share, two },
      { "SLURM_CPUS_ON_NODE=2 SLURM_NTASKS=2", share, 1 },
      { "SLURM_CPUS_ON_NODE=1", "local_run --fresh --jobs 1", 1 },
    }) do
      run(("unset OPENBLAS_NUM_THREADS; export %s; %s"):format(case[1], case[2]))
      assert.equal(case[3], place:results()[1].threads, case[1])
    end
  end)
end)
