plain_sources += \
    lib/solve/attempts.c lib/solve/attempts.h \
    lib/solve/iteration_limits.h \
    lib/solve/job.h \
    lib/solve/rank_attempts.c lib/solve/rank_attempts.h \
    lib/solve/precondition_step.c \
    lib/solve/report.c lib/solve/report.h \
    lib/solve/report_json.c \
    lib/solve/singular.c lib/solve/singular.h \
    lib/solve/solution.c lib/solve/solution.h \
    lib/solve/solve.c lib/solve/solve.h \
    lib/solve/solver.c \
    lib/solve/trial.c lib/solve/trial.h
scalar_sources += \
    lib/solve/block_steps.c \
    lib/solve/columns.c lib/solve/columns.h \
    lib/solve/driver.h \
    lib/solve/estimate.c \
    lib/solve/iterate.c \
    lib/solve/residual_check.c \
    lib/solve/run.c \
    lib/solve/verify.c \
    lib/solve/weights.c
