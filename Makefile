# make             build into build/
# make paper       run the paper's experiment (ARGS="--seed 2" passes options on)
# make test        run the specs (SPEC=spec/matrix runs some)
# make install     install through LuaRocks (TREE=dir chooses the tree)
# make rock        pack the source rocks into build/
# make version     raise the version everywhere (TO=X.Y.Z)
# make lint, format, bench (BENCH=name runs one), sanitize, fuzz, test-slurm: for developers

# Debian packages. Each target but plain `make` installs those that it lacks.
BUILD_PACKAGES := gcc libc6-dev pkg-config=pkg-config lua5.4 liblua5.4-dev liblapacke-dev \
                  libopenblas-dev libsuitesparse-dev zlib1g-dev
RUN_PACKAGES := $(BUILD_PACKAGES) lua-argparse lua-filesystem gnuplot-nox=gnuplot
ROCK_PACKAGES := $(RUN_PACKAGES) luarocks zip unzip
TEST_PACKAGES := $(ROCK_PACKAGES) lua-busted libsundials-dev git procps locales libxml2-utils \
                 graphviz ccache
LINT_PACKAGES := $(BUILD_PACKAGES) libsundials-dev lua-check clang-format clang-tidy npm=npm
FUZZ_PACKAGES := $(BUILD_PACKAGES) clang libclang-rt-dev
SLURM_PACKAGES := $(TEST_PACKAGES) slurmctld slurmd slurm-client munge iproute2
BENCH_PACKAGES := $(RUN_PACKAGES) libsundials-dev python3-numpy python3-scipy python3-sklearn python3-cvxopt \
                  r-base-core r-cran-glasso r-cran-matrix r-cran-dslabs python3-pandas coinor-csdp r-cran-qgraph \
                  r-bioc-all r-cran-rsvd
STYLUA_PACKAGE := @johnnymorganz/stylua-bin@2.5.2

BUILD ?= build
# Systems differ in what they call Lua 5.4, as a program and to pkg-config.
LUA_NAMES := lua5.4 lua-5.4 lua54 lua
ifndef LUA
LUA := $(or $(shell for name in $(LUA_NAMES); do \
  $$name -v 2>/dev/null </dev/null | grep -q '^Lua 5\.4' && echo $$name && break; done),lua5.4)
endif
ifndef LUA_CFLAGS
LUA_CFLAGS := $(shell for name in $(LUA_NAMES); do pkg-config --cflags $$name 2>/dev/null && break; done)
endif
# The flags of a LuaRocks build, so that benchmarks measure what users get.
CFLAGS ?= -O2 -g
COMPILE = -std=gnu11 -fPIC -Wall -Wextra -Ic $(LUA_CFLAGS)
# A module takes Lua's symbols from the interpreter, which macOS's linker must be told.
LIBFLAG ?= $(if $(filter Darwin,$(shell uname -s)),-bundle -undefined dynamic_lookup,-shared)
JOBS := -j$(shell getconf _NPROCESSORS_ONLN) --no-print-directory

