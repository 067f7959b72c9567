# Three kinds of test, all speaking TAP: cmocka for the library, bats for the tools' manners, and
# Python for their numbers, which SciPy checks. Those on real matrices need MMKIT_DATA.
unit_tests =
check_LIBRARIES =
include tests/fuzz/Makefile.inc
include tests/unit/Makefile.inc

# The slowest come first, so that no processor is idle for long at the end of "make -j check".
script_tests = \
    tests/numeric/collection.py \
    tests/numeric/parallel.py \
    tests/numeric/escalating.py \
    tests/numeric/low_rank.py \
    tests/numeric/combinations.py \
    tests/numeric/saddle.py \
    tests/numeric/stripes.py \
    tests/cli/manual.bats \
    tests/cli/experiments.bats \
    tests/numeric/accuracy.py \
    tests/numeric/automatic.py \
    tests/numeric/coloring.py \
    tests/numeric/direct.py \
    tests/numeric/dissecting.py \
    tests/numeric/edge_cases.py \
    tests/numeric/elasticity.py \
    tests/numeric/flow.py \
    tests/numeric/formats.py \
    tests/numeric/generating.py \
    tests/numeric/incomplete.py \
    tests/numeric/inspecting.py \
    tests/numeric/layout.py \
    tests/numeric/multigrid.py \
    tests/numeric/ordering.py \
    tests/numeric/pipeline.py \
    tests/numeric/presolving.py \
    tests/numeric/probing.py \
    tests/numeric/putting.py \
    tests/numeric/reading.py \
    tests/numeric/solving.py \
    tests/numeric/spectrum.py \
    tests/cli/completion.bats \
    tests/cli/failures.bats \
    tests/cli/fuzz.bats \
    tests/cli/limits.bats \
    tests/cli/output.bats \
    tests/cli/usage.bats
EXTRA_DIST += $(script_tests) tests/cli/common.bash tests/coverage tests/numeric/harness.py \
    tests/record.py tests/samples

check_PROGRAMS = $(fuzz_targets)
TESTS = $(script_tests)
if HAVE_PETSC_COMPLEX
check_PROGRAMS += bin/mmsolve-mpi-complex
endif
bin_mmsolve_mpi_complex_SOURCES = $(mpi_sources)
bin_mmsolve_mpi_complex_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_COMPLEX_CFLAGS)
bin_mmsolve_mpi_complex_LDADD = $(LDADD) $(PETSC_COMPLEX_LIBS)
bin_mmsolve_mpi_complex_DEPENDENCIES = $(bin_mmsolve_mpi_DEPENDENCIES)
if HAVE_CMOCKA
check_PROGRAMS += $(unit_tests)
TESTS += $(unit_tests)
endif

# Open MPI: as any user, on however few cores, on this machine alone, and with no words of its own.
open_mpi = \
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 \
    OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_orte_execute_quiet=1 \
    OMPI_MCA_odls_base_sigkill_timeout=0

# The tests run side by side, so idle threads must not spin.
AM_TESTS_ENVIRONMENT = \
    test -z "$(MISSING_FOR_CHECK)" || \
        { echo "make check needs$(MISSING_FOR_CHECK); install and configure again" >&2; exit 1; }; \
    export PATH="$(abs_builddir)/bin:$(abs_builddir)/tests/fuzz:$$PATH" \
        CMOCKA_MESSAGE_OUTPUT=TAP PYTHONDONTWRITEBYTECODE=1 OMP_WAIT_POLICY=passive $(open_mpi) \
        MMKIT_COMPILE='cd "$(abs_builddir)" && $(COMPILE)';
tap_driver = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
TEST_EXTENSIONS = .bats .py
LOG_DRIVER = $(tap_driver)
BATS_LOG_DRIVER = $(tap_driver)
BATS_LOG_COMPILER = $(BATS) --tap
PY_LOG_DRIVER = $(tap_driver)
PY_LOG_COMPILER = $(PYTHON)

EXTRA_DIST += tests/installed
installcheck-local:
	CC='$(CC)' $(srcdir)/tests/installed '$(DESTDIR)$(bindir)' '$(DESTDIR)$(libdir)' \
	    '$(DESTDIR)$(includedir)' '$(DESTDIR)$(datadir)' '$(DESTDIR)$(mandir)'
