/* The method saddle, for a matrix [A B^T; C D] (Siefert and de Sturler, section 2).
 *
 * It has two nested solvers: F^-1, for a splitting A = F - E, and S^-1, for an approximation S of
 * the Schur complement C F^-1 B^T - D. The paper calls that complement S_1, and S it calls S_2.
 * There are three forms of M^-1, which take a vector (f, g) to (x, y):
 *
 *     diagonal      y = S^-1 g                 x = F^-1 f
 *     triangular    y = -S^-1 g                x = F^-1 (f - B^T y)
 *     related       y = S^-1 (C F^-1 f - g)    x = F^-1 (f - B^T y)
 *
 * The diagonal form is the paper's equation (2). The related form is (2) followed by the matrix
 * [I - N M, N; M, -I] of equation (4), where the paper's M = S^-1 C and N = F^-1 B^T. It gives the
 * related system (5). The triangular form, the inverse of [F B^T; 0 -S], is not in the paper.
 *
 * S is a sparse matrix, probed or given; or else S^-1 = L^-1 K L^-1, as in commutator.h; or else it
 * is as in lumped.h. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "precond/apply.h"
#include "precond/precondition.h"
#include "precond/saddle/block_setup.h"
#include "precond/saddle/commutator.h"
#include "precond/saddle/lumped.h"
#include "precond/saddle/operators.h"
#include "precond/saddle/probing_options.h"
#include "precond/saddle/saddle_estimate.h"
#include "precond/store.h"
#include "probe/pattern.h"
#include "probe/probe.h"
#include "sparse/matvec.h"
#include "sparse/permute.h"
#include "sparse/vector.h"
#include "stream/validate.h"

/* The nested methods. */
enum { SPLITTING, SCHUR };
static const char DEFAULT_SCHUR_SOLVER[] = "direct";
static const char *const node_names[] = {"splitting", "schur"};

static const option options[] = {
    {"form", OPT_CHOICE, offsetof(saddle_options, form), "related|diagonal|triangular",
     .help = "(default: related, or diagonal for MINRES)"},
    {"approximation", OPT_CHOICE, offsetof(saddle_options, approximation),
     "sparse|commutator|lumped|augmented",
     .help = "of the Schur complement (default: sparse, which is probed or given)"},
    {"split", OPT_INTEGER, offsetof(saddle_options, split), "N", .min = 1, .max = INT_MAX,
     .help = "the first N unknowns are primal (default: by the fields, else the diagonal)"},
    {"power", OPT_INTEGER, offsetof(saddle_options, power), "K", .max = INT_MAX,
     .help = "probe for the pattern of D - C A^K B^T (default: the stream's schur, else 1)"},
    {"max-row", OPT_INTEGER, offsetof(saddle_options, max_row), "N", .min = 1,
     .max = MAX_PATTERN_ROW, .help = "the most entries in a row of that pattern (default: 200)"},
    {0}};

typedef struct {
    int form;
    const mmk_index *field; /* PRIMAL or CONSTRAINT, for each unknown */
    saddle_blocks blocks;
    matrix schur;         /* S, or the commutator's L */
    matrix middle;        /* the commutator's K, and otherwise empty */
    scalar *penalty;      /* gamma W^-1 if blocks.a has been augmented, and otherwise NULL */
    precond *solvers[2];  /* for A and for `schur` */
    scalar *t, *u, *work; /* each as long as the larger block */
} saddle;

