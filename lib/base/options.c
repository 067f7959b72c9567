#include "base/options.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"

static const char *dashes(option_style style)
{
    return style == STYLE_COMMAND ? "--" : "";
}

const option *option_find(const option *table, const char *name, size_t length)
{
    for (const option *o = table; o && o->name; o++)
        if (strlen(o->name) == length && strncmp(o->name, name, length) == 0)
            return o;
    return NULL;
}

void options_suggest(const option *table, option_style style, suggestion *s)
{
    for (const option *o = table; o && o->name; o++)
        suggest(s, dashes(style), o->name, strlen(o->name));
}

/* Choice k of "a|b|c", counting from 0, with its length; NULL past the last. */
static const char *choice(const option *o, int k, size_t *length)
{
    const char *word = o->argument;
    for (; word && k > 0; k--) {
        word = strchr(word, '|');
        word = word ? word + 1 : NULL;
    }
    *length = word ? strcspn(word, "|") : 0;
    return word;
}

bool option_is_choice(const option *o, const void *values, const char *word)
{
    int value = *(const int *)((const char *)values + o->offset);
    size_t length;
    const char *chosen = value == OPT_UNSET ? NULL : choice(o, value, &length);
    return chosen && strlen(word) == length && strncmp(word, chosen, length) == 0;
}

void option_complete_value(const option *o, completion *c)
{
    const char *word;
    size_t length;
    for (int k = 0; (word = choice(o, k, &length)); k++)
        if (word[0] < 'A' || word[0] > 'Z')
            offer(c, "", word, length, "");
}

static mmk_status set_choice(mmk_context *ctx, const option *o, option_style style,
                             const char *argument, int *value)
{
    suggestion near = {.word = argument};
    const char *word;
    size_t length;
    for (int k = 0; (word = choice(o, k, &length)); k++) {
        if (strlen(argument) == length && strncmp(argument, word, length) == 0) {
            *value = k;
            return MMK_OK;
        }
    }
    for (int k = 0; (word = choice(o, k, &length)); k++)
        suggest(&near, "", word, length);
    return FAIL(ctx, MMK_BAD_USAGE, "%s%s takes %s, not '%.60s'%s", dashes(style), o->name,
                o->argument, argument, near.hint);
}

static mmk_status set_number(mmk_context *ctx, const option *o, option_style style,
                             const char *argument, void *value)
{
    const char *end = argument + strlen(argument);
    bool whole = o->kind == OPT_INTEGER;
    double x = NAN;
    if (parse_double(argument, end, &x) == end && (o->above_min ? x > o->min : x >= o->min) &&
        x <= o->max && (!whole || x == floor(x))) {
        if (whole)
            *(int *)value = (int)x;
        else
            *(double *)value = x;
        return MMK_OK;
    }

    /* The value is refused. State the range, leaving out bounds that are only those of the type. */
    char low[64] = "", high[64] = "";
    if (o->min > -DBL_MAX)
        snprintf(low, sizeof low, o->above_min ? " above %.10g" : " from %.10g", o->min);
    if (o->max < DBL_MAX && (o->max != INT_MAX || x > o->max))
        snprintf(high, sizeof high, " up to %.10g", o->max);
    return FAIL(ctx, MMK_BAD_USAGE, "%s%s takes a %snumber%s%s, not '%.60s'", dashes(style),
                o->name, whole ? "whole " : "", low, high, argument);
}

mmk_status option_set(mmk_context *ctx, const option *o, option_style style, const char *argument,
                      void *values)
{
    void *value = (char *)values + o->offset;
    if (o->kind == OPT_FLAG) {
        if (argument)
            return FAIL(ctx, MMK_BAD_USAGE, "%s%s takes no value", dashes(style), o->name);
        *(bool *)value = true;
        return MMK_OK;
    }

    if (!argument || !*argument)
        return FAIL(ctx, MMK_BAD_USAGE, "%s%s needs a value: %s", dashes(style), o->name,
                    o->argument);
    if (o->kind == OPT_TEXT) {
        *(const char **)value = argument;
        return MMK_OK;
    }
    if (o->kind == OPT_CHOICE)
        return set_choice(ctx, o, style, argument, value);
    return set_number(ctx, o, style, argument, value);
}

