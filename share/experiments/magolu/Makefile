# M. Magolu monga Made, "Pseudo-overlap and implicit fill-in for improving parallel block
# preconditionings": Tables I to III. See mmkit-experiments(7).

include $(dir $(lastword $(MAKEFILE_LIST)))../common.mk

CG = --krylov cg --tol 1e-6 --max-iter 2000
GENERATED = ^parbilu[12]_

tables = tables/1.tsv tables/2.tsv tables/3.tsv
all: $(tables) plots/iterations.png
plots/iterations.png: $(tables)

# The paper's two problems, on a grid of the side that ends the name.
matrices/parbilu1_%.mmk:
	@mkdir -p $(@D)
	mmgen parbilu1 -n $* -B -o $@

matrices/parbilu2_%.mmk:
	@mkdir -p $(@D)
	mmgen parbilu2 -n $* -B -o $@

# ParBILU(0; overlap, overlap - 1), ParIC(level; overlap, overlap - 1) and INVpP.
parbilu = parbilu,overlap=$(call arg,4)
paric = paric,level=$(call arg,3),overlap=$(call arg,4)
invp = invp

# matrix+method+level+overlap+parts
runs/cg/%.json: matrices/$$(call arg,1).mmk $(call settings,CG)
	$(call solve,$< -p $($(call arg,2)),parts=$(call arg,5) $(CG))
