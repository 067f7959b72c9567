#include "precond/store.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/permute.h"
#include "stream/validate.h"

piece_name level_piece(const char *kind, int level)
{
    piece_name name;
    snprintf(name.text, sizeof name.text, "%s.%d", kind, level + 1);
    return name;
}

mmk_status store_matrix(mmk_context *ctx, mmk_stream *s, const char *node, const char *piece,
                        const matrix *a, bool by_columns)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s.%s", node, piece);
    matrix borrowed = *a;
    borrowed.borrowed = true;
    return stream_attach(ctx, s, name, &borrowed, NULL, by_columns);
}

mmk_status store_column(mmk_context *ctx, mmk_stream *s, const char *node, const char *piece,
                        mmk_field field, mmk_index n, const void *values)
{
    matrix column = {.rows = n, .cols = 1, .field = field, .value = (void *)values};
    return values && n > 0 ? store_matrix(ctx, s, node, piece, &column, false) : MMK_OK;
}

void describe_damage(mmk_context *ctx, const precond_setup *setup, const char *piece)
{
    set_message(ctx,
                "the stored preconditioner's %s%s%s is missing or does not fit; run mmprecond "
                "again",
                setup->name, piece ? "." : "", piece ? piece : "");
}

const attachment *stored_piece(const precond_setup *setup, const char *piece)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s.%s", setup->name, piece);
    return stream_attachment(setup->stored, name);
}

/* a = the stored matrix in the field wanted. Only real values can be promoted, to complex ones. */
static mmk_status borrow_or_promote(mmk_context *ctx, const precond_setup *setup, const char *piece,
                                    const matrix *stored, mmk_field field, matrix *a)
{
    if (stored->field == MMK_REAL && field == MMK_COMPLEX)
        return matrix_copy(ctx, setup->memory, stored, field, a);
    *a = *stored;
    a->borrowed = true;
    return a->field == field ? MMK_OK : store_damaged(ctx, setup, piece);
}

/* A dense column of `rows` values, or of any length if `rows` is negative. */
static mmk_status load_column(mmk_context *ctx, const precond_setup *setup, const char *piece,
                              mmk_field field, mmk_index rows, matrix *column)
{
    const attachment *a = stored_piece(setup, piece);
    *column = (matrix){0};
    if (!a)
        return MMK_OK;
    if (a->data.start || a->data.cols != 1 || (rows >= 0 && a->data.rows != rows))
        return store_damaged(ctx, setup, piece);
    return borrow_or_promote(ctx, setup, piece, &a->data, field, column);
}

mmk_status load_permutation(mmk_context *ctx, const precond_setup *setup, const char *piece,
                            const mmk_index **p)
{
    matrix column;
    TRY(load_column(ctx, setup, piece, MMK_INTEGER, setup->a->rows, &column));
    if (!(*p = column.value))
        return MMK_OK;
    mmk_index *inverse = NEW(column.rows, mmk_index);
    if (!inverse)
        return OUT_OF_MEMORY(ctx);
    bool valid = permutation_invert(column.rows, *p, inverse);
    free(inverse);
    return valid ? MMK_OK : store_damaged(ctx, setup, piece);
}

mmk_status load_scaling(mmk_context *ctx, const precond_setup *setup, const char *piece,
                        const double **scale)
{
    matrix column;
    TRY(load_column(ctx, setup, piece, MMK_REAL, setup->a->rows, &column));
    *scale = column.value;
    for (mmk_index i = 0; i < column.rows; i++)
        if (!isnormal((*scale)[i]) || (*scale)[i] < 0)
            return store_damaged(ctx, setup, piece);
    return MMK_OK;
}

mmk_status load_list(mmk_context *ctx, const precond_setup *setup, const char *piece,
                     mmk_index bound, index_list *list)
{
    matrix column;
    TRY(load_column(ctx, setup, piece, MMK_INTEGER, -1, &column));
    *list = (index_list){column.rows, column.value};
    for (mmk_index k = 0; k < list->count; k++)
        if (list->items[k] < 0 || list->items[k] >= bound)
            return store_damaged(ctx, setup, piece);
    return MMK_OK;
}

mmk_status load_diagonal(mmk_context *ctx, const precond_setup *setup, const char *piece,
                         void **values)
{
    matrix column;
    TRY(load_column(ctx, setup, piece, setup->a->field, setup->a->rows, &column));
    bool valid = (*values = column.value);
    for (mmk_index i = 0; valid && i < column.rows; i++)
        valid = !matrix_is_zero(&column, i) && isfinite(matrix_magnitude(&column, i));
    return valid ? MMK_OK : store_damaged(ctx, setup, piece);
}

mmk_status load_array(mmk_context *ctx, const precond_setup *setup, const char *piece,
                      mmk_field field, mmk_index columns, matrix *a)
{
    return load_shaped(ctx, setup, piece, field, setup->a->rows, columns, a);
}

