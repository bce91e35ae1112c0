# The LuaRocks targets of the Makefile: install, rock, rockspecs and version, and those that
# LuaRocks itself calls.

VERSION := $(shell sed -n 's/^return "\(.*\)"/\1/p' lua/peas/version.lua)
ROCKS := peas peas-flow
STAGE := $(BUILD)/stage
LUAROCKS ?= luarocks

# The tree: TREE, else the system's if it can be written, else the user's own.
TREE_FLAG = $(if $(TREE),--tree "$(subst ~/,$(HOME)/,$(TREE))",$(shell test -w /usr/local || echo --local))
# Debian's Lua modules are not registered as rocks. Where they load, no rock server is asked.
DEPENDENCY_FLAG = \
  $(shell $(LUA) -l argparse -l lfs -e '' >/dev/null 2>&1 </dev/null && echo --deps-mode none)
# `luarocks` itself may run on Lua 5.1, and would then build for that.
IN_TREE = $(LUAROCKS) --lua-version 5.4 $(TREE_FLAG)
install_rock = $(IN_TREE) build --force $(DEPENDENCY_FLAG) $(BUILD)/$(1)-$(VERSION)-1.src.rock \
  $(foreach name,$(LIBRARY_FOLDERS),$(if $($(name)),$(name)="$($(name))")) $(ROCK_VARIABLES)
LIBRARY_FOLDERS := $(foreach name,OPENBLAS LAPACKE SUITESPARSE SUNDIALS MPI,$(name)_DIR $(name)_INCDIR $(name)_LIBDIR)

.PHONY: install install-rocks rock rockspecs version $(ROCKS:%=%-build) $(ROCKS:%=%-install)

# A second make, so that it sees the packages that the first line installs.
install: rock
	@$(MAKE) --no-print-directory install-rocks

install-rocks:
	$(call install_rock,peas)
	@if env $(ROCK_VARIABLES) $(call configure,sundials); then $(call install_rock,peas-flow); \
	  else echo "So peas-flow is left out."; test -z '$(filter SUNDIALS_%,$(ROCK_VARIABLES))'; fi
	@echo 'To put this tree on the paths of a shell: eval "$$($(IN_TREE) path)"'

rock:
	@.ci/need $(ROCK_PACKAGES)
	@$(MAKE) -s $(ROCKS:%=$(BUILD)/%-$(VERSION)-1.src.rock)

# A source rock is a zip file of a rockspec and the archive that it names.
$(BUILD)/%-$(VERSION)-1.src.rock: FOLDER = $*-$(VERSION)
$(BUILD)/%-$(VERSION)-1.src.rock: always
	rm -rf $@ $(STAGE)/$(FOLDER) && mkdir -p $(STAGE)/$(FOLDER)
	cp -R c lua docs rockspec Makefile README.md LICENSE $(STAGE)/$(FOLDER)
	tar -czf $(STAGE)/$(FOLDER).tar.gz -C $(STAGE) $(FOLDER)
	$(LUA) rockspec/write.lua $* $(VERSION) $(FOLDER).tar.gz >$(STAGE)/$(FOLDER)-1.rockspec
	zip -qj $@ $(STAGE)/$(FOLDER)-1.rockspec $(STAGE)/$(FOLDER).tar.gz
	@echo Packed $@

# Among several rockspecs, a bare `luarocks make` takes the one that is called just "rockspec".
rockspecs:
	@rm -f rockspec/*rockspec
	@for rock in $(ROCKS); do \
	  $(LUA) rockspec/write.lua $$rock $(VERSION) >rockspec/$$rock-$(VERSION)-1.rockspec || exit; done
	@ln -s peas-$(VERSION)-1.rockspec rockspec/rockspec

version:
	@$(LUA) rockspec/raise.lua $(VERSION) '$(TO)' lua/peas/version.lua README.md docs/*.md
	@$(MAKE) -s rockspecs
	@echo "peas is now version $(TO)."

# LuaRocks builds from nothing, and leaves nothing behind in a checkout.
peas-build: MODULES = core process
peas-flow-build: MODULES = cvode
$(ROCKS:%=%-build):
	@rm -rf $(BUILD)
	@$(MAKE) $(JOBS) $(MODULES:%=$(BUILD)/peas/%.so) || { rm -rf $(BUILD); false; }

define install_modules
mkdir -p "$$ROCK_LIBDIR/peas" && cp $(BUILD)/peas/*.so "$$ROCK_LIBDIR/peas" && rm -rf $(BUILD)
endef

peas-install:
	$(install_modules)
	cd lua && find peas -name '*.lua' | tar -cf - -T - | tar -xof - -C "$$ROCK_LUADIR"
	mkdir -p "$$ROCK_PREFIX/docs" && cp -R lua/examples "$$ROCK_PREFIX/docs"

peas-flow-install:
	$(install_modules)