/* The node's variable map puts the primal unknowns first. (f, g) arrives in (x, y). */
static void apply(mmk_context *ctx, const precond *m, void *vector)
{
    const saddle *s = m->state;
    const precond *f = s->solvers[SPLITTING], *schur = s->solvers[SCHUR];
    scalar *x = vector, *y = x + f->n;

    /* The augmented rows have f + gamma B^T W^-1 g on their right. */
    if (s->penalty && s->form != DIAGONAL) {
        for (mmk_index i = 0; i < schur->n; i++)
            s->t[i] = -s->penalty[i] * y[i];
        matrix_subtract_product(ctx, &s->blocks.bt, s->t, x);
    }

    /* t = g (diagonal), -g (triangular) or C F^-1 f - g (related) */
    if (s->form == RELATED) {
        precond_apply(ctx, f, x, s->u, s->work);             /* u = F^-1 f */
        matrix_subtract_product(ctx, &s->blocks.c, s->u, y); /* y = g - C u */
    }
    vec_scale(ctx, schur->n, s->form == DIAGONAL ? 1 : -1, y, s->t);

    /* y = S^-1 t, which for the commutator is L^-1 K L^-1 t */
    precond_apply(ctx, schur, s->t, y, s->work);
    if (s->middle.start) {
        matrix_times_vector(ctx, &s->middle, y, s->t);
        precond_apply(ctx, schur, s->t, y, s->work);
    }
    for (mmk_index i = 0; s->penalty && i < schur->n; i++)
        y[i] += s->penalty[i] * s->t[i];

    /* x = F^-1 f (diagonal) or F^-1 (f - B^T y) */
    vec_copy(ctx, f->n, x, s->t);
    if (s->form != DIAGONAL)
        matrix_subtract_product(ctx, &s->blocks.bt, y, s->t);
    precond_apply(ctx, f, s->t, x, s->work);
}

/* Make the node's state: the four blocks, and the workspace. */
static mmk_status new_state(mmk_context *ctx, const precond_setup *setup, const mmk_index *field,
                            precond *m)
{
    saddle *s = m->state = ARENA_ZEROED(setup->memory, 1, saddle);
    if (!s)
        return OUT_OF_MEMORY(ctx);
    s->form = ((const saddle_options *)m->spec->options)->form;
    s->field = field;
    TRY(fields_split(ctx, setup->memory, setup->a, field, &s->blocks));
    m->map = (variable_map){.from = s->blocks.order, .to = s->blocks.order};

    mmk_index longer = s->blocks.a.rows > s->blocks.d.rows ? s->blocks.a.rows : s->blocks.d.rows;
    s->t = ARENA_NEW(setup->memory, longer, scalar);
    s->u = ARENA_NEW(setup->memory, longer, scalar);
    s->work = ARENA_NEW(setup->memory, longer, scalar);
    return setup->memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

static precond_setup setup_for(const precond_setup *setup, const saddle *s, int which)
{
    return which == SPLITTING ? setup_for_block(setup, &s->blocks, 0, &s->blocks.a)
                              : setup_for_block(setup, &s->blocks, s->blocks.a.rows, &s->schur);
}

static void set_properties(mmk_context *ctx, precond *m)
{
    const saddle *s = m->state;
    const precond *f = s->solvers[SPLITTING], *schur = s->solvers[SCHUR];
    m->entries = f->entries + schur->entries + (s->middle.start ? matrix_entries(&s->middle) : 0);
    m->variable = f->variable || schur->variable;
    m->nested_perturbed_pivots = precond_perturbed_pivots(f) + precond_perturbed_pivots(schur);

    /* Only the diagonal form is offered as symmetric: no other can be definite, as MINRES needs. */
    precond_setup of_schur = {.a = &s->schur};
    m->symmetric = s->form == DIAGONAL && !s->middle.start && f->symmetric && schur->symmetric &&
                   precond_matrix_is_hermitian(ctx, &of_schur);
    m->definite = m->symmetric && f->definite && schur->definite;
}

/* mmprobe labels the `schur` that it attaches with the spec of F. The user's own has no label. */
static bool was_probed(const attachment *schur)
{
    return schur->label != NULL;
}

/* *given = the stream's `schur`, or NULL if S must be probed: because there is none, because the
 * spec asks for probing, or because it was probed for another split. A user's own `schur` that does
 * not fit is an error. */
static mmk_status find_given_schur(mmk_context *ctx, const precond_setup *setup, const precond *m,
                                   const attachment **given)
{
    const saddle *s = m->state;
    const mmk_index *fields = stream_values(setup->structure, "fields");
    *given = stream_attachment(setup->structure, "schur");
    if (!*given)
        return MMK_OK;

    mmk_index size = (*given)->data.rows;
    bool fits = size == s->blocks.d.rows &&
                (!fields || memcmp(fields, s->field, (size_t)m->n * sizeof *fields) == 0);
    const saddle_options *o = m->spec->options;
    if (o->power != OPT_UNSET || o->max_row != OPT_UNSET || (!fits && was_probed(*given)))
        *given = NULL;
    else if (!fits)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "saddle: the stream's schur is %d x %d, and is not for these %d constraints; "
                    "give the split that it was made for",
                    size, size, s->blocks.d.rows);
    else if ((*given)->data.field > SCALAR_FIELD)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "saddle: the stream's schur is complex, but the matrix real");
    return MMK_OK;
}

