#include "ranks.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

/* Seconds for which a failed rank waits for the rest, and then for word of other failures. */
static const double PATIENCE = 5, GRACE = 1;

static struct {
    int number, count;
    MPI_Comm verdicts; /* apart from all other traffic, which a failure may have left half done */
    MPI_Op hypotenuse;
    mmk_status agreed;
    last_words *explain;
} ranks;

static void add_in_quadrature(void *in, void *out, int *count, MPI_Datatype *type)
{
    (void)count, (void)type;
    *(double *)out = hypot(*(double *)in, *(double *)out);
}

void ranks_start(last_words *explain)
{
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks.number);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks.count);
    MPI_Comm_dup(MPI_COMM_WORLD, &ranks.verdicts);
    MPI_Op_create(add_in_quadrature, true, &ranks.hypotenuse);
    ranks.explain = explain;
}

/* The first rank to exit with a failure gets the others killed, so they wait for the last word. */
int ranks_stop(mmk_status status)
{
    mmk_context ctx = worker_context();
    mmk_status agreed = ranks_agree(
        &ctx,
        status == MMK_OK ? status : FAIL(&ctx, status, "rank %d failed to start", ranks.number));
    int last = (int)(status == MMK_OK ? agreed : status);
    MPI_Bcast(&last, 1, MPI_INT, 0, ranks.verdicts);
    MPI_Finalize();
    return last;
}

int rank_number(void)
{
    return ranks.number;
}

int rank_count(void)
{
    return ranks.count;
}

static bool completes_within(MPI_Request *request, double seconds)
{
    int done = 0;
    for (double end = clock_seconds() + seconds; !done && clock_seconds() < end; usleep(1000))
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
    return done;
}

/* Whether another rank has failed and will say so. Each tells those after it. */
static bool is_spoken_for(void)
{
    MPI_Request sent, heard;
    for (int rank = ranks.number + 1; rank < ranks.count; rank++) {
        MPI_Isend(NULL, 0, MPI_BYTE, rank, 0, ranks.verdicts, &sent);
        MPI_Request_free(&sent);
    }
    MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, ranks.verdicts, &heard);
    return completes_within(&heard, GRACE);
}

/* Some rank is busy, or is waiting for a message that will never come. */
static _Noreturn void abort_all(mmk_context *ctx, mmk_status status)
{
    if (is_spoken_for())
        sleep((unsigned)(4 * PATIENCE));
    ranks.explain(ctx, status);
    MPI_Abort(MPI_COMM_WORLD, (int)status);
    _exit((int)status);
}

static _Noreturn void leave(mmk_context *ctx, mmk_status status)
{
    if (ranks.number == 0)
        ranks.explain(ctx, status);
    _exit(ranks_stop(status));
}

/* The least key wins. A rank that cannot return has a negative one, and then none returns. */
static mmk_status vote(mmk_context *ctx, int key, mmk_status status)
{
    int mine[2] = {key, (int)status}, first[2];
    MPI_Request request;
    MPI_Iallreduce(mine, first, 1, MPI_2INT, MPI_MINLOC, ranks.verdicts, &request);
    if (status != MMK_OK && !completes_within(&request, PATIENCE))
        abort_all(ctx, status);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    ranks.agreed = (mmk_status)first[1];
    if (ranks.agreed != MMK_OK)
        MPI_Bcast(ctx->message, sizeof ctx->message, MPI_CHAR,
                  (first[0] + ranks.count) % ranks.count, ranks.verdicts);
    if (first[0] < 0)
        leave(ctx, ranks.agreed);
    return ranks.agreed;
}

mmk_status ranks_agree(mmk_context *ctx, mmk_status status)
{
    if (ranks.agreed != MMK_OK)
        return ranks.agreed;
    return vote(ctx, status == MMK_OK ? ranks.count : ranks.number, status);
}

void ranks_give_up(mmk_context *ctx, mmk_status status)
{
    if (ranks.agreed == MMK_OK)
        vote(ctx, ranks.number - ranks.count, status);
    abort_all(ctx, status);
}

int64_t ranks_sum_before(int64_t mine)
{
    int64_t through;
    MPI_Scan(&mine, &through, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return through - mine;
}

double ranks_norm(double mine)
{
    MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_DOUBLE, ranks.hypotenuse, MPI_COMM_WORLD);
    return mine;
}

const char *ranks_first_words(arena *memory, const char *mine)
{
    int first = mine ? ranks.number : ranks.count;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == ranks.count)
        return NULL;
    char words[1024];
    snprintf(words, sizeof words, "%s", mine ? mine : "");
    MPI_Bcast(words, sizeof words, MPI_CHAR, first, MPI_COMM_WORLD);
    return arena_string(memory, words);
}

/* MPI's counts and offsets are ints. */
static bool lay_out(const int64_t *wide, int *counts, int *offsets, int64_t *total)
{
    *total = 0;
    for (int rank = 0; rank < ranks.count; rank++) {
        counts[rank] = (int)wide[rank];
        offsets[rank] = (int)*total;
        *total += wide[rank];
    }
    return *total <= INT_MAX;
}

static mmk_status exchange(mmk_context *ctx, arena *scratch, const void *items,
                           const int64_t *counts, size_t size, void **received,
                           int64_t *received_count)
{
    int64_t *coming = ARENA_NEW(scratch, ranks.count, int64_t), sent_count;
    int *out = ARENA_NEW(scratch, ranks.count, int), *out_at = ARENA_NEW(scratch, ranks.count, int);
    int *in = ARENA_NEW(scratch, ranks.count, int), *in_at = ARENA_NEW(scratch, ranks.count, int);
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    MPI_Alltoall(counts, 1, MPI_INT64_T, coming, 1, MPI_INT64_T, MPI_COMM_WORLD);
    mmk_status status = MMK_OK;
    if (!lay_out(counts, out, out_at, &sent_count) || !lay_out(coming, in, in_at, received_count))
        status = FAIL(ctx, MMK_TOO_LARGE, "one rank's share is past the limit of 2^31 entries");
    else if (!(*received = allocate(*received_count, size)))
        status = OUT_OF_MEMORY(ctx);
    TRY(ranks_agree(ctx, status));
    MPI_Datatype item;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Alltoallv(items, out, out_at, item, *received, in, in_at, item, MPI_COMM_WORLD);
    MPI_Type_free(&item);
    return MMK_OK;
}

mmk_status ranks_exchange(mmk_context *ctx, const void *items, const int64_t *counts, size_t size,
                          void **received, int64_t *received_count)
{
    arena scratch = {0};
    *received = NULL;
    mmk_status status = exchange(ctx, &scratch, items, counts, size, received, received_count);
    arena_free(&scratch);
    return status;
}
