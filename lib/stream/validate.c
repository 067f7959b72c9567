#include "stream/validate.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/simd.h"
#include "base/threads.h"
#include "sparse/permute.h"
#include "stream/stripe_labels.h"

/* Limits stated in mmkit(5), and spelled out in the messages below. A dimension above
 * MAX_UNCHECKED_ROWS may be at most MAX_ROWS_PER_ENTRY times the number of entries. */
static const int64_t MAX_ENTRIES = (int64_t)1 << 40;
enum { MAX_UNCHECKED_ROWS = 1 << 20, MAX_ROWS_PER_ENTRY = 16 };

/* A guess at the steps in checking one attachment, so that only many of them start threads. */
enum { WORK_PER_ATTACHMENT = 512 };

mmk_status check_size(mmk_context *ctx, int64_t rows, int64_t cols, int64_t entries)
{
    int64_t longer = rows > cols ? rows : cols;
    if (longer > MAX_ROWS)
        return FAIL(ctx, MMK_TOO_LARGE, "a dimension of %" PRId64 " is past the limit of %d",
                    longer, MAX_ROWS);
    if (entries > MAX_ENTRIES)
        return FAIL(ctx, MMK_TOO_LARGE, "%" PRId64 " entries are past the limit of 2^40", entries);
    if (longer > MAX_UNCHECKED_ROWS && longer / MAX_ROWS_PER_ENTRY > entries)
        return FAIL(ctx, MMK_TOO_LARGE,
                    "a dimension of %" PRId64 " with only %" PRId64 " entries "
                    "is past the limit: above 2^20, one row in 16 needs an entry",
                    longer, entries);
    return MMK_OK;
}

/* Whether the row starts ascend, and each row's columns are in range and strictly ascending. A
 * descent, index[p] <= index[p - 1], is allowed only where a row starts. So subtract those at the
 * starts from the count over the whole array, which vectorises, and expect 0. */
VECTORISED static bool is_well_formed(const matrix *a)
{
    if (!a->start)
        return true;
    const mmk_index *index = a->index;
    mmk_offset entries = matrix_entries(a), descents = 0;
    for (mmk_index i = 0; i < a->rows; i++) {
        mmk_offset first = a->start[i], end = a->start[i + 1];
        if (end < first || end > entries)
            return false;
        if (first == end)
            continue;
        if (index[first] < 0 || index[end - 1] >= a->cols)
            return false;
        descents -= first > 0 && index[first] <= index[first - 1];
    }
#pragma omp simd reduction(+ : descents)
    for (mmk_offset p = 1; p < entries; p++)
        descents += index[p] <= index[p - 1];
    return descents == 0;
}

VECTORISED static bool is_finite(const matrix *a)
{
    const double *value = a->value;
    mmk_offset count = matrix_entries(a) * (a->field == MMK_COMPLEX ? 2 : 1), bad = 0;
#pragma omp simd reduction(+ : bad)
    for (mmk_offset p = 0; p < count; p++)
        bad += !(fabs(value[p]) <= DBL_MAX);
    return bad == 0;
}

bool has_finite_values(const matrix *a)
{
    return is_finite(a);
}

/* In memory an integer is one less than in text, where it runs from 0 to INT32_MAX. */
static bool has_valid_integers(const matrix *a)
{
    const mmk_index *value = a->value;
    for (mmk_offset p = 0; p < matrix_entries(a); p++)
        if (value[p] < -1 || value[p] == INT32_MAX)
            return false;
    return true;
}

static bool is_column(const matrix *a, mmk_index n, mmk_field field)
{
    return !a->start && a->rows == n && a->cols == 1 && a->field == field;
}

static bool is_permutation(const matrix *a, mmk_index n, mmk_index *work)
{
    return is_column(a, n, MMK_INTEGER) && permutation_invert(n, a->value, work);
}