/* Build the nested solver `which`, by the spec's key or else by `fallback`, and record its spec in
 * the node's own. */
static mmk_status build_solver(mmk_context *ctx, const precond_setup *setup, precond *m, int which,
                               const char *fallback)
{
    saddle *s = m->state;
    spec *own = (spec *)m->spec, *wanted = own->nested[which];
    precond_setup inner = setup_for(setup, s, which);
    if (!wanted)
        TRY(spec_parse(ctx, setup->memory, fallback, &wanted));
    if (setup->memory->failed)
        return OUT_OF_MEMORY(ctx);

    /* S is singular if the pressure is fixed only up to a constant, so it gets the safeguard for
     * singular blocks. */
    inner.block = which == SCHUR;
    /* Probing for S applies F^-1, even if the node will only be stored. */
    if (which == SPLITTING && inner.use == USE_STORE)
        inner.use = USE_APPLY_AND_STORE;

    /* If the safeguard rejects complete factors of S, factorise again without it. */
    mmk_status status = precond_build(ctx, wanted, &inner, &s->solvers[which]);
    if (status == MMK_BREAKDOWN && inner.block && wanted->method[0]->complete) {
        inner.block = false;
        status = precond_build(ctx, wanted, &inner, &s->solvers[which]);
    }
    if (status != MMK_OK)
        return FAIL(ctx, status, "saddle's %s: %s", node_names[which], ctx->message);
    own->nested[which] = (spec *)s->solvers[which]->spec;
    return MMK_OK;
}

/* S = the structured probing of C F^-1 B^T - D (Algorithm 1), on the pattern of D - C A^power B^T
 * (section 3). */
static mmk_status probe_schur(mmk_context *ctx, arena *memory, const saddle_options *o,
                              bool hermitian, saddle *s)
{
    arena scratch = {0};
    probe_plan plan = {0};
    double error;
    mmk_status status =
        pattern_of_schur(ctx, &scratch, &s->blocks, o->power, o->max_row, &plan.pattern);
    if (status == MMK_OK)
        status = plan_color(ctx, &scratch, DEFAULT_PROBE_COLORING, ORDER_NATURAL, &plan);
    probe_target target = {.blocks = &s->blocks, .f = s->solvers[SPLITTING]};
    if (status == MMK_OK)
        status =
            TYPED(probe_target_operator)(ctx, memory, &plan, target, hermitian, &s->schur, &error);
    arena_free(&scratch);
    return status;
}

/* S = the stream's `schur`. A probed one is made Hermitian if that is wanted; the user's is not. */
static mmk_status copy_given_schur(mmk_context *ctx, arena *memory, const attachment *given,
                                   bool hermitian, saddle *s)
{
    matrix copy;
    TRY(matrix_copy(ctx, memory, &given->data, SCALAR_FIELD, &copy));
    s->schur = copy;
    return hermitian && was_probed(given) ? make_hermitian(ctx, memory, &copy, &s->schur) : MMK_OK;
}

