/* The choice of method where the user makes none: matching, XPABLO, OBGP and multiplicative
 * Schwarz, or the nearest thing to it that CG or MINRES can use. */
#include "base/scalar.h"
#include "precond/precond.h"

/* Whether matching has been done already. */
static bool has_unit_diagonal_on_top(const matrix *a)
{
    const double slack = 1e-8;
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_offset p = matrix_find(a, i, i);
        if (p < 0 || matrix_magnitude(a, p) < 1 - slack)
            return false;
        for (p = a->start[i]; p < a->start[i + 1]; p++)
            if (matrix_magnitude(a, p) > 1 + slack)
                return false;
    }
    return true;
}

static const char *choose(mmk_context *ctx, const precond_setup *setup)
{
    (void)ctx;
    static const char *const specs[][2] = {
        [WANT_ANY] = {"schwarz,scale=product", "schwarz"},
        [WANT_SYMMETRIC] = {"schwarz,variant=symmetric,scale=symmetric",
                            "schwarz,variant=symmetric"},
        [WANT_DEFINITE] = {"none,scale=symmetric", "none"},
    };
    return specs[setup->want][has_unit_diagonal_on_top(setup->a)];
}

const precond_method TYPED(auto_method) = {
    .name = "auto",
    .summary = "matching, XPABLO, OBGP and multiplicative Schwarz",
    .choose = choose,
};
