--- Usage: lua write.lua ROCK VERSION [URL]
--- Prints the rockspec of `peas` or `peas-flow`. Without a URL, its source is the checkout.
local rock, version, url = ...

local TEMPLATE = [[
-- `make rockspecs` writes this file from rockspec/write.lua.
rockspec_format = "3.0"
package = "@rock@"
version = "@version@-1"

source = { url = "@url@" }

description = {
  summary = "@summary@",
  detailed = "@detailed@",
  license = "MIT",
  labels = { "math", "optimization" },
}

supported_platforms = { "unix" }

dependencies = { "lua ~> 5.4", @dependencies@ }

-- These name no files, since rockspec/configure looks for the libraries. DEFAULT tells it which
-- folders LuaRocks has filled in, and which the user has named.
external_dependencies = { @libraries@ }

build = {
  type = "make",
  build_target = "@rock@-build",
  install_target = "@rock@-install",
  variables = {
    BUILD = ".rock-build",
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA_CFLAGS = "-I'$(LUA_INCDIR)'",
    ROCK_PREFIX = "$(PREFIX)",
    ROCK_LUADIR = "$(LUADIR)",
    ROCK_LIBDIR = "$(LIBDIR)",
@folders@
  },
@files@
}
]]

local ROCKS = {
  peas = {
    summary = "Convex optimization over matrices by closed-loop time scaling",
    detailed = "Proximal methods for spectral functions and their sums, with a C core on OpenBLAS.",
    dependencies = '"argparse >= 0.7", "luafilesystem >= 1.8"',
    external = { "OPENBLAS", "LAPACKE", "SUITESPARSE", "DEFAULT" },
    files = '  install = { bin = { peas = "lua/bin/peas.lua" } },\n'
      .. '  copy_directories = { "docs" },',
  },
  ["peas-flow"] = {
    summary = "The integrator behind peas.flow",
    detailed = "A binding of CVODE, from SUNDIALS 6 or 7, for the continuous dynamics of peas.",
    dependencies = ('"peas == %s"'):format(version),
    external = { "SUNDIALS", "MPI", "DEFAULT" },
    files = "  copy_directories = {},",
  },
}

local fields, libraries, folders = ROCKS[rock], {}, {}
for i, name in ipairs(fields.external) do
  libraries[i] = name .. " = {}"
  for _, kind in ipairs({ "DIR", "INCDIR", "LIBDIR" }) do
    folders[#folders + 1] = ('    %s_%s = "$(%s_%s)",'):format(name, kind, name, kind)
  end
end
fields.rock, fields.version, fields.url = rock, version, url or "file://.rock-source.lua"
fields.libraries, fields.folders = table.concat(libraries, ", "), table.concat(folders, "\n")
io.write((TEMPLATE:gsub("@(%a+)@", fields)))
