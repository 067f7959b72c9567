#include "multigrid/prepare.h"

#include <stdlib.h>

#include "base/threads.h"
#include "sparse/permute.h"

enum { SAMPLES = 1000, FITS_IN_CACHE = 1 << 14, NEARBY = 32, LOOKAHEAD = 8 };
static const double SMALL_DEFECT = 1e-4, LARGE_DEFECT = 1e-2;
static const double SAFE_RANGE = 1e24; /* leaves single precision room for sums and small entries */

static inline mmk_offset find_unsorted(const matrix *a, mmk_index i, mmk_index j)
{
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
        if (a->index[p] == j)
            return p;
    return -1;
}

mmk_index extract_diagonal(mmk_context *ctx, const matrix *a, scalar *diagonal)
{
    const scalar *value = a->value;
    mmk_index zero = a->rows;
#pragma omp parallel for schedule(static) reduction(min                                            \
                                                    : zero)                                        \
    num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_offset p = find_unsorted(a, i, i);
        diagonal[i] = p < 0 ? 0 : value[p];
        zero = diagonal[i] == 0 && i < zero ? i : zero;
    }
    return zero < a->rows ? zero : -1;
}

/* Rows spread by the golden ratio, which falls in step with no grid. */
static mmk_index sample_row(mmk_index n, int k)
{
    return (mmk_index)(n * fmod((k + 1) * 0.6180339887498949, 1));
}

/* The search for mirror images is cut short, since long rows make it quadratic. */
double matrix_drift(const matrix *a)
{
    const scalar *value = a->value;
    mmk_offset allowance = matrix_entries(a) + (mmk_offset)SAMPLES * NEARBY;
    double total = 0;
    int count = 0;
    for (; count < a->rows && count < SAMPLES && allowance > 0; count++) {
        mmk_index i = sample_row(a->rows, count);
        double odd = 0, even = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            mmk_index j = a->index[p];
            mmk_offset q = find_unsorted(a, j, i);
            scalar mirror = q < 0 ? 0 : value[q];
            odd += magnitude(value[p] - mirror);
            even += j == i ? 0 : magnitude(value[p]) + magnitude(mirror);
            allowance -= a->start[j + 1] - a->start[j];
        }
        total += even > 0 ? odd / even : 0;
    }
    return total / count;
}

/* Whether most entries lie far from all those of the row before. */
static bool is_scattered(const matrix *a)
{
    mmk_offset near = 0, all = 0;
    for (int k = 0; a->rows > FITS_IN_CACHE && k < SAMPLES; k++) {
        mmk_index i = 1 + sample_row(a->rows - 1, k);
        for (mmk_offset p = a->start[i], q = a->start[i - 1]; p < a->start[i + 1]; p++) {
            while (q + 1 < a->start[i] && a->index[q] < a->index[p] - NEARBY)
                q++;
            all += a->index[p] != i;
            near += a->index[p] != i && abs(a->index[q] - a->index[p]) <= NEARBY;
        }
    }
    return 3 * near < all;
}

/* One search along the rows: nearly the locality of Cuthill-McKee, for a fraction of its cost. */
static mmk_status order_breadth_first(mmk_context *ctx, arena *memory, const matrix *a,
                                      preparation *how)
{
    mmk_index *queue = ARENA_NEW(memory, (int64_t)a->rows + 1, mmk_index), size = 0;
    bool *seen = ARENA_ZEROED(memory, a->rows, bool);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index head = 0, seed = 0; head < a->rows; head++) {
        if (head == size) {
            while (seen[seed])
                seed++;
            seen[queue[size++] = seed] = true;
        }
        if (size - head > 2 * LOOKAHEAD) {
            __builtin_prefetch(a->start + queue[head + 2 * LOOKAHEAD]);
            __builtin_prefetch(a->index + a->start[queue[head + LOOKAHEAD]]);
        }
        for (mmk_offset p = a->start[queue[head]], end = a->start[queue[head] + 1]; p < end; p++) {
            mmk_index j = queue[size] = a->index[p];
            size += !seen[j];
            seen[j] = true;
        }
    }
    how->order = queue;
    return MMK_OK;
}

/* Guesses at a near null vector: A may have had its rows, its columns or both scaled. */
typedef enum { ONES, UNDO_EARLIER, BY_ROOT, BY_DIAGONAL, GUESSES } guess;

typedef struct {
    const matrix *a;
    const scalar *diagonal;
    const transformation *earlier;
} evidence;

static double guessed(const evidence *e, guess g, bool left, mmk_index i)
{
    if (g == UNDO_EARLIER)
        return 1 / (left ? row_factor : column_factor)(e->earlier, i);
    double size = magnitude(e->diagonal[i]);
    return g == ONES ? 1 : g == BY_ROOT ? 1 / sqrt(size) : 1 / size;
}

static double sign_of(scalar x)
{
    return real_part(x) < 0 ? -1 : 1;
}

/* The geometric mean of the relative size of A v, or of v^T A, on a sample. A column is read
 * through the pattern of its row, and as if all diagonal entries had one sign. */
static double defect(const evidence *e, guess g, bool left)
{
    const matrix *a = e->a;
    const scalar *value = a->value;
    int count = a->rows / 32 + 64 < SAMPLES ? a->rows / 32 + 64 : SAMPLES;
    double total = 0;
    for (int k = 0; k < count; k++) {
        mmk_index i = sample_row(a->rows, k);
        scalar sum = 0;
        double size = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            mmk_index j = a->index[p];
            mmk_offset q = left ? matrix_find(a, j, i) : p;
            scalar term = q < 0 ? 0 : value[q] * guessed(e, g, left, j);
            sum += left ? sign_of(e->diagonal[j]) * term : term;
            size += magnitude(term);
        }
        total += log(magnitude(sum) / size + SMALL_DEFECT);
    }
    return exp(total / count);
}