static bool is_scaling(const matrix *a, mmk_index n)
{
    bool valid = is_column(a, n, MMK_REAL);
    for (mmk_index i = 0; valid && i < n; i++)
        valid = ((double *)a->value)[i] >= DBL_MIN && ((double *)a->value)[i] <= DBL_MAX;
    return valid;
}

static bool is_vectors(const matrix *a, mmk_index n)
{
    return !a->start && a->rows == n && a->cols > 0 && a->field != MMK_INTEGER && is_finite(a);
}

/* Whether the labels that are marked as used are 0, 1, 2, ... without a gap. */
static bool is_gapless(const mmk_index *used, mmk_index count)
{
    for (mmk_index k = 1; k < count; k++)
        if (used[k] && !used[k - 1])
            return false;
    return true;
}

static bool is_partition(const matrix *a, mmk_index n, mmk_index *used)
{
    const mmk_index *block = a->value;
    if (!is_column(a, n, MMK_INTEGER))
        return false;
    memset(used, 0, (size_t)n * sizeof *used);
    for (mmk_index i = 0; i < n; i++) {
        if (block[i] < 0 || block[i] >= n)
            return false;
        used[block[i]] = true;
    }
    return is_gapless(used, n);
}

static bool is_fields(const matrix *a, mmk_index n)
{
    bool valid = is_column(a, n, MMK_INTEGER);
    for (mmk_index i = 0; valid && i < n; i++)
        valid = ((mmk_index *)a->value)[i] == 0 || ((mmk_index *)a->value)[i] == 1;
    return valid;
}

/* Entry (i, k) is the round in which unknown i joined block k, or 0 if it is in the block's core.
 * Each unknown must be in exactly one core, and no core may be empty. */
static bool is_cover(const matrix *a, mmk_index n, mmk_index *used)
{
    const mmk_index *round = a->value;
    if (!a->start || a->rows != n || a->cols > n || a->cols < 1 || a->field != MMK_INTEGER)
        return false;
    memset(used, 0, (size_t)n * sizeof *used);
    for (mmk_index i = 0; i < n; i++) {
        int cores = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            if (round[p] < 0)
                return false;
            cores += round[p] == 0;
            used[a->index[p]] |= round[p] == 0;
        }
        if (cores != 1)
            return false;
    }
    return used[a->cols - 1] && is_gapless(used, a->cols);
}

bool is_per_row_attachment(const char *name)
{
    attachment_content content = attachment_kind_named(name)->content;
    return content != HOLDS_UNKNOWN && content != HOLDS_SCHUR && content != HOLDS_PRECONDITIONER;
}

void attachment_complete_name(completion *c)
{
    for (const attachment_kind *kind = attachment_kinds; kind->name; kind++)
        if (kind->content != HOLDS_PRECONDITIONER)
            offer(c, "", kind->name, strlen(kind->name), "");
}

mmk_index constraint_count(const mmk_stream *s)
{
    const mmk_index *field = stream_values(s, "fields");
    mmk_index count = field ? 0 : -1;
    for (mmk_index j = 0, n = field ? stream_shape(s).cols : 0; j < n; j++)
        count += field[j];
    return count;
}

/* A Schur complement may be attached before the fields are, and then has any order. */
static bool is_schur(const matrix *a, mmk_index constraints)
{
    return a->start && a->rows == a->cols && a->field != MMK_INTEGER && is_finite(a) &&
           (constraints < 0 || constraints == a->rows);
}

/* The rows that an attachment of this kind must have; -1 if the stream lacks what they stand for.
 */
static mmk_index expected_rows(const mmk_stream *s, const attachment_kind *kind)
{
    body_shape body = stream_shape(s);
    if (kind->needs_square && (!body.sparse || body.rows != body.cols))
        return -1;
    if (kind->extent == ONE_PER_BLOCK)
        return stream_attachment(s, "blocks") ? stream_label_count(s, "blocks") : -1;
    if (kind->extent == ONE_PER_CONSTRAINT)
        return constraint_count(s);
    return kind->extent == ONE_PER_ROW ? body.rows : body.cols;
}

