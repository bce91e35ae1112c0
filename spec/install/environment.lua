local shell = require "spec.support.shell"

-- The start of a command line that keeps nothing of this environment but its PATH, after `bin`.
-- The specs build the same sources many times, so the compiler is behind ccache.
return function(bin)
  return ("env -i PATH=%s CCACHE_DIR=%s"):format(
    shell.quote(bin .. ":/usr/lib/ccache:" .. os.getenv("PATH")),
    shell.quote(shell.build .. "/ccache")
  )
end
