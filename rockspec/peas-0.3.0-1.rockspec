-- `make rockspecs` writes this file from rockspec/write.lua.
rockspec_format = "3.0"
package = "peas"
version = "0.3.0-1"

source = { url = "file://.rock-source.lua" }

description = {
  summary = "Convex optimization over matrices by closed-loop time scaling",
  detailed = "Proximal methods for spectral functions and their sums, with a C core on OpenBLAS.",
  license = "MIT",
  labels = { "math", "optimization" },
}

supported_platforms = { "unix" }

dependencies = { "lua ~> 5.4", "argparse >= 0.7", "luafilesystem >= 1.8" }

-- These name no files, since rockspec/configure looks for the libraries. DEFAULT tells it which
-- folders LuaRocks has filled in, and which the user has named.
external_dependencies = { OPENBLAS = {}, LAPACKE = {}, SUITESPARSE = {}, DEFAULT = {} }

build = {
  type = "make",
  build_target = "peas-build",
  install_target = "peas-install",
  variables = {
    BUILD = ".rock-build",
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA_CFLAGS = "-I'$(LUA_INCDIR)'",
    ROCK_PREFIX = "$(PREFIX)",
    ROCK_LUADIR = "$(LUADIR)",
    ROCK_LIBDIR = "$(LIBDIR)",
    OPENBLAS_DIR = "$(OPENBLAS_DIR)",
    OPENBLAS_INCDIR = "$(OPENBLAS_INCDIR)",
    OPENBLAS_LIBDIR = "$(OPENBLAS_LIBDIR)",
    LAPACKE_DIR = "$(LAPACKE_DIR)",
    LAPACKE_INCDIR = "$(LAPACKE_INCDIR)",
    LAPACKE_LIBDIR = "$(LAPACKE_LIBDIR)",
    SUITESPARSE_DIR = "$(SUITESPARSE_DIR)",
    SUITESPARSE_INCDIR = "$(SUITESPARSE_INCDIR)",
    SUITESPARSE_LIBDIR = "$(SUITESPARSE_LIBDIR)",
    DEFAULT_DIR = "$(DEFAULT_DIR)",
    DEFAULT_INCDIR = "$(DEFAULT_INCDIR)",
    DEFAULT_LIBDIR = "$(DEFAULT_LIBDIR)",
  },
  install = { bin = { peas = "lua/bin/peas.lua" } },
  copy_directories = { "docs" },
}
