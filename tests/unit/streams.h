/* Random streams with everything that the formats must carry, and a scratch file to put them in. */
#ifndef MMK_TESTS_STREAMS_H
#define MMK_TESTS_STREAMS_H

#include "support.h"

enum { TEXT = 0, BINARY = 1, GZIP = 2, FORMS = 4 }; /* a form is TEXT or BINARY, plus GZIP */

/* Values from the whole range of the field, with many of the awkward ones. */
void fill_awkwardly(fixture *t, matrix *a);
matrix awkward_array(fixture *t, mmk_field field, int rows, int cols);
/* Rows have about `length` entries. A general body may be rectangular or dense, if it is small. */
mmk_stream *random_stream(fixture *t, int n, double length, symmetry_kind symmetry);
/* Comments, history and attachments, with lines of up to `longest` characters. */
void decorate(fixture *t, mmk_stream *s, int longest);

/* The group's set-up and tear-down: they make and remove a folder for the file. */
int scratch_new(void **state);
int scratch_free(void **state);
const char *scratch_path(int form);

void write_form(fixture *t, const mmk_stream *s, int form);
/* The file's bytes, for text_free(). */
text scratch_contents(fixture *t, int form);

#endif
