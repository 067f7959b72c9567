# Three kinds of test, all speaking TAP: cmocka for the library, bats for the tools' manners, and
# Python for their numbers, which SciPy checks. Those on real matrices need MMKIT_DATA.
unit_tests =
check_LTLIBRARIES =
include tests/fuzz/Makefile.inc
include tests/unit/Makefile.inc

script_tests = \
    tests/numeric/automatic.py \
    tests/numeric/collection.py \
    tests/numeric/coloring.py \
    tests/numeric/dissecting.py \
    tests/numeric/edge_cases.py \
    tests/numeric/flow.py \
    tests/numeric/formats.py \
    tests/numeric/generating.py \
    tests/numeric/incomplete.py \
    tests/numeric/inspecting.py \
    tests/numeric/low_rank.py \
    tests/numeric/multigrid.py \
    tests/numeric/ordering.py \
    tests/numeric/pipeline.py \
    tests/numeric/probing.py \
    tests/numeric/putting.py \
    tests/numeric/reading.py \
    tests/numeric/saddle.py \
    tests/numeric/solving.py \
    tests/numeric/spectrum.py \
    tests/numeric/stripes.py \
    tests/cli/failures.bats \
    tests/cli/fuzz.bats \
    tests/cli/limits.bats \
    tests/cli/manual.bats \
    tests/cli/output.bats \
    tests/cli/usage.bats
EXTRA_DIST += $(script_tests) tests/cli/common.bash tests/numeric/harness.py tests/samples

check_PROGRAMS = $(fuzz_targets)
TESTS = $(script_tests)
if HAVE_CMOCKA
check_PROGRAMS += $(unit_tests)
TESTS += $(unit_tests)
endif

# The tests run side by side, so idle threads must not spin.
AM_TESTS_ENVIRONMENT = \
    test -z "$(MISSING_FOR_CHECK)" || \
        { echo "make check needs$(MISSING_FOR_CHECK); install and configure again" >&2; exit 1; }; \
    export PATH="$(abs_builddir)/bin:$(abs_builddir)/tests/fuzz:$$PATH" \
        CMOCKA_MESSAGE_OUTPUT=TAP PYTHONDONTWRITEBYTECODE=1 OMP_WAIT_POLICY=passive;
tap_driver = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
TEST_EXTENSIONS = .bats .py
LOG_DRIVER = $(tap_driver)
BATS_LOG_DRIVER = $(tap_driver)
BATS_LOG_COMPILER = $(BATS) --tap
PY_LOG_DRIVER = $(tap_driver)
PY_LOG_COMPILER = $(PYTHON)
