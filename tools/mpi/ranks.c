#include "ranks.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

/* The seconds for which a failed rank waits for the others to agree, and then for notice that a
 * lower rank has failed too. They only bound the delay before an abort; mmsolve-mpi(1) gives their
 * sum. */
static const double AGREEMENT_TIMEOUT = 5, NOTICE_TIMEOUT = 1;

static struct {
    int rank, size;
    MPI_Comm status_comm; /* kept apart from other traffic, which a failure may leave half done */
    MPI_Op hypot_op;
    mmk_status agreed; /* the failure that all ranks know of, or MMK_OK */
    failure_reporter *explain;
} world;

/* The reduction of ranks_norm(), for one double: out = sqrt(in^2 + out^2). */
static void add_in_quadrature(void *in, void *out, int *count, MPI_Datatype *type)
{
    (void)count, (void)type;
    *(double *)out = hypot(*(double *)in, *(double *)out);
}

void ranks_start(failure_reporter *explain)
{
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world.size);
    MPI_Comm_dup(MPI_COMM_WORLD, &world.status_comm);
    MPI_Op_create(add_in_quadrature, true, &world.hypot_op);
    world.explain = explain;
}

/* Once one rank exits with a failure the launcher kills the others, so all wait here until rank 0
 * has finished writing. */
int ranks_stop(mmk_status status)
{
    mmk_context ctx = worker_context();
    mmk_status agreed = ranks_agree(
        &ctx,
        status == MMK_OK ? status : FAIL(&ctx, status, "rank %d failed to start", world.rank));
    int last = (int)(status == MMK_OK ? agreed : status);
    MPI_Bcast(&last, 1, MPI_INT, 0, world.status_comm);
    MPI_Finalize();
    return last;
}

int world_rank(void)
{
    return world.rank;
}

int world_size(void)
{
    return world.size;
}

/* MPI_Wait() with a time limit, by polling once a millisecond. */
static bool completes_within(MPI_Request *request, double seconds)
{
    int done = 0;
    for (double end = clock_seconds() + seconds; !done && clock_seconds() < end; usleep(1000))
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
    return done;
}

/* Notify the higher ranks of this rank's failure, and return whether a lower one has
 * done the same. */
static bool lower_rank_failed(void)
{
    MPI_Request sent, heard;
    for (int rank = world.rank + 1; rank < world.size; rank++) {
        MPI_Isend(NULL, 0, MPI_BYTE, rank, 0, world.status_comm, &sent);
        MPI_Request_free(&sent);
    }
    MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, world.status_comm, &heard);
    return completes_within(&heard, NOTICE_TIMEOUT);
}

/* Some rank is busy, or is waiting for a message that will never come, so the run must be aborted.
 * Only the lowest failed rank explains: the others sleep, long enough for it to abort them. */
static _Noreturn void abort_all(mmk_context *ctx, mmk_status status)
{
    if (lower_rank_failed())
        sleep((unsigned)(4 * AGREEMENT_TIMEOUT));
    world.explain(ctx, status);
    MPI_Abort(MPI_COMM_WORLD, (int)status);
    _exit((int)status);
}

/* Every rank knows of the failure, so they can finalise MPI and exit without an abort. */
static _Noreturn void exit_together(mmk_context *ctx, mmk_status status)
{
    if (world.rank == 0)
        world.explain(ctx, status);
    _exit(ranks_stop(status));
}

/* Agree on the status and message of the rank with the least key. A rank's key is `size` if it has
 * succeeded, its rank if it has failed, and rank - size if it has failed and cannot return. If the
 * least key is negative, no rank returns. */
static mmk_status agree_on_least(mmk_context *ctx, int key, mmk_status status)
{
    int mine[2] = {key, (int)status}, first[2];
    MPI_Request request;
    MPI_Iallreduce(mine, first, 1, MPI_2INT, MPI_MINLOC, world.status_comm, &request);
    if (status != MMK_OK && !completes_within(&request, AGREEMENT_TIMEOUT))
        abort_all(ctx, status);
    MPI_Wait(&request, MPI_STATUS_IGNORE);

    world.agreed = (mmk_status)first[1];
    if (world.agreed != MMK_OK)
        MPI_Bcast(ctx->message, sizeof ctx->message, MPI_CHAR, (first[0] + world.size) % world.size,
                  world.status_comm);
    if (first[0] < 0)
        exit_together(ctx, world.agreed);
    return world.agreed;
}

mmk_status ranks_agree(mmk_context *ctx, mmk_status status)
{
    if (world.agreed != MMK_OK)
        return world.agreed;
    return agree_on_least(ctx, status == MMK_OK ? world.size : world.rank, status);
}

void ranks_recover(mmk_context *ctx)
{
    ranks_agree(ctx, MMK_TOO_LARGE); /* only memory runs out on one rank without agreement */
    world.agreed = MMK_OK;
}

void ranks_abort(mmk_context *ctx, mmk_status status)
{
    if (world.agreed == MMK_OK)
        agree_on_least(ctx, world.rank - world.size, status);
    abort_all(ctx, status);
}

bool ranks_any(bool mine)
{
    int any = mine;
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, MPI_COMM_WORLD);
    return any;
}

int64_t ranks_exscan(int64_t mine)
{
    int64_t through;
    MPI_Scan(&mine, &through, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return through - mine;
}

double ranks_norm(double mine)
{
    MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_DOUBLE, world.hypot_op, MPI_COMM_WORLD);
    return mine;
}

const char *ranks_first_string(arena *memory, const char *mine)
{
    int first = mine ? world.rank : world.size;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == world.size)
        return NULL;
    char string[1024];
    snprintf(string, sizeof string, "%s", mine ? mine : "");
    MPI_Bcast(string, sizeof string, MPI_CHAR, first, MPI_COMM_WORLD);
    return arena_string(memory, string);
}

/* Convert counts to the int counts and displacements that MPI takes. False if they do not fit. */
static bool to_int_counts(const int64_t *wide, int *counts, int *offsets, int64_t *total)
{
    *total = 0;
    for (int rank = 0; rank < world.size; rank++) {
        counts[rank] = (int)wide[rank];
        offsets[rank] = (int)*total;
        *total += wide[rank];
    }
    return *total <= INT_MAX;
}

static mmk_status all_to_all(mmk_context *ctx, arena *scratch, const void *items,
                             const int64_t *counts, size_t size, void **received,
                             int64_t *received_count)
{
    int64_t *incoming = ARENA_NEW(scratch, world.size, int64_t), sent_count;
    int *out = ARENA_NEW(scratch, world.size, int), *out_at = ARENA_NEW(scratch, world.size, int);
    int *in = ARENA_NEW(scratch, world.size, int), *in_at = ARENA_NEW(scratch, world.size, int);
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);

    /* Exchange the counts, and make sure that every rank has room. */
    MPI_Alltoall(counts, 1, MPI_INT64_T, incoming, 1, MPI_INT64_T, MPI_COMM_WORLD);
    mmk_status status = MMK_OK;
    if (!to_int_counts(counts, out, out_at, &sent_count) ||
        !to_int_counts(incoming, in, in_at, received_count))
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

mmk_status ranks_alltoall(mmk_context *ctx, const void *items, const int64_t *counts, size_t size,
                          void **received, int64_t *received_count)
{
    arena scratch = {0};
    *received = NULL;
    mmk_status status = all_to_all(ctx, &scratch, items, counts, size, received, received_count);
    arena_free(&scratch);
    return status;
}
