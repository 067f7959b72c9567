# What the papers' Makefiles share; mmkit-experiments(7) explains it. Needs GNU make and bash.
# Everything is made in the current folder.

# tiny, quick or full
SIZE ?= quick
# The folder of collection matrices, and those to use in place of the paper's.
MATRICES ?= collection
NAMES ?=
COLLECTION_URL ?= https://sparse.tamu.edu/MM

SHELL := bash
.SHELLFLAGS := -o pipefail -c
MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:
.DEFAULT_GOAL := all
.PHONY: all clean download

here := $(dir $(firstword $(MAKEFILE_LIST)))
top := $(dir $(lastword $(MAKEFILE_LIST)))
$(if $(filter tiny quick full,$(SIZE)),,$(error SIZE is tiny, quick or full))

# A run is named by its parameters, joined by "+". In its rule, $(call arg,2) is the second.
arg = $(word $1,$(subst +, ,$*))

# The end of a run's pipeline: $(call solve,OPTIONS). Failing to converge is a result.
solve = mmsolve -q $1 -o /dev/null --report $@ 2>/dev/null || [[ $$? == [345] ]] || \
    { grep -s '"message"' $@ >&2; false; }

# As a prerequisite: a file that changes when the text does. $(call stamp,NAME,TEXT)
stamp = $(shell mkdir -p stamps; cmp -s stamps/$1 <<<'$2' || cat >stamps/$1 <<<'$2')stamps/$1
# The same for variables: $(call settings,NAME...)
settings = $(foreach name,$1,$(call stamp,$(name),$($(name))))

file_of = $(firstword $(wildcard $(foreach form,$1.mtx $1.mtx.gz $1.tar.gz $(2:%=%/$1.mtx),\
    $(MATRICES)/$(form))))
present := $(sort $(notdir $(basename $(patsubst %.gz,%,$(wildcard \
    $(foreach form,*.mtx *.mtx.gz *.tar.gz */*.mtx,$(MATRICES)/$(form)))))))

# A collection matrix in binary, with any right-hand side that lies beside it.
matrices/%.mmk: $$(call file_of,$$*,$$*) $$(call file_of,$$*_b,$$*)
	@mkdir -p $(@D)
	mmconvert -q -B $< $(if $(word 2,$^),| mmput -q rhs $(word 2,$^)) -o $@

# tables/T.tsv is paper/T.tsv with our figures beside the paper's, from runs/RULE/*.json.
rows = awk -f $(top)table.awk -v size=$(SIZE) -v names='$(NAMES)' -v present='$(present)'
runs_of = $(shell $(rows) -v list=runs $(here)paper/$1.tsv)
tables/%.tsv: $(here)paper/%.tsv $$(call runs_of,$$*) \
        $$(call stamp,rows-$$*,$$(NAMES) $(SIZE) $$(call runs_of,$$*))
	@mkdir -p $(@D)
	@$(rows) $< >$@.part && mv $@.part $@

# plots/P.png is drawn by P.gp, from the prerequisites that the Makefile adds.
plots/%.png: $(here)%.gp $(top)style.gp
	@mkdir -p $(@D)
	gnuplot $(top)style.gp $< >$@.part && mv $@.part $@ || { rm -f $@.part; false; }

# Fetch those of the paper's matrices that this SIZE uses and MATRICES lacks.
download: $$(patsubst %,$(MATRICES)/%.tar.gz,\
    $$(sort $$(shell $(rows) -v list=missing $(here)paper/*.tsv)))
$(MATRICES)/%.tar.gz:
	@mkdir -p $(@D)
	group=$$(awk '$$1 == "$*" { print $$2 }' $(top)collection.tsv); \
	test -n "$$group" || { echo "$*: not in collection.tsv" >&2; exit 0; }; \
	curl -fsSL -o $@.part $(COLLECTION_URL)/$$group/$*.tar.gz && mv $@.part $@ || \
	    { rm -f $@.part; false; }

clean:
	rm -rf matrices runs stamps tables plots