/* Whether `a` is a valid attachment with this content and n rows, as expected_rows() gave them. */
static bool has_content(const matrix *a, attachment_content content, mmk_index n, mmk_index *work)
{
    if (n < 0 && content != HOLDS_SCHUR)
        return false;
    switch (content) {
    case HOLDS_PERMUTATION:
        return is_permutation(a, n, work);
    case HOLDS_SCALING:
        return is_scaling(a, n);
    case HOLDS_PARTITION:
        return is_partition(a, n, work);
    case HOLDS_COVER:
        return is_cover(a, n, work);
    case HOLDS_FIELDS:
        return is_fields(a, n);
    case HOLDS_STRIPES:
        return !stripe_labels_error(a, n, work);
    case HOLDS_VECTORS:
        return is_vectors(a, n);
    case HOLDS_SCHUR:
        return is_schur(a, n);
    case HOLDS_GEOMETRY:
    case HOLDS_PRECONDITIONER:
    case HOLDS_UNKNOWN:
        break;
    }
    return true;
}

/* Check the conditions of mmkit(5). `work` has room for an index for each column of the body. */
static mmk_status check_known_attachments(mmk_context *ctx, const mmk_stream *s, mmk_index *work)
{
    for (const attachment_kind *kind = attachment_kinds; kind->name; kind++) {
        const attachment *a = stream_attachment(s, kind->name);
        if (!a || !kind->requirement)
            continue;
        if (a->by_columns || !has_content(&a->data, kind->content, expected_rows(s, kind), work))
            return FAIL(ctx, MMK_BAD_INPUT, "attachment %s is not %s", a->name, kind->requirement);
    }

    /* Each unknown must be in the core of its own block. */
    const matrix *cover = stream_matrix(s, "cover");
    const mmk_index *block = stream_values(s, "blocks");
    for (mmk_index i = 0; cover && block && i < cover->rows; i++) {
        mmk_offset p = matrix_find(cover, i, block[i]);
        if (p < 0 || ((const mmk_index *)cover->value)[p] != 0)
            return FAIL(ctx, MMK_BAD_INPUT, "the blocks are not the cores of the cover");
    }
    return MMK_OK;
}

mmk_status validate_attachments(mmk_context *ctx, const mmk_stream *s)
{
    int64_t count = s->attachment_count, first_bad = count;
    if (count == 0)
        return MMK_OK;

        /* Check each as a matrix. The first bad one is reported, whichever thread finds it. */
#pragma omp parallel for schedule(dynamic, 16) reduction(min                                       \
                                                         : first_bad)                              \
    num_threads(team_size(ctx, WORK_PER_ATTACHMENT *count))
    for (int64_t k = 0; k < count; k++) {
        const matrix *a = &s->attachments[k].data;
        if (k < first_bad &&
            !(is_well_formed(a) && (a->field != MMK_INTEGER || has_valid_integers(a))))
            first_bad = k;
    }
    if (first_bad < count)
        return FAIL(ctx, MMK_BAD_INPUT, "attachment %s has an index out of range or out of order",
                    s->attachments[first_bad].name);

    mmk_index *work = NEW(stream_shape(s).cols, mmk_index);
    mmk_status status = work ? check_known_attachments(ctx, s, work) : OUT_OF_MEMORY(ctx);
    free(work);
    return status;
}

mmk_status validate_body(mmk_context *ctx, const mmk_stream *s)
{
    const matrix *a = &s->body;
    body_shape shape = stream_shape(s);
    if (!is_well_formed(a) || (s->symmetry != SYMMETRY_GENERAL && shape.rows != shape.cols))
        return FAIL(ctx, MMK_BAD_INPUT, "the matrix has an index out of range or out of order");
    if (a->field != MMK_INTEGER && !is_finite(a))
        return FAIL(ctx, MMK_BAD_INPUT, "the matrix has an entry that is not finite");
    return MMK_OK;
}
