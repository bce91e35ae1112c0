-- The layouts of other systems, as stand-ins that are made of this system's libraries.
local environment = require "spec.install.environment"
local shell = require "spec.support.shell"
local quote = shell.quote

describe("the build", function()
  local folder

  -- `root` is the checkout. The settings of the make that runs the specs do not reach the command.
  local function run(command)
    local script = quote("cd " .. quote(folder.path) .. "\n" .. command)
    return shell.run(('%s root="$PWD" sh -c %s'):format(environment(folder "bin"), script))
  end

  local function check(command)
    local output, status = run("set -e\n" .. command)
    assert.equal(0, status, output)
    return output
  end

  local function program(name, text)
    shell.write(folder("bin/" .. name), "#!/bin/sh\n" .. text .. "\n")
    check("chmod +x bin/" .. name)
  end

  -- OpenBLAS as its own build makes it, with LAPACKE inside: the parts of it that peas calls.
  local function openblas(headers, library)
    check(([[
      headers="%s" library="%s"
      mkdir -p "$headers" "${library%%/*}"
      cp "$(pkg-config --variable=includedir openblas)"/*.h /usr/include/lapack*.h "$headers"
      wanted=$(nm -Du %s | grep -oE '(cblas|openblas|LAPACKE)_\w+' | sed 's/^/-u/')
      gcc -shared -o "$library" -Wl,-soname,"${library##*/}" $wanted \
        -l:liblapacke.a -l:libopenblas.a -l:libgfortran.so.5 -lpthread -lm
    ]]):format(headers, library, quote(shell.build .. "/peas/core.so")))
  end

  -- The compiler and the flags of LuaRocks, whose objects are then in the cache.
  local MAKE = 'make -s -j2 -C "$root" BUILD="$PWD/build" CC=gcc CFLAGS="-O2 -fPIC" '
  local NEEDED = "readelf -d build/peas/core.so | grep -oE 'lib(openblas|lapack)\\w*'"

  before_each(function()
    folder = shell.folder()
    shell.check("mkdir " .. quote(folder "bin"))
  end)

  after_each(function()
    getmetatable(folder).__close()
  end)

  it("takes an OpenBLAS that contains LAPACKE, at a prefix of the user's", function()
    openblas("my blas/include", "my blas/lib/libopenblas.so")
    check(MAKE .. 'OPENBLAS_DIR="$PWD/my blas"')
    assert.equal("libopenblas\n", check(NEEDED))
    assert.matches("my blas/lib/libopenblas.so", check("ldd build/peas/core.so"), 1, true)
    local code = "print(require('peas').matrix.new({ { 3, 0 }, { 4, 0 } }):singular_values()[1])"
    assert.near(5, tonumber(check("build/bin/lua -e " .. quote(code))), 1e-12)
  end)

  it("finds Fedora's headers in their subfolder, and its threaded library", function()
    openblas("usr/include/openblas", "usr/lib64/libopenblasp.so")
    check([[
      cp usr/lib64/libopenblasp.so usr/lib64/libopenblas.so
      echo '/* The reference BLAS has a header of this name. */' >usr/include/cblas.h
      export C_INCLUDE_PATH=$PWD/usr/include LIBRARY_PATH=$PWD/usr/lib64
    ]] .. MAKE)
    assert.equal("libopenblasp\n", check(NEEDED))
  end)

  it("finds Homebrew's OpenBLAS, which is on none of the compiler's paths", function()
    openblas("cellar/include", "cellar/lib/libopenblas.so")
    program("brew", "echo " .. quote(folder "cellar"))
    program("pkg-config", "exit 1")
    local flags = check([[
      mkdir hidden && echo '#error not installed' >hidden/cblas.h
      C_INCLUDE_PATH=$PWD/hidden "$root/rockspec/configure" openblas flags && cat flags/*]])
    assert.matches("%-I%S+/cellar/include.*%-L%S+/cellar/lib .*%-lopenblas %-lm", flags)
  end)

  it("refuses a prefix without OpenBLAS, and one with 64-bit integers", function()
    local configure = 'OPENBLAS_DIR=$PWD/blas "$root/rockspec/configure" openblas flags'
    local output, status = run(configure)
    assert.matches("^No usable OpenBLAS with LAPACKE was found in .*/blas%.\n$", output)
    assert.equal(1, status)
    openblas("blas/include", "blas/lib/libopenblas.so")
    check("sed -i '3i #define OPENBLAS_USE64BITINT' blas/include/openblas_config.h")
    assert.matches("peas needs 32%-bit integers", (run(configure)))
  end)

  it("leaves Lua's symbols to the interpreter on macOS", function()
    local link = MAKE .. [[-n "$PWD/build/peas/process.so" | grep -e '-o .*process.so']]
    assert.matches(" %-shared ", check(link))
    program("uname", "echo Darwin")
    assert.matches(" %-bundle %-undefined dynamic_lookup ", check(link))
  end)

  it("does without SuiteSparse, and still solves by the interior-point method", function()
    check(MAKE .. 'SUITESPARSE=no "$PWD/build/peas/core.so" "$PWD/build/bin/lua"')
    local script = [[
      local peas = require "peas"
      local f = peas.fn.linear(peas.matrix.new { 3, 2, 5 }) + peas.fn.simplex()
      local run = peas.solve(f, peas.matrix.zeros(3, 1), { method = "interior" })
      print(peas.info().suitesparse, ("%.8f"):format(run.value))]]
    assert.equal("false\t2.00000000\n", check("build/bin/lua -e " .. quote(script)))
  end)

  describe("of a SUNDIALS whose headers include those of MPI", function()
    -- The stand-in wraps this system's SUNDIALS, which may need flags of its own.
    local flags = quote(shell.build .. "/flags/sundials")
    local SYSTEM = ('export CPPFLAGS="$(cat %s.compile)" '):format(flags)
      .. ('SUNDIALS_LIBS="$(cat %s.link)"; '):format(flags)
    local FLOW = MAKE .. [[SUNDIALS_INCDIR="$PWD/sundials" "$PWD/build/peas/cvode.so" ]]

    before_each(function()
      check([[
        mkdir -p sundials/cvode mpi/include && touch mpi/include/stand_in_mpi.h
        printf '#include <stand_in_mpi.h>\n#include_next <cvode/cvode.h>\n' >sundials/cvode/cvode.h
        printf '%s\n' Name: Description: 'Version: 1' "Cflags: -I$PWD/mpi/include" >mpi/mpi.pc
      ]])
    end)

    it("finds them through pkg-config", function()
      check(SYSTEM .. "PKG_CONFIG_PATH=$PWD/mpi " .. FLOW)
      assert.matches("luaopen_peas_cvode", check("nm -D build/peas/cvode.so"))
    end)

    it("finds them through mpicc, or at a prefix", function()
      local configure = 'SUNDIALS_INCDIR=$PWD/sundials "$root/rockspec/configure" sundials'
      assert.matches(
        "/mpi/include",
        check(SYSTEM .. "MPI_DIR=$PWD/mpi " .. configure .. " a; cat a/*")
      )
      program("mpicc", "echo gcc -I" .. quote(folder "mpi/include"))
      assert.matches("/mpi/include", check(SYSTEM .. configure .. " b; cat b/*"))
    end)

    it("says that they are missing, and not that SUNDIALS is", function()
      local output, status = run(FLOW)
      assert.matches("^SUNDIALS is installed, but .*MPI_DIR.*stand_in_mpi.h", output)
      assert.are_not.equal(0, status)
    end)
  end)
end)