# Three C modules: peas.core, peas.process (for sweeps) and peas.cvode (the peas-flow rock).
SOURCES := $(sort $(shell find c -name '*.c'))
CVODE_SOURCES := $(wildcard c/ode/*.c c/bind/ode/*.c)
PROCESS_SOURCES := $(wildcard c/bind/process/*.c)
CORE_SOURCES := $(filter-out $(CVODE_SOURCES) $(PROCESS_SOURCES),$(SOURCES))
# The memory guard is part of all three, and needs neither OpenBLAS nor SUNDIALS.
GUARD_SOURCES := c/bind/core/block.c c/matrix/machine/memory.c c/matrix/machine/cgroup.c
objects = $(patsubst %.c,$(BUILD)/%.o,$(1))

# How to build against each library is found out, and kept in NAME.compile and NAME.link.
FLAGS := $(BUILD)/flags
configure = CC='$(CC)' sh rockspec/configure $(1) $(FLAGS)
SPARSE_SOURCE := c/linsys/quasidefinite/suitesparse.c
library_of = $(if $(filter $(CVODE_SOURCES),$(1)),sundials,$(if $(filter $(SPARSE_SOURCE),$(1)),suitesparse,openblas))

export LUA_PATH_5_4 := $(CURDIR)/lua/?.lua;$(CURDIR)/lua/?/init.lua;$(CURDIR)/?.lua;;
export LUA_CPATH_5_4 := $(abspath $(BUILD))/?.so;;
# Public data sets for the benchmarks; docs/benchmarks.md says which.
export PEAS_DATA ?= $(abspath ../shared/data)
export PEAS_BUILD := $(abspath $(BUILD))

.PHONY: all paper test lint format bench fuzz sanitize test-slurm clean always

all: $(BUILD)/peas/core.so $(BUILD)/peas/process.so $(BUILD)/bin/peas $(BUILD)/bin/lua
	@if $(call configure,sundials); then $(MAKE) -s $(BUILD)/peas/cvode.so; \
	  else echo "So peas.flow is left out."; fi

.PRECIOUS: $(FLAGS)/%.compile
$(FLAGS)/%.compile: always
	@$(call configure,$*)
$(patsubst %,$(FLAGS)/%.link,openblas suitesparse zlib sundials): %.link: %.compile ;

$(call objects,$(filter-out $(GUARD_SOURCES),$(CORE_SOURCES))): $(FLAGS)/openblas.compile
$(call objects,$(SPARSE_SOURCE)): $(FLAGS)/suitesparse.compile
$(call objects,c/io/gzip.c): $(FLAGS)/zlib.compile
$(call objects,$(CVODE_SOURCES)): $(FLAGS)/sundials.compile
$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(COMPILE) $(addprefix @,$(filter %.compile,$^)) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/peas/core.so: $(call objects,$(CORE_SOURCES)) $(patsubst %,$(FLAGS)/%.link,openblas suitesparse zlib)
$(BUILD)/peas/process.so: $(call objects,$(PROCESS_SOURCES) $(GUARD_SOURCES))
$(BUILD)/peas/process.so: LIBS = -lpthread -lm
$(BUILD)/peas/cvode.so: $(call objects,$(CVODE_SOURCES) $(GUARD_SOURCES)) $(FLAGS)/sundials.link
$(BUILD)/peas/%.so:
	@mkdir -p $(@D)
	$(CC) $(LIBFLAG) $(CFLAGS) $(LDFLAGS) $(filter %.o,$^) $(addprefix @,$(filter %.link,$^)) $(LIBS) -o $@

# build/bin/lua and build/bin/peas run on this checkout from any folder.
$(BUILD)/bin/peas: SCRIPT = "$(CURDIR)/lua/bin/peas.lua"
$(BUILD)/bin/lua $(BUILD)/bin/peas: Makefile
	@mkdir -p $(@D)
	@printf '#!/bin/sh\nexport LUA_PATH_5_4="%s" LUA_CPATH_5_4="%s"\nexec %s %s "$$@"\n' \
	  "$$LUA_PATH_5_4" "$$LUA_CPATH_5_4" '$(LUA)' '$(SCRIPT)' >$@
	@chmod +x $@

-include $(SOURCES:%.c=$(BUILD)/%.d)

paper:
	@.ci/need $(RUN_PACKAGES)
	@$(MAKE) -s $(JOBS) all
	$(BUILD)/bin/peas paper --out $(BUILD)/paper $(ARGS)

# Debian's `busted` may start Lua 5.1, so the specs have a runner of their own.
test:
	@.ci/need $(TEST_PACKAGES)
	@$(MAKE) -s $(JOBS) all
	$(LUA) spec/support/parallel.lua $(ARGS) $(SPEC)

bench:
	@.ci/need $(BENCH_PACKAGES)
	@$(MAKE) -s $(JOBS) all
	@for file in spec/bench/$(or $(BENCH),*)_bench.lua; do $(LUA) $$file $(ARGS) || exit; done

fuzz:
	@.ci/need $(FUZZ_PACKAGES)
	spec/fuzz/run $(ARGS)

sanitize:
	@.ci/need $(TEST_PACKAGES)
	spec/faults/sanitize $(ARGS)

test-slurm:
	@.ci/need $(SLURM_PACKAGES)
	@$(MAKE) -s $(JOBS) all
	spec/slurm/run

-include rockspec/rocks.mk

C_FILES = $(shell find c $(wildcard spec) -name '*.[ch]')
STYLUA := $(BUILD)/npm/node_modules/.bin/stylua

$(STYLUA):
	npm install --loglevel=error --no-audit --no-fund --prefix $(BUILD)/npm $(STYLUA_PACKAGE)

lint:
	@.ci/need $(LINT_PACKAGES)
	@$(MAKE) -s $(STYLUA)
	luacheck --quiet --no-color lua spec $(wildcard rockspec/*.lua)
	$(STYLUA) --check lua spec $(wildcard rockspec/*.lua)
	@echo clang-format; clang-format --dry-run --Werror $(C_FILES)
	@$(MAKE) -s -k $(JOBS) $(SOURCES:%=$(BUILD)/lint/%.typed) \
	  $(patsubst %,$(BUILD)/lint/%.tidy,$(filter %.c,$(C_FILES)))
	@echo "The compiler and clang-tidy found nothing."

LINT_INPUTS = $(filter %.h,$(C_FILES)) $(patsubst %,$(FLAGS)/%.compile,openblas suitesparse sundials)

$(BUILD)/lint/c/io/gzip.c.%: COMPILE += -DPEAS_ZLIB
$(BUILD)/lint/%.typed: % $(LINT_INPUTS)
	@mkdir -p $(@D)
	$(CC) $(COMPILE) @$(FLAGS)/$(call library_of,$<).compile -O2 -Werror -c $< -o $@

$(BUILD)/lint/%.tidy: % $(LINT_INPUTS) .clang-tidy
	@mkdir -p $(@D)
	xargs clang-tidy --quiet $< -- $(COMPILE) <$(FLAGS)/$(call library_of,$<).compile >$@.log 2>&1 || \
	  { cat $@.log; exit 1; }
	@touch $@

format: $(STYLUA)
	$(STYLUA) lua spec $(wildcard rockspec/*.lua)
	@clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD)
