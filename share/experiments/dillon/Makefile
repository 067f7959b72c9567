# The experiments of G. Dillon, V. Kalantzis, Y. Xi and Y. Saad, "A hierarchical low-rank Schur
# complement preconditioner for indefinite linear systems" (GMSLR). See mmkit-experiments(7).
# The rows of each table, with the paper's figures, are in paper/.

include $(dir $(firstword $(MAKEFILE_LIST)))../common.mk

OUTER = --restart 40 --tol 1e-6 --max-iter 500
# The paper gives its inner solves only for Helmholtz's problem, where it also stops sooner.
INNER = inner.tol=1e-2,inner.max-iter=100
WAVE_INNER = inner.tol=1e-2,inner.max-iter=10
WAVE_OUTER = --restart 40 --tol 1e-6 --max-iter 300
WAVE = --wavelength 8
# A filter for collection matrices. The paper has none; mmscale helps with hard ones.
PREPARE = cat

all: $(patsubst %,tables/%.tsv,7.1 7.2 7.3 7.4 7.5 7.6 7.7 7.9) \
    $(patsubst %,plots/figure-%.png,6.1 7.1 7.2)

# side + shift + wind + levels + rank + drop + form
runs/cube/%.json: $(call settings,OUTER INNER)
	mmgen poisson -B -d 3 -n $(call arg,1) --shift $(call arg,2) --wind $(call arg,3) | \
	mmorder-hid -q -B --levels $(call arg,4) | \
	$(call solve,$(OUTER) -p gmslr,rank=$(call arg,5),drop=$(call arg,6),form=$(call arg,7),$(INNER))

# side + levels + rank + drop + complex shift
runs/helmholtz/%.json: $(call settings,WAVE WAVE_OUTER WAVE_INNER)
	mmgen helmholtz -q -B -d 3 -n $(call arg,1) $(WAVE) | \
	mmorder-hid -q -B --levels $(call arg,2) | \
	$(call solve,$(WAVE_OUTER) \
	    -p gmslr,rank=$(call arg,3),drop=$(call arg,4),shift=$(call arg,5),$(WAVE_INNER))

# Convection and diffusion on a cube of this side, for Figure 7.2 where there is no collection.
GENERATED = ^wind_
matrices/wind_%.mmk:
	@mkdir -p $(@D)
	mmgen poisson -B -d 3 -n $* --wind 20 -o $@

# matrix + method + levels + rank + drop. Both methods get the same ordering, and b = A 1.
gmslr = gmslr,rank=$(call arg,4),drop=$(call arg,5),$(INNER)
ilut = ilut,drop=$(call arg,5)
runs/collection/%.json: matrices/$$(call arg,1).mmk $(call settings,OUTER INNER PREPARE)
	mmget -B matrix $< | $(PREPARE) | \
	mmorder-hid -q -B --levels $(call arg,3) | \
	$(call solve,$(OUTER) -p $($(call arg,2)))

# side + shift + rank. With exact factors, the eigenvalues are 1 and those of the preconditioned
# Schur complement, of order side^2. So Arnoldi's method runs out within twice as many steps.
runs/spectrum/%.txt:
	@mkdir -p $(@D)
	mmgen poisson -B -d 3 -n $(call arg,1) --shift $(call arg,2) | \
	mmeig -q --plain --steps $$((2 * $(call arg,1) ** 2)) -o $@ \
	    -p gmslr,levels=2,rank=$(call arg,3),drop=0,form=upper,inner.max-iter=0

SIDE = $(if $(filter tiny,$(SIZE)),8,20)
RANKS = $(if $(filter tiny,$(SIZE)),2 10,5 20 50 100)
plots/figure-6.1.png: $(call settings,SIDE RANKS) \
    $(foreach shift,0 0.5,$(RANKS:%=runs/spectrum/$(SIDE)+$(shift)+%.txt))
plots/figure-7.1.png: tables/figure-7.1.tsv
plots/figure-7.2.png: tables/figure-7.2.tsv
