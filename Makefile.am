# One Makefile for the whole tree. Each directory lists its own files in a Makefile.inc.

ACLOCAL_AMFLAGS = -I build-aux/m4

WARNINGS = -Wall -Wextra -Wconversion -Wshadow $(WERROR)
AM_CPPFLAGS = -I$(srcdir)/lib -include config.h
AM_CFLAGS = -std=c11 -fvisibility=hidden $(OPENMP_CFLAGS) $(WARNINGS) $(MMK_CFLAGS)
AM_CXXFLAGS = -std=c++17 -fvisibility=hidden -fno-exceptions $(OPENMP_CFLAGS) $(WARNINGS)
AM_LDFLAGS = $(AS_NEEDED)

EXTRA_DIST = bootstrap
CLEANFILES =

include lib/Makefile.inc
include tools/Makefile.inc
include man/Makefile.inc
include tests/Makefile.inc
include share/Makefile.inc
