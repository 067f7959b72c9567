/* The stream in memory: a matrix with its comments, history and attachments. See mmkit(5). */
#ifndef MMK_STREAM_STREAM_H
#define MMK_STREAM_STREAM_H

#include "base/options.h"
#include "sparse/matrix.h"
#include "sparse/scaling.h"
#include "stream/history.h"

enum {
    FORMAT_VERSION = 1, /* of the text and binary forms */
    NAME_SIZE = 256     /* room for an attachment's name and a terminator */
};

/* A named matrix. Its integer values count from 0 in memory, and from 1 in text. */
typedef struct {
    char *name;
    char *label; /* one line about the contents, such as a preconditioner's spec, or NULL */
    matrix data;
    bool by_columns; /* data is the transpose of the matrix meant */
} attachment;

/* The field that a file declared for values that are held in memory as real numbers. */
typedef enum { VALUES_ANY, VALUES_INTEGER, VALUES_PATTERN } value_kind;

typedef struct {
    mmk_index rows, cols;
    bool sparse;
} body_shape;

/* The attachments that give the unknowns a structure, and so suggest a preconditioner. */
typedef enum {
    STRUCTURE_NONE, /* or one that this release does not know */
    STRUCTURE_BLOCKS,
    STRUCTURE_COVER,
    STRUCTURE_STRIPES,
    STRUCTURE_LEVELS,
    STRUCTURE_BLOCK_COLORS,
    STRUCTURE_SCHUR
} structure_kind;

/* The ways in which a step can change the body, as bits of a set. */
typedef enum {
    BODY_SCALED = 1,
    BODY_PERMUTED = 2, /* symmetrically */
    BODY_ROWS_PERMUTED = 4,
    BODY_COLUMNS_PERMUTED = 8
} body_change;

/* What an attachment holds. */
typedef enum {
    HOLDS_UNKNOWN,
    HOLDS_PERMUTATION, /* the identity if absent */
    HOLDS_SCALING,     /* likewise */
    HOLDS_PARTITION,   /* labels that run from 0 without a gap */
    HOLDS_COVER,
    HOLDS_FIELDS,
    HOLDS_STRIPES,
    HOLDS_VECTORS,
    HOLDS_GEOMETRY, /* checked where it is put or used: see check_coordinates() */
    HOLDS_SCHUR,
    HOLDS_PRECONDITIONER /* with pieces named "name.*", which borrow from the arena `stored` */
} attachment_content;

/* What each row of an attachment stands for. */
typedef enum { ONE_PER_ROW, ONE_PER_COLUMN, ONE_PER_BLOCK, ONE_PER_CONSTRAINT } attachment_extent;

/* What mmkit(5) says of the attachment with a given name. */
typedef struct {
    const char *name;
    attachment_content content;
    attachment_extent extent;
    unsigned survives;        /* the set of body_change after which it still holds */
    const char *requirement;  /* ends "attachment NAME is not ..."; NULL if nothing is checked */
    bool needs_square;        /* it is valid only with a square sparse body */
    bool follows_columns;     /* its rows are permuted whenever the body's columns are */
    structure_kind structure; /* that it gives the unknowns, if any */
} attachment_kind;

/* The known attachments. The last row has a NULL name, and describes every other attachment. */
extern const attachment_kind attachment_kinds[];

/* The row of that table for this name; never NULL. */
const attachment_kind *attachment_kind_named(const char *name);

struct mmk_stream {
    matrix body;            /* with both triangles; real or complex, except from mmk_get() */
    symmetry_kind symmetry; /* what the Matrix Market banner declares */
    value_kind values;
    text comments;            /* lines without their '%', each ending in a newline */
    text history;             /* likewise */
    provenance provenance;    /* what the history says, decoded whenever it is read or grows */
    structure_kind structure; /* the one attached last: see stream_set_structure() */
    char structure_name[32];  /* its attachment, as the header names it, or empty */
    bool binary;              /* read in binary form */
    bool bare;                /* to be written as plain Matrix Market, with no version line */

    bool cover; /* the body is a cover from mmk_get(): its plain form has a block on each line */
    bool lists; /* the body is a cover's lists of unknowns, as read from bare numbers */

    bool shared;      /* the body is only one MPI rank's share of the matrix */
    body_shape whole; /* in that case, the shape of the whole matrix */

    attachment *attachments;
    int64_t attachment_count, attachment_capacity;
    int64_t *slots; /* a hash table of twice the capacity: position + 1, or 0 if vacant */
    arena stored;   /* owns the arrays of the stored preconditioner's pieces */
};

/* Make an empty stream, for mmk_stream_free(). */
mmk_status stream_new(mmk_context *ctx, mmk_stream **stream);

/* Free the old body and take over the arrays of the new one. *body is left empty. */
void stream_set_body(mmk_stream *s, matrix *body);

/* The shape of the body, or of the whole matrix if the body is a rank's share. */
body_shape stream_shape(const mmk_stream *s);

/* The named attachment, its matrix, or that matrix's values; NULL if it is absent or `s` is NULL.
 * The pointers are valid until the next change to the attachments. */
const attachment *stream_attachment(const mmk_stream *s, const char *name);
const matrix *stream_matrix(const mmk_stream *s, const char *name);
void *stream_values(const mmk_stream *s, const char *name);

/* The named attachment's matrix, or the body if there is no such attachment. */
const matrix *stream_matrix_or_body(const mmk_stream *s, const char *name);

/* Add or replace an attachment. This copies the strings, and takes over the arrays of *data, which
 * is left empty even after a failure. */
mmk_status stream_attach(mmk_context *ctx, mmk_stream *s, const char *name, matrix *data,
                         const char *label, bool by_columns);

/* The same for a structure such as "blocks" or "cover", which is recorded as the one attached
 * last. */
mmk_status stream_attach_structure(mmk_context *ctx, mmk_stream *s, const char *name, matrix *data);

/* Record that the structure of this name, which has `length` bytes, was attached last. */
void stream_set_structure(mmk_stream *s, const char *name, size_t length);

/* Attach "schur" as a structure, labelled with the spec of the splitting that it was probed for,
 * which may be NULL. */
mmk_status stream_attach_schur(mmk_context *ctx, mmk_stream *s, matrix *data,
                               const char *splitting);

/* Remove `name` and every "name.*". If there was one and `reason` is not NULL, log the note
 * "dropped NAME, which REASON". */
void stream_drop(mmk_context *ctx, mmk_stream *s, const char *name, const char *reason);

/* Remove, without a note, every attachment for which wanted(name) is false. */
void stream_keep(mmk_stream *s, bool (*wanted)(const char *name));

/* Whether `name` is `family` or "family.*". */
bool name_in_family(const char *name, const char *family);

/* The number of parts in a labelling of the unknowns, such as "blocks" or "levels"; 0 if it is
 * absent. */
mmk_index stream_label_count(const mmk_stream *s, const char *name);

/* p, q, r and c such that body = P diag(r) A diag(c) Q^T, for the original matrix A. They point
 * into the attachments, and each is NULL if it is absent. */
transformation stream_transformation(const mmk_stream *s);

/* Add a step's line to the history: `command`, then every option in `values` that is set. Call this
 * after the step has resolved its defaults. */
mmk_status stream_record(mmk_context *ctx, mmk_stream *s, const char *command, const option *table,
                         const void *values);

/* Convert the body to a sparse real or complex matrix if it is not one. Fails with MMK_BAD_INPUT
 * unless it is square and has at least one row. */
mmk_status stream_require_square(mmk_context *ctx, mmk_stream *s);

#endif
