-- `make rockspecs` writes this file from rockspec/write.lua.
rockspec_format = "3.0"
package = "peas-flow"
version = "0.3.0-1"

source = { url = "file://.rock-source.lua" }

description = {
  summary = "The integrator behind peas.flow",
  detailed = "A binding of CVODE, from SUNDIALS 6 or 7, for the continuous dynamics of peas.",
  license = "MIT",
  labels = { "math", "optimization" },
}

supported_platforms = { "unix" }

dependencies = { "lua ~> 5.4", "peas == 0.3.0" }

-- These name no files, since rockspec/configure looks for the libraries. DEFAULT tells it which
-- folders LuaRocks has filled in, and which the user has named.
external_dependencies = { SUNDIALS = {}, MPI = {}, DEFAULT = {} }

build = {
  type = "make",
  build_target = "peas-flow-build",
  install_target = "peas-flow-install",
  variables = {
    BUILD = ".rock-build",
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA_CFLAGS = "-I'$(LUA_INCDIR)'",
    ROCK_PREFIX = "$(PREFIX)",
    ROCK_LUADIR = "$(LUADIR)",
    ROCK_LIBDIR = "$(LIBDIR)",
    SUNDIALS_DIR = "$(SUNDIALS_DIR)",
    SUNDIALS_INCDIR = "$(SUNDIALS_INCDIR)",
    SUNDIALS_LIBDIR = "$(SUNDIALS_LIBDIR)",
    MPI_DIR = "$(MPI_DIR)",
    MPI_INCDIR = "$(MPI_INCDIR)",
    MPI_LIBDIR = "$(MPI_LIBDIR)",
    DEFAULT_DIR = "$(DEFAULT_DIR)",
    DEFAULT_INCDIR = "$(DEFAULT_INCDIR)",
    DEFAULT_LIBDIR = "$(DEFAULT_LIBDIR)",
  },
  copy_directories = {},
}
