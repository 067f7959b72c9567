# "make bench" alone needs PETSc and ColPack, so their flags are looked up only then.
EXTRA_DIST += \
    share/bench/automatic.py share/bench/bench.py share/bench/incomplete.py \
    share/bench/low_rank.py share/bench/measure.py share/bench/peers.py share/bench/probing.py \
    share/bench/schwarz.py share/bench/scipy_spilu.py share/bench/spilu_solve.py \
    share/bench/system.py share/bench/coloring.py
EXTRA_PROGRAMS = \
    share/bench/cholmod_read share/bench/kernels share/bench/petsc_solve \
    share/bench/petsc_solve_complex share/bench/colpack_color
CLEANFILES += $(EXTRA_PROGRAMS)

share_bench_cholmod_read_LDADD = $(CORE_LIBS)
share_bench_colpack_color_SOURCES = share/bench/colpack_color.cc
share_bench_colpack_color_LDADD = -lColPack
share_bench_kernels_LDADD = $(CORE_LIBS)
share_bench_petsc_solve_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_CFLAGS)
share_bench_petsc_solve_LDADD = $(CORE_LIBS) $(PETSC_LIBS)
share_bench_petsc_solve_DEPENDENCIES = lib/libcore.la
share_bench_petsc_solve_complex_SOURCES = share/bench/petsc_solve.c
share_bench_petsc_solve_complex_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_CFLAGS)
share_bench_petsc_solve_complex_LDADD = $(CORE_LIBS) $(PETSC_LIBS)
share_bench_petsc_solve_complex_DEPENDENCIES = lib/libcore.la

# PETSc is built for one field. These are the pkg-config files of Debian's two builds.
PETSC_REAL = petsc
PETSC_COMPLEX = /usr/lib/petscdir/petsc-complex/lib/pkgconfig/petsc.pc
MAKE_WITH_PETSC = $(MAKE) $(AM_MAKEFLAGS) PETSC_LIBS="$$(pkg-config --libs $$petsc mpi)" \
    PETSC_CFLAGS="$$(pkg-config --cflags $$petsc mpi | sed 's/-I/-isystem /g')"

bench: all share/bench/cholmod_read$(EXEEXT) share/bench/kernels$(EXEEXT)
	@pkg-config --exists $(PETSC_REAL) $(PETSC_COMPLEX) mpi || \
	    { echo "make bench needs PETSc: install libpetsc-real-dev, libpetsc-complex-dev and" \
	        "pkg-config, or set PETSC_REAL and PETSC_COMPLEX to their .pc files" >&2; exit 1; }
	@echo '#include <ColPack/Definitions.h>' | $(CXX) $(CPPFLAGS) -E -x c++ - >/dev/null 2>&1 || \
	    { echo "make bench needs ColPack: install libcolpack-dev" >&2; exit 1; }
	@$(MAKE) $(AM_MAKEFLAGS) share/bench/colpack_color$(EXEEXT)
	@test "$(PYTHON)" != none || \
	    { echo "make bench needs SciPy: install python3-scipy and configure again" >&2; exit 1; }
	@petsc=$(PETSC_REAL); $(MAKE_WITH_PETSC) share/bench/petsc_solve$(EXEEXT)
	@petsc=$(PETSC_COMPLEX); $(MAKE_WITH_PETSC) share/bench/petsc_solve_complex$(EXEEXT)
	PATH="$(abs_builddir)/bin:$(abs_builddir)/share/bench:$$PATH" \
	    $(PYTHON) -B $(srcdir)/share/bench/bench.py $(BENCH)
.PHONY: bench
