# What the papers' Makefiles share; mmkit-experiments(7) explains it. Needs GNU make and bash.
# Everything is made in the current folder.

# tiny, quick or full
SIZE ?= quick
# The folder of collection matrices, and those to use in place of the paper's.
MATRICES ?= collection
NAMES ?=
COLLECTION_URL ?= https://sparse.tamu.edu/MM
# A regular expression for the matrices that a Makefile generates, which are never missing.
GENERATED ?= ^$$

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
comma := ,
$(if $(filter tiny quick full,$(SIZE)),,$(error SIZE is tiny, quick or full))
$(if $(word 2,$(MATRICES)),$(error make cannot use a folder with a space in its name; link to it))

# A run is named by its parameters, joined by "+". In its rule, $(call arg,2) is the second.
arg = $(word $1,$(subst +, ,$*))

# The end of a run's pipeline: $(call solve,OPTIONS). Failing to converge, a breakdown and running
# out of memory are results; any other failure is shown and stops make. Make splits OPTIONS at the
# commas of a spec, so they are put back.
solve = bash -c "$$record" $@ mmsolve $1$(call rejoin,$2,$3,$4,$5,$6,$7,$8,$9,$(10),$(11),$(12))\
    $(if $(13),$(error $@: too many commas for solve; put the spec in a variable))
rejoin = $(if $1,$(comma)$1$(call rejoin,$2,$3,$4,$5,$6,$7,$8,$9,$(10),$(11),))
export record := mkdir -p "$${0%/*}"; rm -f "$$0"; \
    log=$$("$$@" -q -B -o /dev/null --report "$$0" 2>&1) || \
    { [[ $$? == [345] && -s $$0 ]] && ! grep -q '"interrupted"' "$$0"; } || \
    { echo "$$log" >&2; false; }

# As a prerequisite: a file that changes when the text does. $(call stamp,NAME,TEXT)
stamp = $(shell mkdir -p stamps; text='$(subst ','\'',$2)'; \
    cmp -s stamps/$1 <<<"$$text" || cat >stamps/$1 <<<"$$text")stamps/$1
# Make caches folders, and without a rule would overlook a new stamp.
stamps/%: ;
# The same for variables: $(call settings,NAME...)
settings = $(foreach name,$1,$(call stamp,$(name),$($(name))))

# The file of matrix $1, which may lie in the unpacked folder $2.
file_of = $(firstword $(wildcard $(addprefix $(MATRICES)/,$1.mtx $1.mtx.gz $1.tar.gz $2/$1.mtx)))
candidates := $(sort $(notdir $(basename $(patsubst %.gz,%,$(wildcard \
    $(addprefix $(MATRICES)/,*.mtx *.mtx.gz *.tar.gz */*.mtx))))))
present := $(strip $(foreach name,$(candidates),$(if $(call file_of,$(name),$(name)),$(name))))

# Deferred, since a Makefile sets GENERATED after this.
absent = $(shell printf '%s\n' $(filter-out $(present),$(NAMES)) | grep -v -E '$(GENERATED)')

# A collection matrix in binary, with any right-hand side that lies beside it.
source = $(call file_of,$*,$*)
source_rhs = $(call file_of,$*_b,$*)
matrices/%.mmk: $$(source) $$(source_rhs) $$(call stamp,source-$$*,$$(source) $$(source_rhs))
	@mkdir -p $(@D); test -n "$(source)" || { echo "$*: not in $(MATRICES)" >&2; false; }
	mmconvert -q -B $(source) $(if $(source_rhs),| mmput -q rhs $(source_rhs)) -o $@

# After a command: its output becomes the target, whole or not at all.
into_target = >$@.part && mv $@.part $@ || { rm -f $@.part; false; }

# tables/T.tsv is paper/T.tsv with our figures beside the paper's, from runs/RULE/*.json.
rows = awk -f $(top)table.awk -v size=$(SIZE) -v names='$(NAMES)' -v present='$(present)' \
    -v generated='$(GENERATED)'
runs_of = $(shell $(rows) -v list=runs $(here)paper/$1.tsv)
tables/%.tsv: $(here)paper/%.tsv $(top)table.awk $$(call runs_of,$$*) \
        $$(call stamp,rows-$$*,$$(NAMES) $$(SIZE) $$(call runs_of,$$*))
	@mkdir -p $(@D)
	@$(foreach name,$(absent),echo "$(name): not in $(MATRICES), so it is listed as missing" >&2;)
	@$(rows) $< $(into_target)

# plots/P.png is drawn by P.gp. Of the prerequisites that the Makefile adds, scripts are read first
# and the rest are listed in the variable `inputs`.
plots/%.png: $(here)%.gp $(top)style.gp
	@mkdir -p $(@D)
	gnuplot -e 'inputs = "$(filter-out %.gp stamps/%,$^)"' \
	    $(filter-out $<,$(filter %.gp,$^)) $< $(into_target)

# Fetch those of the paper's matrices that this SIZE uses and MATRICES lacks.
wanted = $(foreach table,$(wildcard $(here)paper/*.tsv),$(shell $(rows) -v list=missing $(table)))
download: $(if $(filter download,$(MAKECMDGOALS)),$(patsubst %,download-%,$(sort $(wanted))))
download-%:
	@group=$$(awk '$$1 == "$*" { print $$2 }' $(top)collection.tsv); file="$(MATRICES)/$*.tar.gz"; \
	test -n "$$group" || { echo "$*: not in collection.tsv, so it stays missing" >&2; exit 0; }; \
	url="$(COLLECTION_URL)/$$group/$*.tar.gz"; echo "$$url"; mkdir -p "$(MATRICES)" && \
	curl -fsSL -o "$$file.part" "$$url" && gzip -t "$$file.part" && mv "$$file.part" "$$file" || \
	    { rm -f "$$file.part"; false; }

# A folder called matrices may also hold the user's own.
clean:
	rm -rf matrices/*.mmk runs stamps tables plots
	@rmdir matrices 2>/dev/null || true
