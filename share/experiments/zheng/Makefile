# The experiments of Q. Zheng, Y. Xi, Y. Saad and L. Lu, "Schur complement based multicoloring
# low-rank correction preconditioner for sparse matrices" (SMLR). See mmkit-experiments(7).
# The rows of each table, with the paper's figures, are in paper/.

include $(dir $(firstword $(MAKEFILE_LIST)))../common.mk

# The paper gives no restart length, and no limit for the inner solves.
OUTER = --restart 300 --tol 1e-6 --max-iter 300
INNER = inner.tol=1e-2,inner.max-iter=10
# SMLR's blocks in the comparisons.
PARTS = 30
# A filter for the comparisons. The paper has none; mmscale helps with hard matrices.
PREPARE = cat

all: $(patsubst %,tables/5.%.tsv,1 2 3 4 5 6 7 8 10) plots/corrections.png plots/rank.png

# dimensions + side + shift + wind
matrices/poisson+%.mmk:
	@mkdir -p $(@D)
	mmgen poisson -B -d $(call arg,1) -n $(call arg,2) --shift $(call arg,3) \
	    --wind $(call arg,4) -o $@

# b = A e for a random e.
runs/rhs/%.mtx: matrices/%.mmk $(here)rhs.awk
	@mkdir -p $(@D)
	mmget --plain matrix $< | awk -f $(here)rhs.awk $(into_target)

system = matrices/$1.mmk runs/rhs/$1.mtx
outer = -b $(word 2,$^) $(OUTER)
colored = mmorder-metis -q -B --parts $1 | mmcolor -q -B --graph blocks

# side + shift + wind + parts + rank + corrections + inner tolerance + inner steps
cube = poisson+3+$(call arg,1)+$(call arg,2)+$(call arg,3)
tuned = rank=$(call arg,5),corrections=$(call arg,6)
inner = inner.tol=$(call arg,7),inner.max-iter=$(call arg,8)
runs/cube/%.json: $$(call system,$$(cube)) $(call settings,OUTER)
	<$< $(call colored,$(call arg,4)) | \
	$(call solve,$(outer) -p smlr,drop=1e-2,$(tuned),$(inner))

# The comparisons start with method + levels + rank + drop. Each method is the end of a pipeline.
hid = mmorder-hid -q -B --levels $(call arg,2)
low_rank = rank=$(call arg,3),drop=$(call arg,4)
smlr = $(call colored,$(PARTS)) | $(call solve,$(outer) -p smlr,$(low_rank),$(INNER))
gmslr = $(hid) | $(call solve,$(outer) -p gmslr,$(low_rank),$(INNER))
mslr = $(hid) | $(call solve,$(outer) -p mslr,$(low_rank))
ilut = $(call solve,$(outer) -p ilut,drop=$(call arg,4))
ict = $(call solve,$(outer) -p ict,drop=$(call arg,4))
compared := $(call settings,OUTER INNER PARTS PREPARE)

# ... + dimensions + side + shift
grid = poisson+$(call arg,5)+$(call arg,6)+$(call arg,7)+0
runs/grid/%.json: $$(call system,$$(grid)) $(compared)
	<$< $(PREPARE) | $($(call arg,1))

# ... + matrix
runs/collection/%.json: $$(call system,$$(call arg,5)) $(compared)
	<$< $(PREPARE) | $($(call arg,1))

plots/corrections.png: tables/5.3.tsv
plots/rank.png: tables/5.5.tsv tables/5.6.tsv
