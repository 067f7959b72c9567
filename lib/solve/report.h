/* The outcome of a solve, for people (report.c) and for programs (record.c). */
#ifndef MMK_SOLVE_REPORT_H
#define MMK_SOLVE_REPORT_H

#include "solve/solve.h"

/* The gravest ending among the columns, and the largest of each figure. */
column_result result_overall(const solve_result *result);
mmk_status result_status(const solve_result *result);
/* The method in use at the end. */
const char *result_krylov(const solve_result *result);
const char *ending_key(solve_ending ending);

/* One line, which for a failure also says why and what to try. */
void result_summarise(text *out, const solve_result *result);
/* The solve's status. A failure leaves that line as the message; a success warns if x may be poor
 * all the same. */
mmk_status result_conclude(mmk_context *ctx, const solve_result *result);
void attempt_describe(text *out, const attempt *a);
void attempts_summarise(text *out, const solve_result *result);
/* The start of a command that repeats the choice with which auto converged. */
void result_choice(text *out, const solve_result *result);

/* `command` may be NULL. */
void result_as_json(text *out, const solve_result *result, mmk_status status, const char *command,
                    int threads);
/* For a solve that failed with no figures to give. The result may be NULL. */
void failure_as_json(text *out, const solve_result *result, mmk_status status, const char *message,
                     int threads);
void result_history(text *out, const solve_result *result);

#endif
