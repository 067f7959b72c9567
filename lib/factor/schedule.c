#include "factor/schedule.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/threads.h"
#include "factor/strands.h"

/* Work is counted in entries. */
enum { ROW_WORK = 3, STAGE_OVERHEAD = 60, LEAST_STAGE = 256, LEAST_STRAND = 512, MOST_STAGES = 8 };
static const double WORTHWHILE = 1.2; /* the least speed-up */

/* Until a strand has finished this many of its stages. */
typedef struct {
    mmk_index strand, stages;
} prerequisite;

typedef struct {
    triangle part;
    mmk_index first, end, wait_count;
    prerequisite *waits;
} stage;

typedef struct {
    _Atomic int64_t finished; /* stages, plus MOST_STAGES for each earlier run */
    stage *stages;
    mmk_index stage_count, depth;
    char apart[40]; /* from the next one's counter */
} strand;

struct schedule {
    mmk_index count;
    strand *strands;
    mmk_index *order;
    int team;
    int64_t runs;
};

static mmk_offset work_of(const triangle *part, mmk_index rows)
{
    return part->entries + ROW_WORK * (mmk_offset)rows;
}

/* The panel's index that lies farthest from it, but within NEARBY; else its own line. */
static mmk_index reach(const triangle *t, const panel *s, const mmk_index *index)
{
    size_t m = panel_length(s);
    mmk_index far = t->by_rows ? s->first : s->first + panel_width(s) - 1, near = far;
    for (size_t k = 0; k < m && abs(index[t->by_rows ? m - 1 - k : k] - near) <= NEARBY; k++)
        far = index[t->by_rows ? m - 1 - k : k];
    return far;
}

static void mark_ties(const triangle *t, mmk_index *tied_to)
{
    const mmk_index *index = t->index;
    for (const panel *s = t->panels; s < t->panels + t->panel_count; s++) {
        tie(tied_to, t->by_rows ? s->first + panel_width(s) - 1 : s->first, reach(t, s, index));
        index += panel_length(s);
    }
}

/* Extend a stage by a panel, or by an empty line. */
static void extend(const triangle *t, stage *g)
{
    const panel *next = g->part.panels + g->part.panel_count;
    if (next == t->panels + t->panel_count || next->first > g->end) {
        g->end++;
        return;
    }
    g->end += panel_width(next);
    g->part.panel_count++;
    g->part.index_count += (mmk_offset)panel_length(next);
    g->part.entries += (mmk_offset)panel_entries(panel_width(next), panel_length(next));
}

/* The empty stage that follows g. */
static stage after(const stage *g)
{
    const triangle *t = &g->part;
    return (stage){{t->n, .by_rows = t->by_rows, .panels = t->panels + t->panel_count,
                    .index = t->index + t->index_count, .value = t->value + t->entries},
                   .first = g->end,
                   .end = g->end};
}

static mmk_offset stage_work(const stage *g)
{
    return work_of(&g->part, g->end - g->first);
}

/* Divide `whole` into stages of equal work, listed in the order of the solve. */
static void divide(arena *memory, const triangle *t, stage g, const stage *whole, strand *s)
{
    mmk_offset work = stage_work(whole), wanted = work / LEAST_STAGE, done = 0;
    wanted = wanted < 1 ? 1 : wanted > MOST_STAGES ? MOST_STAGES : wanted;
    *s = (strand){.stages = ARENA_NEW(memory, wanted, stage)};
    for (; s->stages && g.end < whole->end; g = after(&g)) {
        do
            extend(t, &g);
        while ((done + stage_work(&g)) * wanted < work * (s->stage_count + 1));
        done += stage_work(&g);
        s->stages[t->by_rows ? s->stage_count : wanted - 1 - s->stage_count] = g;
        s->stage_count++;
    }
    if (s->stages && !t->by_rows)
        s->stages += wanted - s->stage_count;
}

static void cut(arena *memory, const triangle *t, const mmk_index *tied_to, schedule *s)
{
    stage whole = {
        {t->n, .by_rows = t->by_rows, .panels = t->panels, .index = t->index, .value = t->value},
        .first = 0};
    for (; whole.end < t->n; whole = after(&whole)) {
        stage empty = whole;
        do
            extend(t, &whole);
        while (whole.end < t->n &&
               (!can_cut(tied_to, whole.end) || stage_work(&whole) < LEAST_STRAND));
        divide(memory, t, empty, &whole, &s->strands[s->count++]);
    }
}

typedef struct {
    arena *memory;
    mmk_index *stage_of; /* each unknown's: strand * MOST_STAGES + stage */
    mmk_index *seen;     /* for each stage, 1 + the last that read it */
    mmk_index *needed;   /* for each strand, how many stages the present one reads */
    mmk_index *others;
} linker;

static void link_stage(linker *l, schedule *s, mmk_index k, mmk_index number)
{
    strand *own = &s->strands[k];
    stage *g = &own->stages[number];
    mmk_index id = k * MOST_STAGES + number, count = 0;
    for (mmk_index i = g->first; i < g->end; i++)
        l->stage_of[i] = id;
    for (mmk_offset p = 0; p < g->part.index_count; p++) {
        mmk_index source = l->stage_of[g->part.index[p]], other = source / MOST_STAGES;
        if (l->seen[source] == id + 1)
            continue;
        l->seen[source] = id + 1;
        if (other != k && l->needed[other] == 0)
            l->others[count++] = other;
        if (other != k && l->needed[other] <= source % MOST_STAGES)
            l->needed[other] = source % MOST_STAGES + 1;
    }
    g->waits = ARENA_NEW(l->memory, count, prerequisite);
    for (mmk_index w = 0; g->waits && w < count; w++) {
        mmk_index other = l->others[w];
        g->waits[g->wait_count++] = (prerequisite){other, l->needed[other]};
        l->needed[other] = 0;
        if (own->depth <= s->strands[other].depth)
            own->depth = s->strands[other].depth + 1;
    }
}

