# C. Siefert and E. de Sturler, "Probing methods for generalized saddle-point problems": Figures 5
# to 10, on the lid-driven cavity. See mmkit-experiments(7).

include $(dir $(lastword $(MAKEFILE_LIST)))../common.mk

CAVITY = --viscosity 0.1 --beta 0.25
SPLITTING = amg,smoother=jacobi,sweeps=3,omega=0.25
GMRES = --krylov gmres --restart 1000 --max-iter 1000 --stop preconditioned --tol 1e-10

figures = $(foreach number,5 6 7 8 9 10,plots/figure$(number).png)
all: tables/iterations.tsv $(figures)
$(figures): tables/iterations.tsv $(here)style.gp

matrices/cavity_%.mmk: $(call settings,CAVITY)
	@mkdir -p $(@D)
	mmgen oseen -n $* $(CAVITY) -B -o $@

# The ways to probe. Three take a stencil on the grid of pressures as their pattern.
stencil = --pattern <(mmgen oseen -n $(call arg,1) --pattern $1-point)
classic = --band 6
five = $(call stencil,five) --method prime
nine = $(call stencil,nine) --method prime
greedy = $(call stencil,nine) --method greedy
exact = --exact

# n+probing: the system with its approximate Schur complement. The log has the number of vectors.
runs/probe/%.mmk: matrices/cavity_$$(call arg,1).mmk $(call settings,SPLITTING)
	@mkdir -p $(@D)
	mmprobe $< --splitting $(SPLITTING) $($(call arg,2)) -o $@ 2>$(@:.mmk=.log) || \
	    { cat $(@:.mmk=.log) >&2; false; }

# n+probing+schur+form, from here on.
probed = runs/probe/$(call arg,1)+$(call arg,2)
saddle = saddle,schur=$(call arg,3),form=$(call arg,4)

runs/gmres/%.json: $$(probed).mmk $(call settings,GMRES)
	$(call solve,$< -p $(saddle) $(GMRES) --history $(@:.json=.tsv))

# After a breakdown, which is status 4, there are no eigenvalues.
runs/eigenvalues/%.tsv: $$(probed).mmk
	@mkdir -p $(@D)
	{ mmeig -q $< -p $(saddle) --plain || [[ $$? == 4 ]]; } | tr ' ' '\t' $(into_target)

# The solve's report, with the number of vectors and the ends of the spectrum, for the table.
runs/case/%.json: runs/eigenvalues/%.tsv runs/gmres/%.json $(here)case.awk
	@mkdir -p $(@D)
	@awk -f $(here)case.awk $(probed).log $(filter runs/%,$^) $(into_target)
