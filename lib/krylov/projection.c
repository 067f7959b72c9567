#include "krylov/projection.h"

#include <string.h>

#include "base/options.h"
#include "base/random.h"

/* A random unit vector has about 1 / sqrt(n) of each eigenvector. Once GMRES has cut its residual
 * well below that, it has had to find every eigenvalue that would hold it up. A long run points to
 * clusters, which one Ritz value can stand for until the residual is far smaller. */
static const double CAPTURED_EARLY = 1e-2, CAPTURED = 1e-6;
enum { EARLY = 50 };

typedef struct {
    const low_rank_request *request;
    arena *memory;
    arnoldi basis;
    scalar **columns; /* of the Hessenberg matrix */
    scalar *work, *again;
    scalar *left; /* its left null vector, from the last fresh start; GMRES leaves 1 / its norm */
    double left_squares;
    uint64_t seed;
} process;

static bool make_room(process *p, int j)
{
    if (p->basis.dual && !p->basis.dual[j])
        p->basis.dual[j] = ARENA_NEW(p->memory, p->basis.n, scalar);
    return arnoldi_vector(p->memory, &p->basis, j) && !p->memory->failed;
}

/* Take v[j] from length 1 to length 1 in the inner product in use, and return the ratio. */
static double renormalise(mmk_context *ctx, const process *p, int j)
{
    if (!p->basis.dual)
        return 1;
    mmk_index n = p->basis.n;
    scalar *v = p->basis.v[j], *z = p->basis.dual[j];
    p->request->m(ctx, p->request->data, v, z);
    double norm = sqrt(real_part(vec_dot(ctx, n, v, z)));
    vec_scale(ctx, n, 1 / norm, v, v);
    vec_scale(ctx, n, 1 / norm, z, z);
    return norm;
}

static double largest_of(int count, const scalar *x)
{
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = fmax(largest, rough_magnitude(x[i]));
    return largest;
}

static double orthonormalise(mmk_context *ctx, process *p, int j, scalar *h)
{
    double left = arnoldi_step_thoroughly(ctx, &p->basis, j, h, p->again);
    return left > 0 ? left * renormalise(ctx, p, j + 1) : left;
}

/* Make v[j] a random vector, orthonormal to those before it. Its mean is not 0, since the
 * eigenvectors that are wanted tend to be smooth. False if rounding leaves no such vector. */
static bool start_afresh(mmk_context *ctx, process *p, int j)
{
    mmk_index n = p->basis.n;
    scalar *v = p->basis.v[j];
    for (mmk_index i = 0; i < n; i++)
        v[i] = random_uniform(&p->seed);
    if (j > 0) {
        if (!(orthonormalise(ctx, p, j - 1, p->work + n) > 0))
            return false;
    } else {
        vec_scale(ctx, n, 1 / vec_norm(ctx, n, v), v, v);
        renormalise(ctx, p, 0);
    }
    memset(p->left, 0, (size_t)j * sizeof *p->left);
    p->left[j] = p->left_squares = 1;
    return true;
}

/* Column j of the Hessenberg matrix; returns the entry below its diagonal. */
static double step(mmk_context *ctx, process *p, int j)
{
    const low_rank_request *r = p->request;
    scalar *h = p->columns[j];
    if (!p->basis.dual)
        r->m(ctx, r->data, p->basis.v[j], p->work);
    r->s(ctx, r->data, p->basis.dual ? p->basis.dual[j] : p->work, p->basis.v[j + 1]);
    double below = orthonormalise(ctx, p, j, h);
    h[j + 1] = below;
    scalar sum = 0;
    for (int i = 0; i <= j; i++)
        sum -= p->left[i] * h[i];
    p->left[j + 1] = below > 0 && p->left_squares < 1e100 ? sum / below : 0;
    p->left_squares += magnitude(p->left[j + 1]) * magnitude(p->left[j + 1]);
    return below;
}

/* Whether G takes v[j] to nothing. For a random v[j], it then takes the rest of the space there. */
static bool is_annihilated(const process *p, int j)
{
    const scalar *h = p->columns[j];
    return h[j + 1] == 0 && magnitude(h[j] - 1) <= ARNOLDI_NOISE &&
           largest_of(j, h) <= ARNOLDI_NOISE;
}

static mmk_status run(mmk_context *ctx, process *p, int most, projection *result)
{
    mmk_index n = p->basis.n;
    double below = 0;
    for (int j = 0; j < most; j = ++result->steps) {
        p->columns[j] = ARENA_NEW(p->memory, j + 2, scalar);
        if (!make_room(p, j) || !make_room(p, j + 1))
            return OUT_OF_MEMORY(ctx);
        bool fresh = below == 0;
        if (fresh && !start_afresh(ctx, p, j))
            break;
        if (!isfinite(below = step(ctx, p, j)))
            return FAIL(ctx, MMK_BREAKDOWN, "the numbers overflowed: a block looks singular");
        bool exhausted = fresh && is_annihilated(p, j);
        double share = j < EARLY ? CAPTURED_EARLY : CAPTURED;
        result->complete = exhausted || j + 1 == n || p->left_squares * share * share >= n;
        if (exhausted || (result->complete && p->request->rank == OPT_UNSET)) {
            result->steps += !exhausted;
            break;
        }
        pace_threads(ctx);
        report_progress(ctx, "Arnoldi steps", j, 0);
    }
    return MMK_OK;
}

mmk_status project_operator(mmk_context *ctx, arena *memory, const low_rank_request *request,
                            projection *p)
{
    int most = request->steps < request->n ? request->steps : request->n;
    process own = {request,
                   memory,
                   .columns = ARENA_NEW(memory, most, scalar *),
                   .work = ARENA_NEW(memory, (int64_t)request->n + most, scalar),
                   .again = ARENA_NEW(memory, most, scalar),
                   .left = ARENA_NEW(memory, most + 1, scalar)};
    arnoldi_start(memory, request->n, most, &own.basis);
    if (request->hermitian)
        own.basis.dual = ARENA_ZEROED(memory, most + 1, scalar *);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    *p = (projection){.vectors = request->hermitian ? own.basis.dual : own.basis.v};
    mmk_status status = run(ctx, &own, most, p);
    restore_threads(ctx);
    TRY(status);
    size_t m = (size_t)p->steps;
    if (!(p->t = ARENA_ZEROED(memory, (int64_t)(m * m), scalar)))
        return OUT_OF_MEMORY(ctx);
    for (size_t j = 0; j < m; j++)
        memcpy(p->t + j * m, own.columns[j], (j + 2 < m ? j + 2 : m) * sizeof *p->t);
    return MMK_OK;
}
