#include "sparse/slices.h"

#include "base/simd.h"
#include "base/threads.h"
#include "sparse/product.h"

enum { ROWS = 8, WIDEST = 32, REMEMBERED = 1024, SAMPLE = 61, BATCH = 64 };

typedef struct {
    int width;
    mmk_index offset[WIDEST]; /* column less row, ascending */
    scalar value[];           /* ROWS for each diagonal, with zeros in its gaps */
} slice;

struct sliced_matrix {
    matrix a;
    mmk_index count;
    const slice **slices; /* NULL where the rows stay as they are */
};

static size_t slice_size(int width)
{
    return sizeof(slice) + (size_t)width * ROWS * sizeof(scalar);
}

/* Merge row i's diagonals into the slice's; false if they are too many. */
static bool add_diagonals(const matrix *a, mmk_index i, slice *s)
{
    int k = 0;
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++, k++) {
        mmk_index offset = a->index[p] - i;
        while (k < s->width && s->offset[k] < offset)
            k++;
        if (k < s->width && s->offset[k] == offset)
            continue;
        if (s->width == WIDEST)
            return false;
        memmove(s->offset + k + 1, s->offset + k, (size_t)(s->width++ - k) * sizeof offset);
        s->offset[k] = offset;
    }
    return true;
}

/* False unless the rows from `first` fill two thirds of their diagonals, within A's columns. */
static bool cut_slice(const matrix *a, mmk_index first, slice *s)
{
    memset(s, 0, sizeof *s);
    for (int r = 0; r < ROWS; r++)
        if (!add_diagonals(a, first + r, s))
            return false;
    if (s->width == 0 || 2 * ROWS * s->width > 3 * (a->start[first + ROWS] - a->start[first]) ||
        first + s->offset[0] < 0 || first + s->offset[s->width - 1] > a->cols - ROWS)
        return false;
    memset(s->value, 0, slice_size(s->width) - sizeof *s);
    for (int r = 0; r < ROWS; r++) {
        int k = 0;
        for (mmk_offset p = a->start[first + r]; p < a->start[first + r + 1]; p++) {
            while (s->offset[k] != a->index[p] - first - r)
                k++;
            s->value[ROWS * k + r] = ((const scalar *)a->value)[p];
        }
    }
    return true;
}

static size_t fingerprint(const slice *s)
{
    uint64_t hash = (uint32_t)s->offset[0] + 31U * (uint32_t)s->offset[s->width - 1], bits;
    for (size_t k = 0; k < (size_t)s->width * ROWS * SCALAR_PARTS; k++) {
        memcpy(&bits, (const double *)s->value + k, sizeof bits);
        hash += (bits ^ bits >> 32) * (2 * k + 1);
    }
    return (size_t)(hash * 0x9e3779b97f4a7c15U >> 32) % REMEMBERED;
}

/* A lasting copy: one made lately, if that is the same. */
static const slice *keep(arena *memory, const slice *s, const slice **remembered)
{
    const slice **place = &remembered[fingerprint(s)];
    size_t size = slice_size(s->width);
    if (!*place || (*place)->width != s->width || memcmp(*place, s, size) != 0) {
        slice *copy = arena_allocate(memory, 1, size);
        *place = copy ? memcpy(copy, s, size) : NULL;
    }
    return *place;
}

static bool looks_regular(const matrix *a, slice *scratch)
{
    int regular = 0;
    for (int64_t k = 0; k < SAMPLE; k++)
        regular += cut_slice(a, (mmk_index)(a->rows / ROWS * k / SAMPLE) * ROWS, scratch);
    return regular > SAMPLE / 2;
}

const sliced_matrix *slices_make(mmk_context *ctx, arena *memory, const matrix *a)
{
    arena own = {0};
    slice *scratch = arena_allocate(&own, 1, slice_size(WIDEST));
    bool worthwhile = scratch && a->rows >= ROWS * SAMPLE && looks_regular(a, scratch);
    sliced_matrix *s = worthwhile ? ARENA_NEW(&own, 1, sliced_matrix) : NULL;
    if (s)
        *s = (sliced_matrix){*a, a->rows / ROWS, ARENA_NEW(&own, a->rows / ROWS, const slice *)};
    if (!s || !s->slices) {
        arena_free(&own);
        return NULL;
    }
#pragma omp parallel num_threads(team_size(ctx, matrix_entries(a)))
    {
        arena mine = {0};
        const slice *remembered[REMEMBERED] = {0};
        slice *cut = arena_allocate(&mine, 1, slice_size(WIDEST));
#pragma omp for schedule(static)
        for (mmk_index k = 0; k < s->count; k++)
            s->slices[k] = cut && cut_slice(a, k * ROWS, cut) ? keep(&mine, cut, remembered) : NULL;
#pragma omp critical(mmk_slices)
        arena_adopt(&own, &mine);
    }
    arena_adopt(memory, &own);
    return s;
}

VECTORISED static void multiply_batch(const sliced_matrix *s, mmk_index first, mmk_index end,
                                      const scalar *x, scalar *y)
{
    for (mmk_index i = first * ROWS; first < end; first++, i += ROWS) {
        const slice *own = s->slices[first];
        scalar sum[ROWS] = {0};
        for (int r = 0; !own && r < ROWS; r++)
            y[i + r] = row_product(&s->a, i + r, x);
        if (!own)
            continue;
        for (int k = 0; k < own->width; k++) {
            const scalar *value = own->value + (ptrdiff_t)ROWS * k, *part = x + i + own->offset[k];
#pragma GCC unroll 8
            for (int r = 0; r < ROWS; r++)
                sum[r] += value[r] * part[r];
        }
        memcpy(y + i, sum, sizeof sum);
    }
}

void slices_multiply(mmk_context *ctx, const sliced_matrix *s, const scalar *x, scalar *y)
{
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(&s->a)))
    for (mmk_index k = 0; k < s->count; k += BATCH)
        multiply_batch(s, k, k + BATCH < s->count ? k + BATCH : s->count, x, y);
    for (mmk_index i = s->count * ROWS; i < s->a.rows; i++)
        y[i] = row_product(&s->a, i, x);
}
