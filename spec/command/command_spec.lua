local peas = require "peas"
local support = require "spec.sweep.support"

describe("the command", function()
  it("shows its version and its help", function()
    local place <close> = support.place()
    assert.same({ "peas " .. peas.version .. "\n", 0 }, { place:shell("peas --version") })
    local help, status = place:shell("peas --help")
    assert.equal(0, status)
    for name in help:match("Commands:(.*)"):gmatch("\n   (%a+)") do
      assert.matches("^Usage: peas " .. name, (place:shell("peas " .. name .. " --help")))
    end
    assert.matches("paper.*sweep.*report", help)
    assert.same({ help, 2 }, { place:shell("peas") })
  end)

  for _, mistake in ipairs({
    { "swep", 2, "unknown command 'swep' Did you mean 'sweep'%? %(see peas %-%-help%)" },
    { "sweep sweep.lua", 2, "missing option '%-%-out' %(see peas sweep %-%-help%)" },
    { "sweep sweep.lua --out o --jobs 0", 2, "%-%-jobs must be a whole number >= 1, got '0'" },
    { "sweep sweep.lua --out o --timeout x", 2, "%-%-timeout must be a number of seconds" },
    { "sweep sweep.lua --out o --task 3/2", 2, "%-%-task must be I/N" },
    { "sweep sweep.lua --out o -- --time=5", 1, "unexpected argument '%-%-time=5'" },
    { "sweep sweep.lua --out o --slurm -- --array=1-3", 1, "peas makes the array itself" },
    { "sweep missing.lua --out o", 1, "cannot open missing.lua" },
    { "sweep empty.lua --out o", 1, "empty.lua must end with `return peas.sweep" },
    { "sweep typo.lua --out o", 1, 'typo.lua:1: sweep: unknown option "gird"' },
    { "sweep sweep.lua --out empty.lua/o", 1, "cannot make the folder empty.lua" },
    { "report .", 1, ". is not the folder of a sweep" },
    { "paper --start missing.csv", 1, "missing.csv: cannot be read" },
    { "paper --seed 1.5", 2, "%-%-seed must be a whole number" },
  }) do
    it("answers `peas " .. mistake[1] .. "` with one line", function()
      local place <close> = support.place("return peas.sweep { grid = { i = 1 }, run = print }")
      place:shell(
        [[touch empty.lua; echo 'local _ = require("peas").sweep { gird = 1 }' >typo.lua]]
      )
      local output, status = place:shell("peas " .. mistake[1])
      assert.matches("^peas: " .. mistake[3] .. "[^\n]*\n$", output)
      assert.equal(mistake[2], status)
    end)
  end

  it("names a missing piece, and how to install it", function()
    local place <close> = support.place("return peas.sweep { grid = { i = 1 }, run = print }")
    for module, rock in pairs({ argparse = "argparse", lfs = "luafilesystem" }) do
      local without = ("LUA_INIT_5_4='package.preload.%s = error'"):format(module)
      local output = place:shell(("export %s; peas sweep sweep.lua --out o"):format(without))
      assert.matches("^peas: [^\n]*luarocks install " .. rock .. "[^\n]*\n$", output)
    end
  end)
end)