/* Find what each stage waits for, and order the strands by depth. */
static void link_strands(linker *l, bool forward, schedule *s)
{
    for (mmk_index step = 0; step < s->count && !l->memory->failed; step++) {
        mmk_index k = forward ? step : s->count - 1 - step;
        for (mmk_index number = 0; number < s->strands[k].stage_count; number++)
            link_stage(l, s, k, number);
    }
    mmk_index *place = memset(l->seen, 0, ((size_t)s->count + 1) * sizeof *place);
    for (mmk_index k = 0; k < s->count; k++)
        place[s->strands[k].depth + 1]++;
    for (mmk_index depth = 1; depth < s->count; depth++)
        place[depth] += place[depth - 1];
    for (mmk_index step = 0; step < s->count; step++) {
        mmk_index k = forward ? step : s->count - 1 - step;
        s->order[place[s->strands[k].depth]++] = k;
    }
}

/* When a team would finish, in units of work. `finish` has room for every stage. */
static mmk_offset simulate(const schedule *s, int team, mmk_offset *finish)
{
    mmk_offset free_at[MAX_THREADS] = {0}, last = 0;
    for (mmk_index step = 0; step < s->count; step++) {
        mmk_offset *now = free_at;
        for (int thread = 1; thread < team; thread++)
            now = free_at[thread] < *now ? &free_at[thread] : now;
        const strand *own = &s->strands[s->order[step]];
        for (mmk_index number = 0; number < own->stage_count; number++) {
            const stage *g = &own->stages[number];
            for (const prerequisite *w = g->waits; w < g->waits + g->wait_count; w++)
                if (*now < finish[w->strand * MOST_STAGES + w->stages - 1])
                    *now = finish[w->strand * MOST_STAGES + w->stages - 1];
            *now += stage_work(g) + STAGE_OVERHEAD + g->wait_count;
            finish[s->order[step] * MOST_STAGES + number] = *now;
        }
        last = *now > last ? *now : last;
    }
    return last;
}

static void plan(arena *memory, arena *scratch, const triangle *t, int threads, schedule *s)
{
    mmk_offset best = work_of(t, t->n), most = best / LEAST_STRAND + 1;
    mmk_index *tied_to = ARENA_NEW(scratch, t->n, mmk_index);
    s->strands = ARENA_NEW(scratch, most < t->n ? most : t->n, strand);
    if (scratch->failed)
        return;
    untie(t->n, tied_to);
    mark_ties(t, tied_to);
    close_ties(t->n, tied_to);
    cut(memory, t, tied_to, s);
    if (s->count < 2 || s->count > INT32_MAX / MOST_STAGES - 1)
        return;
    mmk_index stages = s->count * MOST_STAGES;
    linker l = {memory, tied_to, ARENA_ZEROED(scratch, stages, mmk_index),
                ARENA_ZEROED(scratch, s->count, mmk_index),
                ARENA_NEW(scratch, s->count, mmk_index)};
    mmk_offset *finish = ARENA_NEW(scratch, stages, mmk_offset);
    strand *kept = ARENA_NEW(memory, s->count, strand);
    s->order = ARENA_NEW(memory, s->count, mmk_index);
    if (scratch->failed || memory->failed)
        return;
    s->strands = memcpy(kept, s->strands, (size_t)s->count * sizeof *kept);
    link_strands(&l, t->by_rows, s);
    for (int team = 1; team < threads && !memory->failed;) {
        team = 2 * team < threads ? 2 * team : threads;
        mmk_offset time = simulate(s, team, finish);
        if ((double)time * WORTHWHILE > (double)best)
            break;
        best = time;
        s->team = team;
    }
}

mmk_status schedule_make(mmk_context *ctx, arena *memory, const triangle *t, schedule **s)
{
    *s = NULL;
    int threads = team_size(ctx, work_of(t, t->n) / 2);
    if (threads == 1)
        return MMK_OK;
    arena own = {0}, scratch = {0};
    schedule *made = ARENA_ZEROED(&own, 1, schedule);
    if (made)
        plan(&own, &scratch, t, threads, made);
    bool failed = own.failed || scratch.failed;
    if (made && !failed && made->team > 1) {
        *s = made;
        arena_adopt(memory, &own);
    }
    arena_free(&own);
    arena_free(&scratch);
    return failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

int schedule_team(const mmk_context *ctx, const schedule *s)
{
    return !s ? 1 : s->team < ctx->pace.team ? s->team : ctx->pace.team;
}

void schedule_run(schedule *s, int team, stage_solver *solve, const void *data, scalar *x)
{
    int64_t before = MOST_STAGES * s->runs++;
    _Atomic mmk_index next = 0;
#pragma omp parallel num_threads(team)
    for (mmk_index step; (step = atomic_fetch_add(&next, 1)) < s->count;) {
        strand *own = &s->strands[s->order[step]];
        for (mmk_index number = 0, count = own->stage_count; number < count; number++) {
            const stage *g = &own->stages[number];
            for (const prerequisite *w = g->waits; w < g->waits + g->wait_count; w++)
                for (int turns = 0;
                     atomic_load_explicit(&s->strands[w->strand].finished, memory_order_acquire) <
                     before + w->stages;)
                    idle(&turns);
            solve(data, &g->part, g->first, g->end, x);
            atomic_store_explicit(&own->finished, before + number + 1, memory_order_release);
        }
    }
}
