-- problem:write on problems with known values, read back by peas and solved by CSDP.
local fails = require "spec.support.fails"
local peas = require "peas"
local shell = require "spec.support.shell"
local fn, matrix = peas.fn, peas.matrix

local C, a = matrix.randn(4, 4, 1):sym(), matrix.new { 3, -4, 12 }
local X, Y = peas.variable(4, "symmetric"), peas.variable(4, 4)
local x, t = peas.variable(3), peas.variable(1)
local path = matrix.eye(60):diff()

local cases = {
  ["an equation and a constant"] = {
    X:dot(C) + fn.psd():at(X) + X:trace():equals(1) + 5,
    C:eigenvalues()[1] + 5,
  },
  ["a ball and a negative constant"] = { x:dot(a) + fn.l2_ball(2):at(x - 1) - 7, 11 - 26 - 7 },
  ["norms"] = { fn.l1(2):at(x - a) + fn.l2():at(x), 13 },
  ["a nuclear norm"] = {
    fn.nuclear():at(Y) + fn.l1(9):at(Y - C),
    C:singular_values():sum(),
  },
  ["unknowns that appear nowhere"] = { x[2] + x[2]:geq(3), 3 },
  ["a large sparse cone"] = {
    t + fn.psd():at(t * matrix.eye(60) - path:t() * path),
    2 + 2 * math.cos(math.pi / 60),
  },
  ["terms that a solve merges"] = { x[1]:geq(0) + fn.l2_ball(2):at(x) + x[1] + x[2], -2 },
  ["no cost"] = { x:geq(1), 0 },
}

describe("problem:write", function()
  local has_csdp = os.execute "command -v csdp >/dev/null"
  for name, case in pairs(cases) do
    it("keeps the optimal value with " .. name, function()
      local folder <close> = shell.folder()
      case[1]:write(folder "model.dat-s")
      assert.near(case[2], peas.models.sdp(folder "model.dat-s").value, 1e-5)
      if has_csdp then
        local csdp <close> = io.popen(("cd '%s' && csdp model.dat-s"):format(folder "."))
        assert.near(case[2], tonumber(csdp:read("a"):match "Dual objective value: (%S+)"), 1e-5)
      end
    end)
  end

  it("keeps a problem unbounded or infeasible", function()
    local folder <close> = shell.folder()
    for reason, f in pairs { unbounded = t + x:geq(0), infeasible = t + t:geq(1) + t:leq(0) } do
      f:write(folder "model.dat-s")
      assert.equal(reason, peas.models.sdp(folder "model.dat-s").reason)
    end
  end)

  it("names the term that has no such form, and writes nothing", function()
    local folder <close> = shell.folder()
    for _, g in ipairs { fn.frobenius_sq(), fn.neg_log(), fn.log_sum_exp(), fn.entropy() } do
      local f = x:leq(1) + g:at(x) + t + t:geq(0)
      fails("cannot hold " .. tostring(g:at(x)) .. ";", f.write, f, folder "model.dat-s")
    end
    assert.is_nil(io.open(folder "model.dat-s"))
  end)
end)
