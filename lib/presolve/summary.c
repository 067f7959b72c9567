#include "presolve/summary.h"

typedef struct {
    const char *word;
    mmk_index count;  /* it has been found if this is positive */
    const char *noun; /* what is counted, or NULL if the count is not given */
    const char *phrase;
} finding;

enum { FINDINGS = 13 };

/* As for the fields of a saddle point, constraints are at most half of the unknowns. */
static void list_findings(const presolve_summary *s, finding list[FINDINGS])
{
    const presolve_findings *f = &s->findings;
    const mmk_index *count = f->count;
    mmk_index kept = s->rows;
    for (int role = 0; role < ROLES; role++)
        kept -= is_eliminated((unsigned char)role) ? count[role] : 0;
    bool symmetric = f->symmetry == SYMMETRY_SYMMETRIC, all = f->negated_rows == kept;
    const finding found[FINDINGS] = {
        {"fixed", count[ROLE_FIXED], "row", " with nothing but a diagonal entry"},
        {"penalty", count[ROLE_PENALTY], "unknown", " fixed by a penalty"},
        {"multiplier", count[ROLE_MULTIPLIER], "unknown", " fixed by a multiplier"},
        {"empty", count[ROLE_EMPTY], "unknown", " with an empty row and column"},
        {"negative", all && kept > 0, NULL, "a negative diagonal"},
        {"negated-rows", all ? 0 : f->negated_rows, "negated row", ""},
        {"border", count[ROLE_BORDER], "unknown", " in a border of dense rows or constraints"},
        {"symmetric", symmetric && s->field == MMK_REAL, NULL,
         f->eliminates ? "symmetry, once that is undone" : "symmetry"},
        {"complex-symmetric", symmetric && s->field == MMK_COMPLEX, NULL, "complex symmetry"},
        {"hermitian", f->symmetry == SYMMETRY_HERMITIAN, NULL, "Hermitian symmetry"},
        {"saddle", f->zero_diagonals <= kept / 2 ? f->zero_diagonals : 0, "constraint",
         " with a zero or tiny diagonal entry"},
        {"nodes", s->node_size, "unknown", " to a node"},
        {"floating", s->floating, "floating component", ""}};
    for (int k = 0; k < FINDINGS; k++)
        list[k] = found[k];
}

void presolve_as_json(json *j, const presolve_summary *s)
{
    finding list[FINDINGS];
    list_findings(s, list);
    json_open(j, "presolve", '[');
    for (const finding *f = list; f < list + FINDINGS; f++)
        if (f->count > 0)
            json_string(j, NULL, f->word);
    json_close(j, ']');
}

void presolve_describe(text *out, const presolve_summary *s, const char *separator)
{
    finding list[FINDINGS];
    list_findings(s, list);
    const char *before = "";
    for (const finding *f = list; f < list + FINDINGS; f++) {
        if (f->count <= 0)
            continue;
        if (f->noun)
            text_printf(out, "%s%d %s%s%s", before, f->count, f->noun, f->count > 1 ? "s" : "",
                        f->phrase);
        else
            text_printf(out, "%s%s", before, f->phrase);
        before = separator;
    }
    text_add(out, before == separator ? "" : "nothing");
}
