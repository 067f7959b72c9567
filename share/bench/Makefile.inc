# "make bench" alone needs PETSc and ColPack, so their flags are looked up only then.
EXTRA_DIST += \
    share/bench/bench.py share/bench/incomplete.py share/bench/low_rank.py share/bench/measure.py \
    share/bench/coloring.py share/bench/probing.py \
    share/bench/schwarz.py share/bench/scipy_spilu.py
EXTRA_PROGRAMS = share/bench/cholmod_read share/bench/colpack_color share/bench/petsc_solve
CLEANFILES += $(EXTRA_PROGRAMS)

share_bench_cholmod_read_LDADD = $(CORE_LIBS)
share_bench_colpack_color_SOURCES = share/bench/colpack_color.cc
share_bench_colpack_color_LDADD = -lColPack
share_bench_petsc_solve_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_CFLAGS)
share_bench_petsc_solve_LDADD = $(CORE_LIBS) $(PETSC_LIBS)
share_bench_petsc_solve_DEPENDENCIES = lib/libcore.la

bench: all
	@pkg-config --exists petsc mpi || \
	    { echo "make bench needs PETSc: install libpetsc-real-dev and pkg-config" >&2; exit 1; }
	@echo '#include <ColPack/Definitions.h>' | $(CXX) $(CPPFLAGS) -E -x c++ - >/dev/null 2>&1 || \
	    { echo "make bench needs ColPack: install libcolpack-dev" >&2; exit 1; }
	@test "$(PYTHON)" != none || \
	    { echo "make bench needs SciPy: install python3-scipy and configure again" >&2; exit 1; }
	@$(MAKE) $(AM_MAKEFLAGS) PETSC_LIBS="$$(pkg-config --libs petsc mpi)" \
	    PETSC_CFLAGS="$$(pkg-config --cflags petsc mpi | sed 's/-I/-isystem /g')" $(EXTRA_PROGRAMS)
	PATH="$(abs_builddir)/bin:$(abs_builddir)/share/bench:$$PATH" \
	    $(PYTHON) -B $(srcdir)/share/bench/bench.py $(BENCH)
.PHONY: bench
