# The LuaRocks targets of the Makefile: install, rock and rockspecs.

VERSION := $(patsubst rockspec/peas-flow-%-1.rockspec,%,$(wildcard rockspec/peas-flow-*.rockspec))
ROCKS := peas peas-flow
STAGE := $(BUILD)/stage
LUAROCKS ?= luarocks
LUA_MODULES = $(shell find lua/peas -name '*.lua')

# The tree: TREE, else the system's if it can be written, else the user's own.
TREE_FLAG = $(if $(TREE),--tree "$(subst ~/,$(HOME)/,$(TREE))",$(shell test -w /usr/local || echo --local))
# Debian's Lua modules are not registered as rocks. Where they load, no rock server is asked.
DEPENDENCY_FLAG = \
  $(shell $(LUA) -l argparse -l lfs -e '' >/dev/null 2>&1 </dev/null && echo --deps-mode none)
WITH_FLOW = $(SUNDIALS)$(filter SUNDIALS_%,$(ROCK_VARIABLES))
# `luarocks` itself may run on Lua 5.1, and would then build for that.
IN_TREE = $(LUAROCKS) --lua-version 5.4 $(TREE_FLAG)
install_rock = $(IN_TREE) build --force $(DEPENDENCY_FLAG) $(BUILD)/$(1)-$(VERSION)-1.src.rock \
  $(ROCK_VARIABLES)

.PHONY: install install-rocks rock rockspecs always

# A second make, so that it sees the packages that the first line installs.
install: rock
	@$(MAKE) --no-print-directory install-rocks

install-rocks:
	$(call install_rock,peas)
	$(if $(WITH_FLOW),$(call install_rock,peas-flow),@echo "Without SUNDIALS, peas-flow is left out.")
	@echo 'To put this tree on the paths of a shell: eval "$$($(IN_TREE) path)"'

rock:
	@.ci/need $(ROCK_PACKAGES)
	@$(MAKE) -s $(ROCKS:%=$(BUILD)/%-$(VERSION)-1.src.rock)

rockspecs: $(ROCKS:%=$(STAGE)/%-$(VERSION)-1.rockspec)
	cp $^ rockspec

# A rockspec with today's lists of files.
.PRECIOUS: $(STAGE)/%.rockspec
$(STAGE)/%.rockspec: rockspec/%.rockspec always
	@mkdir -p $(@D)
	@$(LUA) rockspec/refresh.lua core="$(sort $(CORE_SOURCES))" cvode="$(sort $(CVODE_SOURCES))" \
	  process="$(sort $(PROCESS_SOURCES))" lua="$(sort $(LUA_MODULES))" <$< >$@

# LuaRocks installs all that it finds under lua/ as modules. So peas-flow's archive has no such
# folder, and the examples travel with the docs.
peas_FILES := c lua docs README.md LICENSE
peas-flow_FILES := c LICENSE

# A source rock is a zip file of the rockspec and the archive that it names.
$(BUILD)/%-$(VERSION)-1.src.rock: FOLDER = $*-$(VERSION)
$(BUILD)/%-$(VERSION)-1.src.rock: $(STAGE)/%-$(VERSION)-1.rockspec
	rm -rf $@ $(STAGE)/$(FOLDER) && mkdir $(STAGE)/$(FOLDER)
	cp -R $($*_FILES) $(STAGE)/$(FOLDER)
	cd $(STAGE)/$(FOLDER) && if test -d lua/examples; then mv lua/examples docs; fi
	tar -czf $(STAGE)/$(FOLDER).tar.gz -C $(STAGE) $(FOLDER)
	zip -qj $@ $< $(STAGE)/$(FOLDER).tar.gz
	@echo Packed $@
