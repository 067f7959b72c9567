/* Option tables. One table gives a step its parsing, defaults, --help and history line. */
#ifndef MMK_BASE_OPTIONS_H
#define MMK_BASE_OPTIONS_H

#include "base/text.h"

/* An option with no default is left unset, for the step to work out from its input. */
typedef enum {
    OPT_FLAG,    /* bool */
    OPT_INTEGER, /* int; OPT_UNSET when unset */
    OPT_REAL,    /* double; NAN when unset */
    OPT_CHOICE,  /* int, the position in "a|b|c"; OPT_UNSET when unset */
    OPT_TEXT     /* const char *, pointing into the setting; NULL when unset */
} option_kind;

enum { OPT_UNSET = -1 };

/* A table ends with {0}. */
typedef struct {
    const char *name;
    option_kind kind;
    size_t offset;        /* of the value in the step's struct */
    const char *argument; /* a name for the value, or the choices */
    const char *fallback; /* the default, as a user would write it */
    const char *help;
    double min, max; /* inclusive; "inf" is accepted only where max is INFINITY */
    bool above_min;  /* min itself is refused */
    char letter;     /* the short form, if any */
} option;

/* "--key value" on a command line, or ",key=value" in a preconditioner spec. */
typedef enum { STYLE_COMMAND, STYLE_SPEC } option_style;

const option *option_find(const option *table, const char *name, size_t length);
void options_suggest(const option *table, option_style style, suggestion *s);

/* Whether an OPT_CHOICE has this value. */
bool option_is_choice(const option *o, const void *values, const char *word);
/* Offer the choices that the argument lists; a word in capitals stands for a value. */
void option_complete_value(const option *o, completion *c);

void options_set_defaults(const option *table, void *values);
/* `argument` is NULL where the user gave none. */
mmk_status option_set(mmk_context *ctx, const option *o, option_style style, const char *argument,
                      void *values);
/* The defaults, then each "key=value" of a NULL-terminated list, which may itself be NULL. */
mmk_status options_parse(mmk_context *ctx, const option *table, const char *const *settings,
                         void *values);

/* Append every option that is set, with `prefix` before its key. */
void options_describe(text *out, const option *table, const void *values, option_style style,
                      const char *prefix);
/* Append a paragraph of help for each option. */
void options_help(text *out, const option *table, option_style style);

#endif
