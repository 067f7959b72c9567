#include "factor/schedule.h"

#include <stdatomic.h>
#include <string.h>

#include "base/threads.h"

/* Times are counted in entries: to start a stage, and to hear from another thread. */
enum { STAGE_TIME = 30, SIGNAL_TIME = 200, LARGEST_TEAM = 64 };
static const double WORTHWHILE = 1.2; /* the least speed-up */

/* Until this member has finished this many of its tasks. */
typedef struct {
    mmk_index member, tasks;
} prerequisite;

typedef struct {
    triangle part;
    mmk_index wait_count;
    prerequisite *waits;
} task;

typedef struct {
    _Atomic mmk_index finished;
    char apart[124]; /* two cache lines from the next, since they are fetched in pairs */
} progress;

struct schedule {
    int team;
    mmk_index count;
    task *tasks;      /* by members, each one's in its order */
    mmk_index *first; /* member k's start at first[k] */
    progress *members;
};

typedef struct {
    const stage *stages;
    mmk_index count;
    mmk_index *order; /* by depth, so that what is independent comes together */
    int *owner;
    mmk_offset *finish;
} planner;

static void order_by_depth(planner *p, mmk_index *place)
{
    for (mmk_index k = 0; k < p->count; k++)
        place[p->stages[k].depth + 1]++;
    for (mmk_index depth = 1; depth < p->count; depth++)
        place[depth] += place[depth - 1];
    for (mmk_index k = 0; k < p->count; k++)
        p->order[place[p->stages[k].depth]++] = k;
}

/* Share out the stages, and say when the last would finish. Either a strand goes whole to the
 * member that is free first, or, `across`, each member takes the same part of every strand. */
static mmk_offset assign(planner *p, int team, bool across)
{
    mmk_offset free_at[LARGEST_TEAM] = {0}, last = 0;
    int member = 0;
    for (mmk_index step = 0; step < p->count; step++) {
        mmk_index k = p->order[step];
        const stage *g = &p->stages[k];
        for (int other = 0; g->number == 0 && other < team; other++)
            member = free_at[other] < free_at[member] ? other : member;
        if (across)
            member = (g->part.by_rows ? g->number : g->of - 1 - g->number) * team / g->of;
        mmk_offset now = free_at[member];
        for (const mmk_index *s = g->sources; s < g->sources + g->source_count; s++)
            if (p->owner[*s] != member && now < p->finish[*s] + SIGNAL_TIME)
                now = p->finish[*s] + SIGNAL_TIME;
        p->owner[k] = member;
        p->finish[k] = free_at[member] = now += STAGE_TIME + triangle_work(&g->part);
        last = now > last ? now : last;
    }
    return last;
}

/* Across a grid, a member reads little that another wrote; so that wins a near tie. */
static int choose_team(planner *p, mmk_offset alone, int threads)
{
    int best = 1;
    bool best_across = false;
    for (int team = 1; team < threads; best = team) {
        team = 2 * team < threads ? 2 * team : threads;
        mmk_offset whole = assign(p, team, false), across = assign(p, team, true);
        mmk_offset time = across < whole + whole / 4 ? across : whole;
        if ((double)time * WORTHWHILE > (double)alone)
            break;
        alone = time;
        best_across = time == across;
    }
    assign(p, best, best_across);
    return best;
}

/* List what stage k must wait for, beyond what its owner knows to be finished. */
static void find_waits(arena *memory, const planner *p, const mmk_index *rank, mmk_index k,
                       int team, mmk_index *known, task *t)
{
    const stage *g = &p->stages[k];
    mmk_index before[LARGEST_TEAM], count = 0;
    prerequisite waits[LARGEST_TEAM];
    memcpy(before, known, (size_t)team * sizeof *known);
    for (const mmk_index *s = g->sources; s < g->sources + g->source_count; s++)
        if (p->owner[*s] != p->owner[k] && known[p->owner[*s]] <= rank[*s])
            known[p->owner[*s]] = rank[*s] + 1;
    for (int member = 0; member < team; member++)
        if (known[member] > before[member])
            waits[count++] = (prerequisite){member, known[member]};
    *t = (task){g->part, count, count ? ARENA_NEW(memory, count, prerequisite) : NULL};
    if (t->waits)
        memcpy(t->waits, waits, (size_t)count * sizeof *waits);
}

