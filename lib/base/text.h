/* A string that grows, and help with users' words. */
#ifndef MMK_BASE_TEXT_H
#define MMK_BASE_TEXT_H

#include "base/context.h"

/* {0} is empty. Running out of memory sets `failed`, so a run of appends needs one check. */
typedef struct {
    char *data;
    size_t length, capacity;
    bool failed;
} text;

const char *text_string(const text *t); /* never NULL */
void text_append(text *t, const char *bytes, size_t length);
void text_add(text *t, const char *string);
void text_printf(text *t, const char *format, ...) PRINTF_LIKE(2, 3);
/* The shortest form that reads back exactly. */
void text_add_double(text *t, double value);
/* One word of a shell command on one line, quoted if it needs to be. */
void text_add_shell_word(text *t, const char *word);
void text_free(text *t);

/* The nearest of several candidates to a mistyped word; start from {.word = word}. */
typedef struct {
    const char *word;
    int distance;
    char hint[96]; /* "; did you mean X?", or empty while nothing is near */
} suggestion;

/* Consider the first `length` bytes of a candidate, to be shown after `prefix`. */
void suggest(suggestion *s, const char *prefix, const char *candidate, size_t length);

/* The ways to finish a word that is being typed; start from {.word = word}. */
typedef struct {
    const char *word;
    size_t kept; /* the bytes at its start that are settled */
    text offers; /* whole words, one to a line */
} completion;

/* Offer, to follow those bytes, `length` bytes of a candidate between two strings, if that fits. */
void offer(completion *c, const char *before, const char *candidate, size_t length,
           const char *after);

#endif