/* Probing a Hermitian matrix gives an S that is not quite Hermitian. If the solver refuses it, as
 * ict does, make S Hermitian and try again. */
static mmk_status build_schur_solver(mmk_context *ctx, const precond_setup *setup, precond *m,
                                     bool lost_symmetry)
{
    saddle *s = m->state;
    mmk_status status = build_solver(ctx, setup, m, SCHUR, DEFAULT_SCHUR_SOLVER);
    if (status != MMK_BAD_INPUT || !lost_symmetry || !precond_matrix_is_hermitian(ctx, setup))
        return status;
    matrix probed = s->schur;
    TRY(make_hermitian(ctx, setup->memory, &probed, &s->schur));
    return build_solver(ctx, setup, m, SCHUR, DEFAULT_SCHUR_SOLVER);
}

/* Build F, find a sparse S, and build the solver for S. */
static mmk_status build_sparse(mmk_context *ctx, const precond_setup *setup, saddle_options *o,
                               precond *m)
{
    saddle *s = m->state;
    const attachment *given;
    TRY(find_given_schur(ctx, setup, m, &given));

    /* By default, F is the one for which the stream's S was probed. */
    TRY(build_solver(ctx, setup, m, SPLITTING,
                     given && was_probed(given) ? given->label : DEFAULT_SPLITTING));

    /* Probing loses symmetry. If M could otherwise be Hermitian, as MINRES needs, restore it. */
    bool hermitian = o->form == DIAGONAL && s->solvers[SPLITTING]->symmetric &&
                     precond_matrix_is_hermitian(ctx, setup);
    if (!given && o->power == OPT_UNSET)
        o->power = DEFAULT_PATTERN_POWER;
    if (!given && o->max_row == OPT_UNSET)
        o->max_row = DEFAULT_PATTERN_ROW;
    TRY(given ? copy_given_schur(ctx, setup->memory, given, hermitian, s)
              : probe_schur(ctx, setup->memory, o, hermitian, s));

    TRY(build_schur_solver(ctx, setup, m, !hermitian && (!given || was_probed(given))));
    const precond *schur = s->solvers[SCHUR];
    if (setup->want == WANT_DEFINITE && hermitian && schur->method->complete && !schur->definite &&
        !precond_was_repaired(schur))
        log_message(ctx, MMK_WARNING,
                    "saddle: S does not look positive definite, as MINRES needs; try a wider "
                    "pattern, or schur=ict");
    return MMK_OK;
}

/* Form what is quick to form again, and so is not stored: the commutator's K, or the augmented A.
 * They come with L, unless `l` is NULL. */
static mmk_status form_unstored(mmk_context *ctx, arena *memory, precond *m, matrix *l)
{
    saddle *s = m->state;
    int approximation = ((const saddle_options *)m->spec->options)->approximation;
    if (approximation == COMMUTATOR)
        return commutator_factors(ctx, memory, &s->blocks, l, &s->middle);
    if (approximation != AUGMENTED)
        return MMK_OK;
    saddle_blocks plain = s->blocks;
    TRY(l ? commutator_factors(ctx, memory, &plain, l, NULL) : MMK_OK);
    return augment_block(ctx, memory, &plain, &s->blocks.a, &s->penalty);
}

/* Build the solvers for A, and for L or the diagonal S. */
static mmk_status build_unprobed(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    const saddle_options *o = m->spec->options;
    saddle *s = m->state;
    if (o->power != OPT_UNSET || o->max_row != OPT_UNSET)
        return FAIL(ctx, MMK_BAD_USAGE, "saddle: power and max-row are for approximation=sparse");
    TRY(form_unstored(ctx, setup->memory, m, &s->schur));
    TRY(build_solver(ctx, setup, m, SPLITTING, DEFAULT_SPLITTING));
    if (o->approximation != LUMPED)
        return build_solver(ctx, setup, m, SCHUR, DEFAULT_SCHUR_SOLVER);
    TRY(diagonal_schur(ctx, setup->memory, &s->blocks, s->solvers[SPLITTING], &s->schur));
    return build_solver(ctx, setup, m, SCHUR, "jacobi");
}

