plain_sources += \
    lib/precond/saddle/block_setup.c lib/precond/saddle/block_setup.h \
    lib/precond/saddle/probing.c \
    lib/precond/saddle/probing_options.c lib/precond/saddle/probing_options.h \
    lib/precond/saddle/saddle_estimate.c lib/precond/saddle/saddle_estimate.h
scalar_sources += \
    lib/precond/saddle/commutator.c lib/precond/saddle/commutator.h \
    lib/precond/saddle/lumped.c lib/precond/saddle/lumped.h \
    lib/precond/saddle/operators.c lib/precond/saddle/operators.h \
    lib/precond/saddle/saddle.c