void options_set_defaults(const option *table, void *values)
{
    for (const option *o = table; o && o->name; o++) {
        void *value = (char *)values + o->offset;
        if (o->kind == OPT_FLAG)
            *(bool *)value = false;
        else if (o->kind == OPT_REAL)
            *(double *)value = NAN;
        else if (o->kind == OPT_TEXT)
            *(const char **)value = NULL;
        else
            *(int *)value = OPT_UNSET;
        if (o->default_value) {
            mmk_context silent = worker_context();
            option_set(&silent, o, STYLE_COMMAND, o->default_value, values);
        }
    }
}

mmk_status options_parse(mmk_context *ctx, const option *table, const char *const *settings,
                         void *values)
{
    options_set_defaults(table, values);
    for (; settings && *settings; settings++) {
        size_t length = strcspn(*settings, "=");
        const option *o = option_find(table, *settings, length);
        if (!o) {
            char key[64];
            snprintf(key, sizeof key, "%.*s", (int)length, *settings);
            suggestion near = {.word = key};
            options_suggest(table, STYLE_SPEC, &near);
            return FAIL(ctx, MMK_BAD_USAGE, "unknown setting '%s'%s", key, near.hint);
        }
        const char *argument = (*settings)[length] ? *settings + length + 1 : NULL;
        TRY(option_set(ctx, o, STYLE_COMMAND, argument, values));
    }
    return MMK_OK;
}

static bool is_set(const option *o, const void *value)
{
    if (o->kind == OPT_FLAG)
        return *(const bool *)value;
    if (o->kind == OPT_REAL)
        return !isnan(*(const double *)value);
    if (o->kind == OPT_TEXT)
        return *(const char *const *)value != NULL;
    return *(const int *)value != OPT_UNSET;
}

void options_describe(text *out, const option *table, const void *values, option_style style,
                      const char *prefix)
{
    for (const option *o = table; o && o->name; o++) {
        const void *value = (const char *)values + o->offset;
        if (!is_set(o, value))
            continue;
        text_printf(out, "%s%s%s", style == STYLE_COMMAND ? " --" : ",", prefix, o->name);
        if (o->kind != OPT_FLAG)
            text_add(out, style == STYLE_COMMAND ? " " : "=");
        if (o->kind == OPT_INTEGER) {
            text_printf(out, "%d", *(const int *)value);
        } else if (o->kind == OPT_REAL) {
            text_add_double(out, *(const double *)value);
        } else if (o->kind == OPT_TEXT) {
            text_add_shell_word(out, *(const char *const *)value);
        } else if (o->kind == OPT_CHOICE) {
            size_t length;
            const char *word = choice(o, *(const int *)value, &length);
            text_append(out, word, length);
        }
    }
}

/* The descriptions start in this column, and fit a terminal of the traditional width. */
enum { HELP_COLUMN = 28, HELP_WIDTH = 80 };

/* Append words from `column` on, wrapping to HELP_COLUMN, and return the column reached. */
static size_t wrap(text *out, size_t column, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        if (column + 1 + length > HELP_WIDTH) {
            text_add(out, "\n");
            column = 0;
        }
        size_t gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        text_printf(out, "%*s%.*s", (int)gap, "", (int)length, words);
        column += gap + length;
        words += length + (words[length] == ' ');
    }
    return column;
}

void options_help(text *out, const option *table, option_style style)
{
    for (const option *o = table; o && o->name; o++) {
        size_t line = out->length;
        if (o->letter)
            text_printf(out, "  -%c, --%s", o->letter, o->name);
        else
            text_printf(out, "      %s%s", dashes(style), o->name);
        if (o->kind != OPT_FLAG)
            text_printf(out, "%c%s", style == STYLE_COMMAND ? ' ' : '=', o->argument);
        size_t column = out->length - line;
        column = wrap(out, column + 2 > HELP_COLUMN ? HELP_WIDTH : column, o->help);
        if (o->default_value) {
            char words[96];
            snprintf(words, sizeof words, "(default: %s)", o->default_value);
            wrap(out, column, words);
        }
        text_add(out, "\n");
    }
}