static mmk_status build(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    saddle_options *o = precond_own_options(setup->memory, m);
    mmk_index *field = ARENA_NEW(setup->memory, m->n, mmk_index);
    if (!o || !field)
        return OUT_OF_MEMORY(ctx);
    if (o->form == OPT_UNSET)
        o->form = setup->want == WANT_ANY ? RELATED : DIAGONAL;

    field_clues clues = {o->split, stream_values(setup->structure, "fields"),
                         !permutations_agree(m->n, setup->row_names, setup->column_names),
                         "split="};
    TRY(fields_choose(ctx, setup->a, clues, field));
    TRY(new_state(ctx, setup, field, m));

    TRY(o->approximation > SPARSE ? build_unprobed(ctx, setup, m) : build_sparse(ctx, setup, o, m));
    set_properties(ctx, m);
    return MMK_OK;
}

static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *stream, const char *name)
{
    const saddle *s = m->state;
    TRY(store_column(ctx, stream, name, "fields", MMK_INTEGER, m->n, s->field));
    TRY(store_matrix(ctx, stream, name, "S", &s->schur, false));
    for (int which = SPLITTING; which <= SCHUR; which++) {
        char node[NAME_SIZE];
        snprintf(node, sizeof node, "%s.%s", name, node_names[which]);
        TRY(precond_save(ctx, s->solvers[which], stream, node));
    }
    return MMK_OK;
}

static mmk_status load(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    index_list field;
    TRY(load_list(ctx, setup, "fields", CONSTRAINT + 1, &field));
    if (field.count != m->n || ((const saddle_options *)m->spec->options)->form == OPT_UNSET)
        return store_damaged(ctx, setup, "fields");
    TRY(new_state(ctx, setup, field.items, m));

    /* S, or L, has the shape of D.  */
    saddle *s = m->state;
    precond_setup shaped = *setup;
    shaped.a = &s->blocks.d;
    TRY(load_sparse(ctx, &shaped, "S", SCALAR_FIELD, false, &s->schur));
    if (!s->schur.start || s->schur.rows != s->schur.cols || !has_finite_values(&s->schur))
        return store_damaged(ctx, setup, "S");
    TRY(form_unstored(ctx, setup->memory, m, NULL));

    for (int which = SPLITTING; which <= SCHUR; which++) {
        char node[NAME_SIZE];
        snprintf(node, sizeof node, "%s.%s", setup->name, node_names[which]);
        precond_setup inner = setup_for(setup, s, which);
        inner.name = node;
        TRY(setup->memory->failed ? OUT_OF_MEMORY(ctx)
                                  : precond_load(ctx, &inner, &s->solvers[which]));
    }
    set_properties(ctx, m);
    return MMK_OK;
}

static void report(const precond *m, double nonzeros, json *j)
{
    const saddle *s = m->state;
    (void)nonzeros;
    json_integer(j, "constraints", s->schur.rows);
    json_integer(j, "schur_entries", matrix_entries(&s->schur));
}

const precond_method TYPED(saddle_method) = {
    .name = "saddle",
    .summary = "for [A B^T; C D], with a probed or given Schur complement",
    .options = options,
    .options_size = sizeof(saddle_options),
    .nested = {{"splitting", NULL,
                "F, the solver for A (default: the one that schur was probed for, else direct)"},
               {"schur", NULL, "the solver for the Schur complement (default: direct)"}},
    .symmetric_form = "saddle,form=diagonal with symmetric parts",
    .build = build,
    .load = load,
    .save = save,
    .estimate = saddle_estimate,
    .apply = apply,
    .report = report,
};
