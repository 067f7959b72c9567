EXTRA_DIST += \
    share/bench/automatic.py share/bench/bench.py share/bench/incomplete.py \
    share/bench/low_rank.py share/bench/measure.py share/bench/peers.py share/bench/probing.py \
    share/bench/schwarz.py share/bench/scipy_spilu.py share/bench/spilu_solve.py \
    share/bench/system.py share/bench/coloring.py share/bench/distributed.py \
    share/bench/exported.py share/bench/regret.py \
    share/bench/direct.py share/bench/direct_peers.py share/bench/sets.py share/bench/turns.py
bench_programs = \
    share/bench/cholmod_read share/bench/kernels share/bench/petsc_solve \
    share/bench/petsc_solve_complex share/bench/colpack_color share/bench/gemm_rate
EXTRA_PROGRAMS = $(bench_programs)
CLEANFILES += $(EXTRA_PROGRAMS)

share_bench_cholmod_read_LDADD = $(CORE_LIBS)
share_bench_colpack_color_SOURCES = share/bench/colpack_color.cc
share_bench_colpack_color_LDADD = -lColPack
share_bench_gemm_rate_LDADD = $(CORE_LIBS)
share_bench_kernels_LDADD = $(CORE_LIBS)

petsc_solve_sources = \
    share/bench/petsc_solve.c share/bench/petsc_refine.c share/bench/petsc_refine.h \
    share/bench/native.c share/bench/native.h share/bench/native_cholmod.c \
    share/bench/native_mumps.c share/bench/native_ordering.c
scotch_libs = -lscotch -lscotcherr
share_bench_petsc_solve_SOURCES = $(petsc_solve_sources)
share_bench_petsc_solve_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_CFLAGS)
share_bench_petsc_solve_LDADD = $(CORE_LIBS) $(PETSC_LIBS) -ldmumps $(scotch_libs)
share_bench_petsc_solve_DEPENDENCIES = lib/libcore.a
share_bench_petsc_solve_complex_SOURCES = $(petsc_solve_sources)
share_bench_petsc_solve_complex_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_COMPLEX_CFLAGS)
share_bench_petsc_solve_complex_LDADD = $(CORE_LIBS) $(PETSC_COMPLEX_LIBS) -lzmumps $(scotch_libs)
share_bench_petsc_solve_complex_DEPENDENCIES = lib/libcore.a

bench: all
	@test -n "$(PETSC_COMPLEX_LIBS)" || \
	    { echo "make bench needs a real and a complex PETSc: install libpetsc-real-dev," \
	        "libpetsc-complex-dev and pkg-config, and configure again" >&2; exit 1; }
	@echo '#include <ColPack/Definitions.h>' | $(CXX) $(CPPFLAGS) -E -x c++ - >/dev/null 2>&1 || \
	    { echo "make bench needs ColPack: install libcolpack-dev" >&2; exit 1; }
	@printf '#include <%s>\n' dmumps_c.h scotch/scotch.h | $(CC) $(CPPFLAGS) -E - >/dev/null 2>&1 || \
	    { echo "make bench needs MUMPS and SCOTCH: install libmumps-dev and libscotch-dev" >&2; exit 1; }
	@test "$(PYTHON)" != none || \
	    { echo "make bench needs SciPy: install python3-scipy and configure again" >&2; exit 1; }
	@$(MAKE) $(AM_MAKEFLAGS) $(EXTRA_PROGRAMS)
	PATH="$(abs_builddir)/bin:$(abs_builddir)/share/bench:$$PATH" \
	    $(PYTHON) -B $(srcdir)/share/bench/bench.py $(BENCH)
.PHONY: bench
