/* cc solve_csr.c $(pkg-config --cflags --libs mmkit) */
#include <mmkit.h>
#include <stdio.h>

int main(void)
{
    const mmk_offset start[] = {0, 2, 5, 7};
    const mmk_index index[] = {0, 1, 0, 1, 2, 1, 2};
    double values[] = {4, -1, -2, 4, -1, -2, 4}, b[2][3] = {{3, 1, 2}, {2, 3, 8}}, x[3];
    const mmk_matrix a = {3, 3, MMK_REAL, start, index, values};
    const char *settings[] = {"precond=ilu", "tol=1e-10", NULL};
    mmk_context *ctx = mmk_context_new();
    mmk_stream *stream = NULL;
    mmk_solver *solver = NULL;
    mmk_status status = ctx ? mmk_stream_new(ctx, &a, NULL, &stream) : MMK_TOO_LARGE;
    if (status == MMK_OK) /* the one factorisation */
        status = mmk_solver_new(ctx, stream, settings, &solver);
    for (int k = 0; k < 2 && status == MMK_OK; k++)
        if ((status = mmk_solver_solve(ctx, solver, b[k], NULL, x)) == MMK_OK)
            printf("x = %g %g %g, iterations %.0f, residual %.1e\n", x[0], x[1], x[2],
                   mmk_solver_number(solver, "iterations"),
                   mmk_solver_number(solver, "relative_residual"));
    if (status != MMK_OK)
        fprintf(stderr, "solve_csr: %s\n", ctx ? mmk_message(ctx) : "out of memory");
    mmk_solver_free(solver);
    mmk_stream_free(stream);
    mmk_context_free(ctx);
    return (int)status;
}
