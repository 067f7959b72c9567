noinst_LIBRARIES += tools/libcli.a
tools_libcli_a_SOURCES = \
    tools/cli/arguments.c \
    tools/cli/cli.c tools/cli/cli.h \
    tools/cli/complete.c \
    tools/cli/console.c tools/cli/console.h \
    tools/cli/records.c tools/cli/records.h \
    tools/cli/watch.c tools/cli/watch.h

LDADD = tools/libcli.a $(CORE_LIBS)

bin_PROGRAMS = \
    bin/mmcolor bin/mmconvert bin/mmeig bin/mmgen bin/mmget bin/mminfo bin/mmorder-amd \
    bin/mmorder-hid bin/mmorder-metis bin/mmorder-nd bin/mmorder-rcm bin/mmorder-stripes \
    bin/mmorder-upablo bin/mmorder-xpablo bin/mmoverlap-obgp bin/mmprecond bin/mmprobe bin/mmput \
    bin/mmscale bin/mmsolve bin/mmspy
bin_mmcolor_SOURCES = tools/mmcolor.c
bin_mmconvert_SOURCES = tools/mmconvert.c
bin_mmeig_SOURCES = tools/mmeig.c
bin_mmgen_SOURCES = tools/mmgen.c
bin_mmget_SOURCES = tools/mmget.c
bin_mminfo_SOURCES = tools/mminfo.c
bin_mmorder_amd_SOURCES = tools/mmorder-amd.c
bin_mmorder_hid_SOURCES = tools/mmorder-hid.c
bin_mmorder_metis_SOURCES = tools/mmorder-metis.c
bin_mmorder_nd_SOURCES = tools/mmorder-nd.c
bin_mmorder_rcm_SOURCES = tools/mmorder-rcm.c
bin_mmorder_stripes_SOURCES = tools/mmorder-stripes.c
bin_mmorder_upablo_SOURCES = tools/mmorder-upablo.c
bin_mmorder_xpablo_SOURCES = tools/mmorder-xpablo.c
bin_mmoverlap_obgp_SOURCES = tools/mmoverlap-obgp.c
bin_mmprecond_SOURCES = tools/mmprecond.c
bin_mmprobe_SOURCES = tools/mmprobe.c
bin_mmput_SOURCES = tools/mmput.c
bin_mmscale_SOURCES = tools/mmscale.c
bin_mmsolve_SOURCES = tools/mmsolve.c
bin_mmspy_SOURCES = tools/mmspy.c

mpi_sources = \
    tools/mmsolve-mpi.c \
    tools/mpi/candidates.c tools/mpi/candidates.h \
    tools/mpi/escalation.c tools/mpi/escalation.h \
    tools/mpi/input.c tools/mpi/input.h \
    tools/mpi/ksp.c tools/mpi/ksp.h \
    tools/mpi/multilevel.c tools/mpi/multilevel.h \
    tools/mpi/mumps.c tools/mpi/mumps.h \
    tools/mpi/near_null.c tools/mpi/near_null.h \
    tools/mpi/node_order.c \
    tools/mpi/nodes.c tools/mpi/nodes.h \
    tools/mpi/owners.c tools/mpi/owners.h \
    tools/mpi/pc.c tools/mpi/pc.h \
    tools/mpi/ranks.c tools/mpi/ranks.h \
    tools/mpi/star_forest.c tools/mpi/star_forest.h \
    tools/mpi/rows.c tools/mpi/rows.h \
    tools/mpi/share.c tools/mpi/share.h \
    tools/mpi/share_vectors.c \
    tools/mpi/solver.c tools/mpi/solver.h \
    tools/mpi/specs.c tools/mpi/specs.h \
    tools/mpi/subdomains.c tools/mpi/subdomains.h \
    tools/mpi/traits.c tools/mpi/traits.h \
    tools/mpi/petsc_support.c tools/mpi/petsc_support.h
if HAVE_PETSC
bin_PROGRAMS += bin/mmsolve-mpi
endif
bin_mmsolve_mpi_SOURCES = $(mpi_sources)
bin_mmsolve_mpi_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_CFLAGS)
bin_mmsolve_mpi_LDADD = $(LDADD) $(PETSC_LIBS)
bin_mmsolve_mpi_DEPENDENCIES = tools/libcli.a lib/libcore.a