/* A guess must be good, and clearly better, to displace the usual one. */
static guess best_guess(const evidence *e, bool left, guess usual)
{
    guess best = usual;
    double least = defect(e, usual, left);
    bool was_scaled = e->earlier->row_scale || e->earlier->col_scale;
    for (guess g = ONES; g < GUESSES; g++) {
        double found =
            g == usual || (g == UNDO_EARLIER && !was_scaled) ? least : defect(e, g, left);
        if (found < least / 2 && found < LARGE_DEFECT) {
            best = g;
            least = found;
        }
    }
    return best;
}

typedef struct {
    guess left, right;
    bool signs;    /* the left factors also make the diagonal positive */
    double factor; /* of both sides */
} scaling_choice;

/* Fall back on a unit diagonal where no common factor brings the matrix into range. */
static void fit_range(mmk_context *ctx, const evidence *e, bool hermitian, scaling_choice *c)
{
    const matrix *a = e->a;
    double least = INFINITY, most = 0;
    mmk_index negative = 0;
#pragma omp parallel for schedule(static) reduction(min : least) reduction(max : most)             \
    reduction(+ : negative) num_threads(team_size(ctx, a->rows))
    for (mmk_index i = 0; i < a->rows; i++) {
        double size = magnitude(e->diagonal[i]);
        if (c->left != ONES || c->right != ONES)
            size = size * guessed(e, c->left, true, i) * guessed(e, c->right, false, i);
        least = size < least ? size : least;
        most = larger(most, size);
        negative += real_part(e->diagonal[i]) < 0;
    }
    c->signs = !hermitian && negative > 0 && negative < a->rows;
    if (!(most / least < SAFE_RANGE * SAFE_RANGE)) {
        c->left = hermitian ? BY_ROOT : BY_DIAGONAL;
        c->right = hermitian ? BY_ROOT : ONES;
    } else if (most > SAFE_RANGE || least < 1 / SAFE_RANGE) {
        c->factor = ldexp(1, -(ilogb(most) + ilogb(least)) / 4);
    }
}

static const double *factors(arena *memory, const evidence *e, const scaling_choice *c, bool left,
                             const mmk_index *order)
{
    guess g = left ? c->left : c->right;
    bool signs = left && c->signs;
    if (g == ONES && !signs && c->factor == 1)
        return NULL;
    double *f = ARENA_NEW(memory, e->a->rows, double);
    for (mmk_index k = 0; f && k < e->a->rows; k++) {
        mmk_index i = permuted(order, k);
        f[k] = c->factor * guessed(e, g, left, i) * (signs ? sign_of(e->diagonal[i]) : 1);
    }
    return f;
}

mmk_status preparation_choose(mmk_context *ctx, arena *memory, const matrix *a,
                              const scalar *diagonal, bool hermitian, const transformation *earlier,
                              preparation *how)
{
    *how = (preparation){0};
    if (is_scattered(a))
        TRY(order_breadth_first(ctx, memory, a, how));
    const evidence e = {a, diagonal, earlier};
    scaling_choice c = {.right = best_guess(&e, false, ONES), .factor = 1};
    c.left =
        hermitian ? c.right : best_guess(&e, true, c.right == UNDO_EARLIER ? UNDO_EARLIER : ONES);
    fit_range(ctx, &e, hermitian, &c);
    how->right = factors(memory, &e, &c, false, how->order);
    how->left = hermitian ? how->right : factors(memory, &e, &c, true, how->order);
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* place is the inverse of the order. */
static void gather_rows(mmk_context *ctx, const matrix *a, const preparation *how,
                        const mmk_index *place, matrix *b)
{
    const scalar *from = a->value;
    scalar *to = b->value;
    for (mmk_index i = 0; i < b->rows; i++) {
        mmk_index old = permuted(how->order, i);
        b->start[i + 1] = b->start[i] + a->start[old + 1] - a->start[old];
    }
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < b->rows; i++) {
        if (how->order && b->rows - i > LOOKAHEAD) {
            const mmk_offset *ahead = a->start + how->order[i + LOOKAHEAD];
            for (mmk_offset p = ahead[0]; p < ahead[1]; p += 8) {
                __builtin_prefetch(a->index + p);
                __builtin_prefetch(from + p);
            }
        }
        double left = how->left ? how->left[i] : 1;
        mmk_offset p = a->start[permuted(how->order, i)];
        for (mmk_offset q = b->start[i]; q < b->start[i + 1]; q++, p++) {
            mmk_index j = b->index[q] = permuted(place, a->index[p]);
            to[q] = from[p] * left * (how->right ? how->right[j] : 1);
        }
    }
}

mmk_status preparation_apply(mmk_context *ctx, const matrix *a, const preparation *how, matrix *b)
{
    *b = *a;
    b->borrowed = true;
    if (!how->order && !how->left && !how->right)
        return MMK_OK;
    TRY(matrix_new_sparse(ctx, NULL, a->rows, a->cols, matrix_entries(a), a->field, b));
    mmk_index *place = how->order ? NEW(a->rows, mmk_index) : NULL;
    if (how->order && !place)
        return OUT_OF_MEMORY(ctx);
    if (place)
        permutation_invert(a->rows, how->order, place);
    gather_rows(ctx, a, how, place, b);
    free(place);
    return MMK_OK;
}
