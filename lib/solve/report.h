/* A solve's result in words, as JSON and as a table of residuals. Of several right-hand sides,
 * the worst speaks for all. */
#ifndef MMK_SOLVE_REPORT_H
#define MMK_SOLVE_REPORT_H

#include "solve/solve.h"

/* MMK_OK, MMK_NOT_CONVERGED or MMK_BREAKDOWN. */
mmk_status result_status(const solve_result *result);

/* One line with no timings in it: what happened, and after a failure what to try. */
void result_summarise(text *out, const solve_result *result);
void result_as_json(text *out, const solve_result *result, mmk_status status, int threads);
/* For a run that ended before it had a result, so that no old report is mistaken for its own. */
void failure_as_json(text *out, mmk_status status, const char *message, int threads);
void result_history(text *out, const solve_result *result);

#endif
