local fails = require "spec.support.fails"
local peas = require "peas"

describe("the kernels' settings", function()
  it("set the number of threads, which kernels leave alone", function()
    local before, X, results = peas.threads(), peas.matrix.randn(300, 200, 1), {}
    finally(function()
      peas.threads(before)
    end)
    for count = 1, 3 do
      assert.equal(count, peas.threads(count))
      results[count] = peas.fn.nuclear(9):prox(X)
      peas.matrix.randn(5, 5, 1):sym():eigh()
      assert.equal(count, peas.info().threads)
      assert.matrix_near(results[1], results[count], 1e-13)
    end
  end)

  it("refuse a count that is not a positive integer", function()
    fails("threads must be 1 to 1024", peas.threads, 0)
    fails("threads must be 1 to 1024", peas.threads, 1 << 40)
    fails("no integer representation", peas.threads, 1.5)
  end)

  it("describe OpenBLAS and the processor", function()
    local info = peas.info()
    assert.matches("^OpenBLAS %d+%.%d+", info.blas)
    assert.matches("^%w+$", info.kernel)
    assert.matches("^[^\n]+$", info.processor)
  end)
end)
