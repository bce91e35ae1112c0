local clone = require "spec.install.clone"
local environment = require "spec.install.environment"
local lfs = require "lfs"
local peas = require "peas"
local shell = require "spec.support.shell"
local quote = shell.quote

describe("an installed peas", function()
  local folder, tree

  -- A command as a user would run it: none of this checkout's settings, and no rock server.
  local function as_user(place, command)
    return ("cd %s && %s HOME=%s LUAROCKS_CONFIG=%s sh -ec %s"):format(
      quote(place),
      environment(folder("bin")),
      quote(folder.path),
      quote(folder("config.lua")),
      quote(command)
    )
  end

  local function outside(command)
    return shell.check(as_user(folder.path, command))
  end

  -- Runs Lua 5.4 on a tree.
  local function script(code, settings, root)
    local paths = 'eval "$(luarocks --lua-version 5.4 --tree ' .. quote(root or tree) .. ' path)"'
    return outside(("%s; %s lua5.4 -e %s"):format(paths, settings or "", quote(code)))
  end

  local function integrates_a_flow(root)
    local code = [[
      local peas = require "peas"
      local options = { system = "steepest_descent", t_end = 2 }
      print(peas.flow(peas.fn.frobenius_sq(0.5), peas.matrix.ones(1), options).x[1])
    ]]
    local x = script(code, nil, root)
    assert.near(math.exp(-1), assert(tonumber(x), x), 1e-8)
  end

  setup(function()
    folder = shell.folder()
    tree = folder("a tree")
    shell.write(folder("config.lua"), "rocks_servers = {}\n")
    -- Whatever this machine's `lua` is, nothing may depend on it.
    lfs.mkdir(folder("bin"))
    shell.write(folder("bin/lua"), "#!/bin/sh\nexit 1\n")
    shell.check("chmod +x " .. quote(folder("bin/lua")))
    local make = ("make install BUILD=%s TREE=%s"):format(quote(folder("build")), quote(tree))
    clone(folder("clone"))
    shell.check(as_user(folder("clone"), make))
  end)

  teardown(function()
    getmetatable(folder).__close()
  end)

  it("comes from valid source rocks of the library's version", function()
    for _, name in ipairs { "peas", "peas-flow" } do
      local stem = ("%s-%s-1"):format(name, peas.version)
      outside(("unzip -o build/%s.src.rock && luarocks lint %s.rockspec"):format(stem, stem))
    end
    assert.equal("peas " .. peas.version .. "\n", outside(quote(tree) .. "/bin/peas --version"))
  end)

  it("runs the paper's experiment outside the checkout", function()
    outside(quote(tree) .. "/bin/peas paper --out paper")
    assert.matches("converged", shell.read(folder("paper/summary.csv")))
    assert.matches("%.svg", outside("ls -R paper"))
  end)

  it("integrates a flow", function()
    integrates_a_flow(tree)
  end)

  it("has every module and every subcommand", function()
    local loads = {}
    for path in shell.check("cd lua && find peas -name '*.lua'"):gmatch("([^\n]*)%.lua\n") do
      local name = path:gsub("/init$", ""):gsub("/", ".")
      loads[#loads + 1] = ("assert(package.searchpath(%q, package.path))"):format(name)
    end
    assert.is_true(#loads > 50)
    script(table.concat(loads, "\n"))
    assert.equal(shell.check(shell.peas .. " --help"), outside(quote(tree) .. "/bin/peas --help"))
  end)

  it("calls OpenBLAS's LAPACK, also where the system's choice is another", function()
    local reference = shell.check("echo /usr/lib/*/lapack /usr/lib/*/blas"):gsub("%s+", ":")
    local bindings = script(
      "local X = require('peas').matrix.randn(9, 9, 1); X:svd(); (X * X:t()):chol()",
      "LD_DEBUG=bindings LD_LIBRARY_PATH=" .. quote(reference)
    )
    for _, symbol in ipairs { "dgesdd_", "dpotrf_" } do
      local pattern = "liblapacke%S+ %[%d+%] to (%S+) %[%d+%]: normal symbol `" .. symbol .. "'"
      assert.matches("/libopenblas", bindings:match(pattern))
    end
  end)

  for name, commands in pairs({
    ["luarocks make"] = "cd clone && rocks make && rocks make rockspec/peas-flow-*.rockspec",
    ["luarocks install of a rockspec"] = [[
      cd clone && rocks install rockspec/peas-[0-9]*.rockspec
      rocks install rockspec/peas-flow-*.rockspec]],
    ["a git URL"] = [[
      for rock in peas peas-flow; do
        luarocks new_version --dir url clone/rockspec/$rock-V-1.rockspec V-1 "git+file://$PWD/clone"
        rocks install url/$rock-V-1.rockspec
      done]],
  }) do
    it("can come from " .. name .. ", and then has no stray module", function()
      outside([[
        rm -rf other
        rocks() {
          luarocks --lua-version 5.4 --tree "$HOME/other" "$@" --deps-mode none
        }
      ]] .. commands:gsub("V%-1", peas.version .. "-1"))
      assert.equal("peas\npeas\n", outside("ls other/share/lua/5.4; ls other/lib/lua/5.4"))
      assert.equal("core.so\ncvode.so\nprocess.so\n", outside("ls other/lib/lua/5.4/peas"))
      assert.matches("sweep_p.lua", outside("ls other/lib/luarocks/*/peas/*/docs/examples"))
      assert.equal("", outside("git -C clone status --short --ignored"))
      assert.equal("peas " .. peas.version .. "\n", outside("other/bin/peas --version"))
      integrates_a_flow(folder("other"))
    end)
  end
end)
