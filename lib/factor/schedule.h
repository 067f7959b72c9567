/* Triangular solves on several threads.
 *
 * The unknowns are cut into strands wherever no short entry crosses. That finds the subtrees of a
 * dissection, and the lines or planes of a grid in its natural order. A strand has a few stages,
 * each of which waits only for the stages that it reads, so dependent strands still overlap like a
 * pipeline. Threads take whole strands, those with the shortest chain before them first. */
#ifndef MMK_FACTOR_SCHEDULE_H
#define MMK_FACTOR_SCHEDULE_H

#include "factor/triangle.h"

#define schedule_make TYPED(schedule_make)
#define schedule_team TYPED(schedule_team)
#define schedule_run TYPED(schedule_run)

typedef struct schedule schedule;

/* For the solve that gathers: with T held by rows, or with the transpose of T held by columns. The
 * schedule is NULL where threads would not pay. */
mmk_status schedule_make(mmk_context *ctx, arena *memory, const triangle *t, schedule **s);
/* How many threads to use just now; 1 for NULL. */
int schedule_team(const mmk_context *ctx, const schedule *s);

/* Call `solve` for every stage, which is a part of T and the unknowns from `first` to `end`. */
typedef void stage_solver(const void *data, const triangle *part, mmk_index first, mmk_index end,
                          scalar *x);
void schedule_run(schedule *s, int team, stage_solver *solve, const void *data, scalar *x);

#endif
