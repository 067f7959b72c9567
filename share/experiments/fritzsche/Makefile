# The experiments of David Fritzsche, "Overlapping and Nonoverlapping Orderings for
# Preconditioning", PhD thesis, 2010. See mmkit-experiments(7).
include $(dir $(lastword $(MAKEFILE_LIST)))../common.mk

SOLVE ?= --restart 50 --max-iter 1000 --stop preconditioned --tol 1.49e-8
# The test above passes some of UPABLO's runs with no digit correct, so its table has another.
TRUE_SOLVE ?= --restart 50 --max-iter 500 --stop true --tol 1e-8
BLOCKS ?= --min-block 200 --max-block 1000
OBGP ?= --max-degree inf
ILUTP ?= pivot-tol=1,shift=0
# These take b = A 1 even if they come with a right-hand side (section 1.1).
ONES ?= cavity16 cavity26 LSQ_% MPS_%
GENERATED = ^(LSQ|MPS)_

all: $(patsubst %,tables/%.tsv,3.6 3.7 4.1 4.2 4.3 upablo) plots/convergence.png
ifeq ($(shell mmgen poisson -n 2 | mmspy --type png -o /dev/null 2>&1),)
all: plots/phases.png plots/phase-5.png
else
$(warning mmspy cannot draw PNG, so there are no pictures of the phases)
endif

# LSQ_2D_1000 and its like: the stencil, the dimension and the number of points.
cloud = $(subst _, --size ,$(subst D_,_,$*))
matrices/LSQ_%.mmk:
	@mkdir -p $(@D)
	mmgen meshfree -B --stencil lsq --dim $(cloud) -o $@
matrices/MPS_%.mmk:
	@mkdir -p $(@D)
	mmgen meshfree -B --stencil mps --dim $(cloud) -o $@

# Every run starts from the matching.
inputs = matrices/$$(call arg,1).mmk $(call settings,ONES $1)
match = $(if $(filter $(ONES),$(call arg,1)),mmget -B matrix $< | mmscale -q,mmscale -q $<)
order = $(if $(filter upablo,$1),mmorder-upablo,mmorder-xpablo --criterion $1) -q $(BLOCKS)
grow = mmoverlap-obgp -q $(OBGP)

# matrix+ordering+rounds. With no rounds, multiplicative Schwarz is block Gauss-Seidel.
runs/blocks/%.json: $(call inputs,BLOCKS OBGP SOLVE)
	$(match) | $(call order,$(call arg,2)) | $(grow) --rounds $(call arg,3) | \
	    $(call solve,-p schwarz $(SOLVE) --history $(@:.json=.tsv))
runs/true/%.json: $(call inputs,BLOCKS OBGP TRUE_SOLVE)
	$(match) | $(call order,$(call arg,2)) | $(grow) --rounds $(call arg,3) | \
	    $(call solve,-p schwarz $(TRUE_SOLVE))
# matrix+rounds
runs/levels/%.json: $(call inputs,BLOCKS OBGP SOLVE)
	$(match) | $(call order,xpablo) | $(grow) --alpha inf --rounds $(call arg,2) | \
	    $(call solve,-p schwarz $(SOLVE))
# matrix+min_block+max_block+rounds
runs/sized/%.json: $(call inputs,OBGP SOLVE)
	$(match) | mmorder-xpablo -q --min-block $(call arg,2) --max-block $(call arg,3) | \
	    $(grow) --rounds $(call arg,4) | $(call solve,-p schwarz $(SOLVE))
# matrix+method+drop
runs/ilutp/%.json: $(call inputs,ILUTP SOLVE)
	$(match) | mmorder-rcm -q | $(call solve,-p ilutp,drop=$(call arg,3),$(ILUTP) $(SOLVE))

# The figures show the first at hand of NAMES, the thesis's matrix and a generated one.
choose = $(firstword $(filter $(present) LSQ_% MPS_%,$(NAMES) $1))
SPY ?= $(call choose,garon1 LSQ_2D_2000)
CURVES ?= $(call choose,$(if $(filter tiny,$(SIZE)),LSQ_2D_2000,MPS_2D_50000))

# Figure 3.4, and one phase more. The second is scaled as by the matching, but not yet permuted.
plots/phases.png: $(patsubst %,plots/phase-%.png,1 2 3 4)
plots/phase-%.png: matrices/$(SPY).mmk $(call settings,SPY BLOCKS OBGP)
	@mkdir -p $(@D)
	$(phase$*) -o $@
spy = mmspy --size 250
scaled_spy = $(spy) --min 1e-4 --title
phase1 = $(spy) $< --title '$(SPY)'
phase2 = mmput -q row-scale <(mmscale -q $< | mmget row-scale) $< | \
    mmput -q col-scale <(mmscale -q $< | mmget col-scale) | $(scaled_spy) scaled
phase3 = mmscale -q $< | $(scaled_spy) 'scaled and matched'
phase4 = mmscale -q $< | $(call order,xpablo) | $(scaled_spy) XPABLO
phase5 = mmscale -q $< | $(call order,xpablo) | $(grow) --rounds 10 | $(scaled_spy) 'OBGP(10)'

# Figure 4.6.
plots/convergence.png: $(patsubst %,runs/blocks/$(CURVES)+xpablo+%.json,0 5 10 20) \
    $(call settings,CURVES)
