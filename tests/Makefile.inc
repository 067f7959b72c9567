# Three kinds of test, all speaking TAP: cmocka for the library, bats for the tools' manners, and
# Python for their numbers, which SciPy checks.
unit_tests =
include tests/unit/Makefile.inc

shell_tests =
numeric_tests =

if HAVE_CMOCKA
check_PROGRAMS = $(unit_tests)
endif
TESTS = $(check_PROGRAMS)

AM_TESTS_ENVIRONMENT = \
    export PATH="$(abs_builddir)/bin:$$PATH" CMOCKA_MESSAGE_OUTPUT=TAP PYTHONDONTWRITEBYTECODE=1 \
        OMP_WAIT_POLICY=passive;
tap_driver = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
LOG_DRIVER = $(tap_driver)
