/* Random matrices and streams to work on. */
#include "support.h"

int random_between(fixture *t, int low, int high)
{
    return low + random_below(&t->seed, high - low + 1);
}

bool chance(fixture *t, double probability)
{
    return random_uniform(&t->seed) < probability;
}

mmk_field random_field(fixture *t)
{
    return chance(t, 0.5) ? MMK_REAL : MMK_COMPLEX;
}

number random_number(fixture *t, mmk_field field)
{
    double re = 2 * random_uniform(&t->seed) - 1;
    return field == MMK_COMPLEX ? re + (2 * random_uniform(&t->seed) - 1) * I : re;
}

number random_sign(fixture *t, mmk_field field)
{
    static const number signs[] = {1, -1, I, -I};
    return signs[random_between(t, 0, field == MMK_COMPLEX ? 3 : 1)];
}

number *random_vector(fixture *t, mmk_field field, int count)
{
    number *x = ZEROS(t, count, number);
    for (int i = 0; i < count; i++)
        x[i] = random_number(t, field);
    return x;
}

mmk_index *random_permutation(fixture *t, int n)
{
    mmk_index *p = ZEROS(t, n, mmk_index);
    for (int i = 0; i < n; i++) {
        int k = random_between(t, 0, i);
        p[i] = p[k];
        p[k] = i;
    }
    return p;
}

mmk_index *random_partition(fixture *t, int n, int count)
{
    mmk_index *block = random_permutation(t, n);
    for (int i = 0; i < n; i++)
        if (block[i] >= count)
            block[i] = random_between(t, 0, count - 1);
    return block;
}

static void impose_symmetry(int n, number *a, symmetry_kind symmetry)
{
    for (int i = 0; symmetry != SYMMETRY_GENERAL && i < n; i++) {
        for (int j = 0; j < i; j++)
            a[j * n + i] = mirror_image(symmetry, a[i * n + j]);
        a[i * n + i] = (a[i * n + i] + mirror_image(symmetry, a[i * n + i])) / 2;
    }
}

number *random_graph(fixture *t, mmk_field field, int n, double density, symmetry_kind symmetry)
{
    number *a = ZEROS(t, (int64_t)n * n, number);
    int step = chance(t, 0.5) ? 1 : 16;
    for (int p = 0; p < n * n; p++) {
        if (chance(t, density)) {
            double weight = step * random_between(t, 1, 64 / step) / 64.0;
            a[p] = weight * random_sign(t, field);
        }
    }
    impose_symmetry(n, a, symmetry);
    return a;
}

number *random_dominant(fixture *t, mmk_field field, int n, double density, symmetry_kind symmetry)
{
    number *a = ZEROS(t, (int64_t)n * n, number);
    for (int p = 0; p < n * n; p++)
        a[p] = chance(t, density) ? random_number(t, field) : 0;
    impose_symmetry(n, a, symmetry);
    for (int i = 0; i < n; i++) {
        double sum = 0.5;
        for (int j = 0; j < n; j++)
            sum += cabs(a[i * n + j]);
        a[i * n + i] = 1.1 * sum;
    }
    return a;
}

/* The gaps between a row's entries are geometric, so each place is taken with the same chance. */
matrix random_pattern(fixture *t, mmk_field field, int rows, int cols, double length)
{
    double density = fmin(length / fmax(cols, 1), 0.999);
    mmk_offset room = (mmk_offset)(1.5 * density * rows * cols) + 200, p = 0;
    matrix a;
    CHECK_OK(t, matrix_new_sparse(t->ctx, &t->memory, rows, cols, room, field, &a));
    memset(a.value, 0, (size_t)room * field_size(field));
    for (int i = 0; i < rows; i++) {
        for (int j = 0; density > 0; j++) {
            j += (int)fmin(log1p(-random_uniform(&t->seed)) / log1p(-density), cols);
            if (j >= cols || p == room)
                break;
            a.index[p++] = j;
        }
        a.start[i + 1] = p;
    }
    a.start[rows] = p;
    return a;
}

mmk_stream *stream_of(fixture *t, const matrix *a, symmetry_kind symmetry)
{
    mmk_stream *s;
    CHECK_OK(t, stream_new(t->ctx, &s));
    CHECK_OK(t, matrix_copy(t->ctx, NULL, a, a->field, &s->body));
    s->symmetry = symmetry;
    return s;
}

void attach_copy(fixture *t, mmk_stream *s, const char *name, const matrix *a)
{
    matrix copy;
    CHECK_OK(t, matrix_copy(t->ctx, NULL, a, a->field, &copy));
    CHECK_OK(t, stream_attach(t->ctx, s, name, &copy, NULL, false));
}

void attach_blocks(fixture *t, mmk_stream *s, mmk_index *block)
{
    attach_copy(t, s, "blocks", &(matrix){s->body.rows, 1, MMK_INTEGER, .value = block});
}

void attach_random_cover(fixture *t, mmk_stream *s, int count)
{
    int n = s->body.rows, p = 0;
    mmk_index *block = random_partition(t, n, count);
    matrix cover;
    CHECK_OK(t, matrix_new_sparse(t->ctx, &t->memory, n, count, (mmk_offset)n * count, MMK_INTEGER,
                                  &cover));
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < count; k++) {
            if (k == block[i] || chance(t, 0.2)) {
                cover.index[p] = k;
                ((mmk_index *)cover.value)[p++] = k == block[i] ? 0 : random_between(t, 1, 3);
            }
        }
        cover.start[i + 1] = p;
    }
    attach_blocks(t, s, block);
    attach_copy(t, s, "cover", &cover);
}
