local shell = require "spec.support.shell"

-- Stand-ins that report a failure. The one for dgesdd spoils its input first, as LAPACK may.
local failing = {
  peas_secular_solve = "_Bool %s(void) { %s return 0; }",
  LAPACKE_dgesdd_work = "int %s(int o, char j, int m, int n, double *a) { *a = 7; %s return 1; }",
}

-- Runs Lua code in a process whose C functions of these names fail, and checks that each did.
local function with_failures(names, code)
  local folder <close> = shell.folder()
  local source = { "int puts(const char *);" }
  for _, name in ipairs(names) do
    local form = failing[name] or "int %s(void) { %s return 1; }"
    source[#source + 1] = form:format(name, ('puts("%s failed");'):format(name))
  end
  local library = shell.quote(folder("failing.so"))
  shell.write(folder("failing.c"), table.concat(source, "\n"))
  shell.check(("cc -shared -fPIC %s -o %s"):format(shell.quote(folder("failing.c")), library))
  local program = 'local peas = require "peas" local matrix, fn = peas.matrix, peas.fn ' .. code
  local output = shell.check(
    ('LD_PRELOAD="$LD_PRELOAD "%s %s -e %s'):format(library, shell.lua, shell.quote(program))
  )
  for _, name in ipairs(names) do
    assert.matches(name .. " failed", output, 1, true)
  end
  return output
end

local function relative_error(names, code)
  return tonumber(with_failures(names, code):match("error\t(%S+)"))
end

describe("a failed decomposition", function()
  local eigh = [[
    local X = matrix.randn(%d, %d, 1):sym()
    local values, V = X:eigh()
    print("error", (V * matrix.diag(values) * V:t() - X):norm() / X:norm())]]

  it("is retried by QR iteration, for eigenvalues", function()
    assert.is_true(relative_error({ "peas_secular_solve" }, eigh:format(40, 40)) < 1e-14)
  end)

  it("is retried by QR iteration, through every Gram matrix of a prox", function()
    local code = [[
      local cases = require "spec.kernel.cases"
      local compose, values = cases.composer(40, 30), cases.spectra(30).graded
      local P = fn.nuclear(1e-11):prox(compose(values))
      print("error", (P - compose((values - 1e-11):at_least(0))):norm())]]
    assert.is_true(relative_error({ "peas_secular_solve" }, code) < 1e-12)
  end)

  it("is retried by dgesvd", function()
    local code = [[
      local X = matrix.randn(20, 25, 1)
      local U, s, V = X:svd()
      local gap = (U * matrix.diag(s) * V:t() - X):norm() + (X:singular_values() - s):norm()
      print("error", gap / X:norm())]]
    assert.is_true(relative_error({ "LAPACKE_dgesdd_work" }, code) < 1e-14)
  end)

  it("is reduced without LAPACK where dsytrd refuses", function()
    assert.is_true(relative_error({ "LAPACKE_dsytrd_work" }, eigh:format(810, 810)) < 1e-14)
  end)

  it("is an error where nothing is left to try", function()
    local ball = "fn.spectral_ball(1e-9):prox(matrix.ones(9, 8))"
    local decompose = "require('peas.core').decompose(matrix.ones(8, 3), 'singular', 'interleaved')"
    local rebuild = decompose .. ":rebuild(matrix.ones(3, 1))"
    for names, call in pairs({
      [{ "LAPACKE_zhetrd_work" }] = decompose,
      [{ "LAPACKE_zgeqlf_work" }] = rebuild,
      [{ "LAPACKE_zungql_work" }] = rebuild,
      [{ "peas_secular_solve", "LAPACKE_dsteqr_work" }] = "fn.psd():prox(matrix.randn(9, 9, 1))",
      [{ "LAPACKE_dgesdd_work", "LAPACKE_dgesvd_work" }] = "matrix.randn(9, 9, 1):svd()",
      [{ "LAPACKE_dgeqlf_work" }] = ball,
      [{ "LAPACKE_dorgql_work" }] = ball,
    }) do
      local output = with_failures(names, ("print(pcall(function() return %s end))"):format(call))
      assert.matches("false\t[^\n]*LAPACK failed to decompose the matrix", output)
    end
  end)
end)

describe("a size past LAPACK's workspace", function()
  -- Such a matrix takes gigabytes, so the kernels get none, and no way to allocate.
  it("is refused before anything is read or allocated", function()
    local folder <close> = shell.folder()
    shell.write(
      folder("sizes.c"),
      [[
      #include "matrix/factor.h"
      #include "matrix/spectral/spectrum.h"
      #include <stdio.h>
      int check(void) {
          peas_context context = {0};
          peas_spectrum square, tall;
          double u;
          peas_spectrum_init(&square, &context, 32768, 32768);
          peas_spectrum_init(&tall, &context, 40000, 32768);
          puts(peas_message(peas_eigh(&context, 32768, NULL, NULL, NULL)));
          puts(peas_message(peas_svd(&context, 23170, 23170, NULL, &u, NULL, &u)));
          puts(peas_message(peas_spectrum_eigen(&square, NULL)));
          puts(peas_message(peas_spectrum_singular(&tall, NULL)));
          return 0;
      }]]
    )
    local paths = { folder("sizes.c"), shell.build .. "/peas/core.so", folder("sizes.so") }
    shell.check(
      ("cc -shared -fPIC -Ic %s %s -o %s"):format(
        shell.quote(paths[1]),
        shell.quote(paths[2]),
        shell.quote(paths[3])
      )
    )
    -- Closing the state would unload SuiteSparse's OpenMP, whose block then looks like a leak.
    local call = ("assert(package.loadlib(%q, 'check'))() os.exit()"):format(paths[3])
    assert.equal(
      ("the matrix is too large for LAPACK's 32-bit workspace\n"):rep(4),
      shell.check(shell.lua .. " -e " .. shell.quote(call))
    )
  end)
end)
