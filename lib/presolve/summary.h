/* What presolve has found, as the report and mminfo give it. */
#ifndef MMK_PRESOLVE_SUMMARY_H
#define MMK_PRESOLVE_SUMMARY_H

#include "base/json.h"
#include "presolve/findings.h"

typedef struct {
    presolve_findings findings; /* its arrays are not read */
    mmk_index rows;
    mmk_field field;
    int node_size;      /* or 0 */
    mmk_index floating; /* connected components on which the constants are null vectors */
} presolve_summary;

/* Write the array of words under the key "presolve". */
void presolve_as_json(json *j, const presolve_summary *s);

/* Append a phrase for each word, with `separator` between them; or "nothing". */
void presolve_describe(text *out, const presolve_summary *s, const char *separator);

#endif
