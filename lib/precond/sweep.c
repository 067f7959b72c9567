/* Multiplicative sweeps (Fritzsche 2010, Algorithms 4.1 and 4.2).
 *
 * By columns, a sweep keeps the residual up to date: each block pushes its correction into the
 * rows around it. What is left at the end is (I - A M^-1) v, so the right-preconditioned product
 * is free. By rows, each block pulls in the values around it; from v and with no right-hand side
 * that leaves (I - M^-1 A) v (Theorem 3.15). An exact solve satisfies the block's own equations, so
 * either way only the entries that cross its boundary are touched. Any other block keeps all of its
 * entries, and the products stay right.
 *
 * Blocks that touch no common unknown commute exactly, so the steps are sorted into levels of such
 * blocks, and a level runs in parallel. */
#include <string.h>

#include "base/threads.h"
#include "precond/schwarz.h"
#include "sparse/vector.h"

typedef struct {
    bool by_columns;
    mmk_index level_count;
    mmk_offset *level_start;
    mmk_index *steps; /* blocks, level by level */
    int *level_team;
    scalar *z, *local; /* the result, and `stride` scalars for each thread */
    size_t stride;
} plan;

/* Couple block b to its surroundings through the rows of `lines`, which is A or its transpose.
 * Counts the couplings only, while there is no room for them. */
static void find_couplings(const matrix *lines, bool by_columns, const bool *inside, subdomain *b)
{
    const mmk_index *line = by_columns ? b->frame.to : b->frame.from;
    const double *scale = by_columns ? b->frame.out_scale : b->frame.in_scale;
    const scalar *value = lines->value;
    mmk_offset count = 0;
    for (mmk_index i = 0; i < b->solver->n; i++) {
        for (mmk_offset p = lines->start[line[i]]; p < lines->start[line[i] + 1]; p++) {
            if (b->couplings)
                b->couplings[count] =
                    (coupling){lines->index[p], i, scale ? scale[i] * value[p] : value[p]};
            count += !inside[lines->index[p]] & (value[p] != 0);
        }
    }
    b->coupling_count = count;
}

static void couple_block(const matrix *lines, bool by_columns, bool *inside, arena *memory,
                         subdomain *b)
{
    for (mmk_index i = 0; i < b->solver->n; i++)
        inside[b->frame.from[i]] = b->exact;
    find_couplings(lines, by_columns, inside, b);
    b->couplings = ARENA_NEW(memory, b->coupling_count + 1, coupling);
    find_couplings(lines, by_columns, inside, b);
    for (mmk_index i = 0; i < b->solver->n; i++)
        inside[b->frame.from[i]] = false;
}

