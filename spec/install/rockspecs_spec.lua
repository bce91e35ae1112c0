local shell = require "spec.support.shell"

describe("the rockspecs", function()
  it("list the files that the tree has; `make rockspecs` rewrites them", function()
    local listed = {}
    for path in shell.check("cat rockspec/*.rockspec"):gmatch('"([%w_/]+%.%a+)",\n') do
      listed[#listed + 1] = path:find("/") and path .. "\n" or nil
    end
    table.sort(listed)
    local present = shell.check("find c lua/peas -name '*.c' -o -name '*.lua' | LC_ALL=C sort")
    assert.equal(present, table.concat(listed))
  end)
end)