static schedule *write_out(arena *memory, arena *scratch, const planner *p, int team)
{
    schedule *s = ARENA_NEW(memory, 1, schedule);
    schedule made = {team, p->count, ARENA_NEW(memory, p->count, task),
                     ARENA_ZEROED(memory, team + 1, mmk_index), ARENA_NEW(memory, team, progress)};
    mmk_index *rank = ARENA_NEW(scratch, p->count, mmk_index);
    mmk_index *known = ARENA_ZEROED(scratch, (int64_t)team * team, mmk_index);
    if (memory->failed || scratch->failed)
        return NULL;
    for (mmk_index step = 0; step < p->count; step++)
        rank[p->order[step]] = made.first[p->owner[p->order[step]] + 1]++;
    for (int member = 0; member < team; member++)
        made.first[member + 1] += made.first[member];
    for (mmk_index step = 0; step < p->count; step++) {
        mmk_index k = p->order[step];
        find_waits(memory, p, rank, k, team, known + (ptrdiff_t)p->owner[k] * team,
                   &made.tasks[made.first[p->owner[k]] + rank[k]]);
    }
    *s = made;
    return s;
}

static schedule *plan(arena *memory, arena *scratch, const triangle *t, int threads)
{
    planner p = {0};
    p.stages = stages_find(scratch, t, &p.count);
    p.order = ARENA_NEW(scratch, p.count, mmk_index);
    p.owner = ARENA_NEW(scratch, p.count, int);
    p.finish = ARENA_NEW(scratch, p.count, mmk_offset);
    mmk_index *place = ARENA_ZEROED(scratch, p.count + 1, mmk_index);
    if (scratch->failed || p.count == p.stages->of)
        return NULL;
    order_by_depth(&p, place);
    int team = choose_team(&p, triangle_work(t), threads);
    return team > 1 ? write_out(memory, scratch, &p, team) : NULL;
}

bool schedule_make(arena *memory, const triangle *t, int threads, schedule **s)
{
    arena scratch = {0};
    *s = threads > 1 ? plan(memory, &scratch, t, threads < LARGEST_TEAM ? threads : LARGEST_TEAM)
                     : NULL;
    bool failed = memory->failed || scratch.failed;
    arena_free(&scratch);
    return !failed;
}

static void take_part(schedule *s, int member, stage_solver *solve, const void *data, scalar *x)
{
    mmk_index seen[LARGEST_TEAM] = {0}, finished = 0;
    for (const task *t = s->tasks + s->first[member]; t < s->tasks + s->first[member + 1]; t++) {
        for (const prerequisite *w = t->waits; w && w < t->waits + t->wait_count; w++) {
            for (int turns = 0; seen[w->member] < w->tasks;) {
                seen[w->member] =
                    atomic_load_explicit(&s->members[w->member].finished, memory_order_acquire);
                if (seen[w->member] < w->tasks)
                    idle(&turns);
            }
        }
        solve(data, &t->part, x);
        atomic_store_explicit(&s->members[member].finished, ++finished, memory_order_release);
    }
}

bool schedule_run(mmk_context *ctx, schedule *s, stage_solver *solve, const void *data, scalar *x)
{
    if (!s || ctx->pace.team < s->team)
        return false;
    for (int member = 0; member < s->team; member++)
        atomic_init(&s->members[member].finished, 0);
        /* OpenMP may grant a smaller team, and then none of it starts. */
#pragma omp parallel num_threads(s->team)
    if (threads_in_team() == s->team)
        take_part(s, thread_number(), solve, data, x);
    mmk_index finished = 0;
    for (int member = 0; member < s->team; member++)
        finished += s->members[member].finished;
    return finished == s->count;
}