static mmk_status couple_blocks(mmk_context *ctx, arena *memory, const matrix *lines,
                                bool by_columns, const schwarz *s)
{
    bool failed = false;
#pragma omp parallel num_threads(team_size(ctx, matrix_entries(lines)))
    {
        arena own = {0};
        bool *inside = ARENA_ZEROED(&own, s->n, bool);
#pragma omp for schedule(guided)
        for (mmk_index k = 0; k < s->members.rows; k++)
            if (!own.failed)
                couple_block(lines, by_columns, inside, &own, &s->blocks[k]);
#pragma omp critical(mmk_sweep)
        {
            failed = failed || own.failed;
            arena_adopt(memory, &own);
        }
    }
    return failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* A symmetric sweep turns round at the last block, which it visits once. */
static mmk_index block_of_step(const schwarz *s, mmk_offset step)
{
    mmk_offset last = s->members.rows - 1;
    return (mmk_index)(s->order == BACKWARD ? last - step : step <= last ? step : 2 * last - step);
}

/* One more than the highest level so far of anything that b touches; those then take it. */
static mmk_index claim_level(const subdomain *b, mmk_index *level_of)
{
    mmk_index level = 0;
    for (mmk_index i = 0; i < b->solver->n; i++)
        level = level_of[b->frame.from[i]] > level ? level_of[b->frame.from[i]] : level;
    for (const coupling *c = b->couplings; c < b->couplings + b->coupling_count; c++)
        level = level_of[c->global] > level ? level_of[c->global] : level;
    level++;
    for (mmk_index i = 0; i < b->solver->n; i++)
        level_of[b->frame.from[i]] = level;
    for (const coupling *c = b->couplings; c < b->couplings + b->coupling_count; c++)
        level_of[c->global] = level;
    return level;
}

static void choose_teams(mmk_context *ctx, const schwarz *s, plan *p)
{
    for (mmk_index level = 0; level < p->level_count; level++) {
        mmk_offset work = 0, width = p->level_start[level + 1] - p->level_start[level];
        for (mmk_offset step = p->level_start[level]; step < p->level_start[level + 1]; step++) {
            const subdomain *b = &s->blocks[p->steps[step]];
            work += 2 * b->solver->entries + b->coupling_count + 8 * (mmk_offset)b->solver->n;
        }
        int team = team_size(ctx, work);
        p->level_team[level] = team < width ? team : (int)width;
    }
}

static mmk_status sort_into_levels(mmk_context *ctx, arena *memory, arena *scratch,
                                   const schwarz *s, plan *p)
{
    mmk_offset count =
        s->order == SYMMETRIC ? 2 * (mmk_offset)s->members.rows - 1 : s->members.rows;
    if (count > INT32_MAX)
        return FAIL(ctx, MMK_TOO_LARGE, "a symmetric sweep is limited to 2^30 blocks");
    mmk_index *level_of = ARENA_ZEROED(scratch, s->n, mmk_index);
    mmk_index *level = ARENA_NEW(scratch, count, mmk_index);
    p->level_start = ARENA_ZEROED(memory, count + 1, mmk_offset);
    p->level_team = ARENA_NEW(memory, count, int);
    p->steps = ARENA_NEW(memory, count, mmk_index);
    if (scratch->failed || memory->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_offset step = 0; step < count; step++) {
        const subdomain *b = &s->blocks[block_of_step(s, step)];
        level[step] = ctx->threads > 1 ? claim_level(b, level_of) - 1 : 0;
        p->level_start[level[step]]++;
        p->level_count = level[step] < p->level_count ? p->level_count : level[step] + 1;
    }
    for (mmk_index l = 1; l <= p->level_count; l++)
        p->level_start[l] += p->level_start[l - 1];
    for (mmk_offset step = count - 1; step >= 0; step--)
        p->steps[--p->level_start[level[step]]] = block_of_step(s, step);
    choose_teams(ctx, s, p);
    return MMK_OK;
}

mmk_status sweep_prepare(mmk_context *ctx, const precond_setup *setup, const matrix *transpose,
                         schwarz *s)
{
    arena *memory = setup->memory, scratch = {0};
    plan *p = s->plan = ARENA_ZEROED(memory, 1, plan);
    if (!p)
        return OUT_OF_MEMORY(ctx);
    p->by_columns = transpose != NULL;
    TRY(couple_blocks(ctx, memory, transpose ? transpose : setup->a, p->by_columns, s));
    mmk_status status = sort_into_levels(ctx, memory, &scratch, s, p);
    arena_free(&scratch);
    TRY(status);
    int team = 1;
    for (mmk_index level = 0; level < p->level_count; level++)
        team = p->level_team[level] > team ? p->level_team[level] : team;
    for (mmk_index k = 0; k < s->members.rows; k++)
        if ((size_t)s->blocks[k].solver->n + 8 > p->stride)
            p->stride = (size_t)s->blocks[k].solver->n / 8 * 8 + 16;
    p->z = ARENA_NEW(memory, s->n, scalar);
    p->local = ARENA_NEW(memory, team * (int64_t)p->stride, scalar);
    if (ctx->threads > 1)
        log_message(ctx, MMK_DETAIL, "the sweep over %d blocks has %d levels of independent ones",
                    s->members.rows, p->level_count);
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

static inline scalar times(const double *scale, mmk_index i, scalar x)
{
    return scale ? scale[i] * x : x;
}

/* Correct z, if that is wanted, and the residual r. */
static void push(mmk_context *ctx, const subdomain *b, scalar *r, scalar *z, scalar *x)
{
    const frame f = b->frame;
    mmk_index n = b->solver->n;
    for (mmk_index i = 0; i < n; i++)
        x[i] = times(f.in_scale, i, r[f.from[i]]);
    for (mmk_index i = 0; b->exact && i < n; i++)
        r[f.from[i]] = 0;
    b->solver->method->apply(ctx, b->solver, x);
    for (mmk_index j = 0; z && j < n; j++)
        z[f.to[j]] += times(f.out_scale, j, x[j]);
    for (const coupling *c = b->couplings, *end = c + b->coupling_count; c < end; c++)
        r[c->global] -= c->value * x[c->local];
}

/* Make z satisfy the block's equations, whose right-hand side is v, or zero for NULL. */
static void pull(mmk_context *ctx, const subdomain *b, const scalar *v, scalar *z, scalar *x)
{
    const frame f = b->frame;
    mmk_index n = b->solver->n;
    for (mmk_index i = 0; i < n; i++)
        x[i] = v ? times(f.in_scale, i, v[f.from[i]]) : 0;
    for (const coupling *c = b->couplings, *end = c + b->coupling_count; c < end; c++)
        x[c->local] -= c->value * z[c->global];
    b->solver->method->apply(ctx, b->solver, x);
    for (mmk_index j = 0; j < n; j++)
        z[f.to[j]] = (b->exact ? 0 : z[f.to[j]]) + times(f.out_scale, j, x[j]);
}

static void visit(mmk_context *ctx, const schwarz *s, mmk_offset step, int thread, scalar *r,
                  scalar *z)
{
    const plan *p = s->plan;
    scalar *x = p->local + (size_t)thread * p->stride;
    if (p->by_columns)
        push(ctx, &s->blocks[p->steps[step]], r, z, x);
    else
        pull(ctx, &s->blocks[p->steps[step]], r, z, x);
}

static void run_sweep(mmk_context *ctx, const schwarz *s, scalar *r, scalar *z)
{
    const plan *p = s->plan;
    mmk_context alone = worker_context();
    for (mmk_index level = 0; level < p->level_count; level++) {
        mmk_offset first = p->level_start[level], end = p->level_start[level + 1];
        int team = p->level_team[level] < ctx->pace.team ? p->level_team[level] : ctx->pace.team;
        if (team == 1) {
            for (mmk_offset step = first; step < end; step++)
                visit(&alone, s, step, 0, r, z);
            continue;
        }
#pragma omp parallel for schedule(guided) firstprivate(alone) num_threads(team)
        for (mmk_offset step = first; step < end; step++)
            visit(&alone, s, step, thread_number(), r, z);
    }
}

void sweep_apply(mmk_context *ctx, const schwarz *s, scalar *x)
{
    const plan *p = s->plan;
    vec_zero(ctx, s->n, p->z);
    run_sweep(ctx, s, x, p->z);
    vec_copy(ctx, s->n, p->z, x);
}

void sweep_defect(mmk_context *ctx, const schwarz *s, scalar *x)
{
    const plan *p = s->plan;
    run_sweep(ctx, s, p->by_columns ? x : NULL, p->by_columns ? NULL : x);
}