mmk_status load_shaped(mmk_context *ctx, const precond_setup *setup, const char *piece,
                       mmk_field field, mmk_index rows, mmk_index columns, matrix *a)
{
    const attachment *stored = stored_piece(setup, piece);
    *a = (matrix){0};
    if (!stored)
        return MMK_OK;
    const matrix *data = &stored->data;
    if (data->start || stored->by_columns || data->rows != rows || data->cols != columns ||
        (data->field != MMK_INTEGER && !has_finite_values(data)))
        return store_damaged(ctx, setup, piece);
    return borrow_or_promote(ctx, setup, piece, data, field, a);
}

mmk_status load_sparse(mmk_context *ctx, const precond_setup *setup, const char *piece,
                       mmk_field field, bool by_columns, matrix *a)
{
    const attachment *stored = stored_piece(setup, piece);
    *a = (matrix){0};
    if (!stored)
        return MMK_OK;
    if (!stored->data.start || stored->by_columns != by_columns ||
        stored->data.cols != setup->a->cols)
        return store_damaged(ctx, setup, piece);
    return borrow_or_promote(ctx, setup, piece, &stored->data, field, a);
}

mmk_status precond_save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name)
{
    text label = {0};
    spec_describe(&label, m->spec);
    matrix order;
    mmk_status status = label.failed ? OUT_OF_MEMORY(ctx)
                                     : matrix_new_dense(ctx, &s->stored, 1, 1, MMK_INTEGER, &order);
    if (status == MMK_OK) {
        *(mmk_index *)order.value = m->n - 1; /* an index, so it is written as n */
        status = stream_attach(ctx, s, name, &order, label.data, false);
    }
    text_free(&label);
    TRY(status);

    TRY(store_column(ctx, s, name, "row-perm", MMK_INTEGER, m->n, m->prepared.row_perm));
    TRY(store_column(ctx, s, name, "col-perm", MMK_INTEGER, m->n, m->prepared.col_perm));
    TRY(store_column(ctx, s, name, "row-scale", MMK_REAL, m->n, m->prepared.row_scale));
    TRY(store_column(ctx, s, name, "col-scale", MMK_REAL, m->n, m->prepared.col_scale));
    return m->method->save ? m->method->save(ctx, m, s, name) : MMK_OK;
}

bool precond_load_needs_matrix(const precond_setup *setup)
{
    const attachment *node = stream_attachment(setup->stored, setup->name);
    const precond_method *const *method =
        node && node->label ? method_find(node->label, strcspn(node->label, ",")) : NULL;
    return method && (!method[0]->loads_without_matrix || stored_piece(setup, "kept"));
}

/* Load a method that was built on a scaled or permuted A. That matrix is made again by the same
 * arithmetic, so the loaded node equals the saved one to the last bit. */
static mmk_status load_prepared(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    const transformation *t = &m->prepared;
    matrix a;
    TRY(matrix_permute(ctx, NULL, setup->a, t->row_perm, t->col_perm, &a));
    matrix_scale(ctx, &a, t, a.value);
    precond_setup inner = *setup;
    inner.a = &a;
    inner.symmetry = SYMMETRY_GENERAL;
    mmk_status status = m->method->load(ctx, &inner, m);
    matrix_free(&a);
    return status;
}

mmk_status precond_load(mmk_context *ctx, const precond_setup *setup, precond **m)
{
    const attachment *node = stream_attachment(setup->stored, setup->name);
    mmk_index n = setup->a->rows;
    if (!node || !node->label || node->data.field != MMK_INTEGER ||
        matrix_entries(&node->data) != 1 || *(mmk_index *)node->data.value != n - 1)
        return store_damaged(ctx, setup, NULL);

    /* The label is the spec. */
    spec *s;
    mmk_status status = spec_parse(ctx, setup->memory, node->label, &s);
    if (status == MMK_BAD_USAGE)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "the stored %s has a spec that this mmkit does not know: %s", setup->name,
                    ctx->message);
    TRY(status);
    if (!s->method[0]->load)
        return store_damaged(ctx, setup, NULL);
    TRY(precond_new_node(ctx, s, setup, m));

    if (s->presolve > 0)
        return presolve_methods[setup->a->field == MMK_COMPLEX]->load(ctx, setup, *m);

    /* What was done to A before the method saw it, and then the method's own pieces. */
    transformation *t = &(*m)->prepared;
    TRY(load_permutation(ctx, setup, "row-perm", &t->row_perm));
    TRY(load_permutation(ctx, setup, "col-perm", &t->col_perm));
    TRY(load_scaling(ctx, setup, "row-scale", &t->row_scale));
    TRY(load_scaling(ctx, setup, "col-scale", &t->col_scale));
    bool prepared = t->row_perm || t->col_perm || t->row_scale || t->col_scale;
    TRY(prepared && !(*m)->method->loads_without_matrix ? load_prepared(ctx, setup, *m)
                                                        : (*m)->method->load(ctx, setup, *m));
    return precond_finish_node(ctx, setup->memory, *m);
}
