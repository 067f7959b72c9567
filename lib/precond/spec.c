#include "precond/spec.h"

#include <stdio.h>
#include <string.h>

#include "scale/scale.h"

/* Far longer than any useful spec. It bounds the work, since each node reads every key. */
enum { MAX_SPEC_LENGTH = 4096 };

/* Its address marks a nested method that has been given keys, but no name so far. */
static const char UNNAMED[] = "?";

const option spec_option_table[] = {
    {"scale", OPT_CHOICE, offsetof(spec, scale), SCALE_METHODS,
     .help = "build on the matrix as mmscale would leave it"},
    {"presolve", OPT_CHOICE, offsetof(spec, presolve), "no|yes",
     .help = "first remove fixed unknowns, flipped signs and dense rows, as auto does"},
    {0}};

/* The spec's "key=value" words lie from `first` to `end`, each ending in '\0'. */
typedef struct {
    arena *memory;
    const char *first, *end;
} parser;

static mmk_status unknown_method(mmk_context *ctx, const char *name)
{
    suggestion near = {.word = name};
    for (int k = 0; method_registry[k][0]; k++)
        suggest(&near, "", method_registry[k][0]->name, strlen(method_registry[k][0]->name));
    return FAIL(ctx, MMK_BAD_USAGE, "unknown preconditioner '%.60s'%s", name,
                near.hint[0] ? near.hint : "; mmprecond --list names them all");
}

static mmk_status unknown_key(mmk_context *ctx, const precond_method *method, const char *word)
{
    char key[64];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(word, "=."), word);
    suggestion near = {.word = key};
    options_suggest(method->options, STYLE_SPEC, &near);
    options_suggest(spec_option_table, STYLE_SPEC, &near);
    for (int k = 0; k < MAX_NESTED && method->nested[k].key; k++)
        suggest(&near, "", method->nested[k].key, strlen(method->nested[k].key));
    return FAIL(ctx, MMK_BAD_USAGE, "%s has no key '%.*s'%s", method->name, (int)strcspn(word, "="),
                word, near.hint[0] ? near.hint : "; mmprecond --list shows its keys");
}

/* Read one "key=value", with the node's prefix removed. An option of the node is set, and the name
 * of nested method k goes to names[k]. A key of a nested method is left for that method's node. */
static mmk_status parse_key(mmk_context *ctx, spec *s, const char *word, const char *names[])
{
    const precond_method *method = s->method[0];
    size_t length = strcspn(word, "=");
    const char *value = word[length] ? word + length + 1 : NULL;

    const option *o = option_find(method->options, word, length);
    if (o)
        return option_set(ctx, o, STYLE_SPEC, value, s->options);
    if ((o = option_find(spec_option_table, word, length)))
        return option_set(ctx, o, STYLE_SPEC, value, s);

    for (int k = 0; k < MAX_NESTED && method->nested[k].key; k++) {
        size_t head = strlen(method->nested[k].key);
        if (strcspn(word, "=.") != head || strncmp(word, method->nested[k].key, head) != 0)
            continue;
        if (head == length)
            names[k] = value ? value : "";
        else if (!names[k] && !method->nested[k].default_spec)
            names[k] = UNNAMED;
        return MMK_OK;
    }
    return unknown_key(ctx, method, word);
}

/* Make the node of method `name` from the words that start with `prefix`, such as "local.". */
static mmk_status parse_node(mmk_context *ctx, const parser *p, const char *name,
                             const char *prefix, int depth, spec **node)
{
    if (depth > MAX_SPEC_DEPTH)
        return FAIL(ctx, MMK_TOO_LARGE, "the spec nests methods more than %d deep", MAX_SPEC_DEPTH);
    const precond_method *const *twins = method_find(name, strlen(name));
    if (!twins)
        return unknown_method(ctx, name);

    /* Start from the method's defaults. */
    const precond_method *method = twins[0];
    spec *s = *node = ARENA_ZEROED(p->memory, 1, spec);
    void *options = arena_zeroed(p->memory, 1, method->options_size);
    if (!s || !options)
        return OUT_OF_MEMORY(ctx);
    s->method = twins;
    s->options = options;
    options_set_defaults(method->options, options);
    options_set_defaults(spec_option_table, s);

    /* Read the node's keys. */
    const char *names[MAX_NESTED] = {0};
    for (const char *word = p->first; word < p->end; word += strlen(word) + 1)
        if (strncmp(word, prefix, strlen(prefix)) == 0)
            TRY(parse_key(ctx, s, word + strlen(prefix), names));

    /* Parse each nested method, under a longer prefix. */
    for (int k = 0; k < MAX_NESTED && method->nested[k].key; k++) {
        char longer[SPEC_PREFIX_SIZE];
        snprintf(longer, sizeof longer, "%s%s.", prefix, method->nested[k].key);
        const char *nested = names[k] ? names[k] : method->nested[k].default_spec;
        if (nested == UNNAMED)
            return FAIL(ctx, MMK_BAD_USAGE,
                        "%s: keys are given for %s, but no method; add %s%s=NAME", method->name,
                        method->nested[k].key, prefix, method->nested[k].key);
        if (nested)
            TRY(parse_node(ctx, p, nested, longer, depth + 1, &s->nested[k]));
    }
    return MMK_OK;
}

mmk_status spec_parse(mmk_context *ctx, arena *memory, const char *words, spec **s)
{
    size_t length = strlen(words);
    if (length > MAX_SPEC_LENGTH)
        return FAIL(ctx, MMK_TOO_LARGE, "the spec is longer than %d characters", MAX_SPEC_LENGTH);
    char *name = arena_string(memory, words);
    if (!name)
        return OUT_OF_MEMORY(ctx);
    for (size_t k = 0; k < length; k++)
        if (name[k] == ',')
            name[k] = '\0';
    parser p = {memory, name + strlen(name) + 1, name + length + 1};
    return parse_node(ctx, &p, name, "", 1, s);
}

static void describe_node(text *out, const spec *s, const char *prefix)
{
    const precond_method *method = s->method[0];
    text_add(out, method->name);
    options_describe(out, method->options, s->options, STYLE_SPEC, prefix);
    for (int k = 0; k < MAX_NESTED; k++) {
        if (!s->nested[k])
            continue;
        char longer[SPEC_PREFIX_SIZE];
        snprintf(longer, sizeof longer, "%s%s.", prefix, method->nested[k].key);
        text_printf(out, ",%s%s=", prefix, method->nested[k].key);
        describe_node(out, s->nested[k], longer);
    }
    options_describe(out, spec_option_table, s, STYLE_SPEC, prefix);
}

void spec_describe(text *out, const spec *s)
{
    describe_node(out, s, "");
}

const char *spec_string(arena *memory, const spec *s)
{
    text words = {0};
    spec_describe(&words, s);
    const char *string = words.failed ? NULL : arena_string(memory, words.data);
    text_free(&words);
    return string;
}

void spec_help(text *out)
{
    for (int row = 0; method_registry[row][0]; row++) {
        const precond_method *method = method_registry[row][0];
        text_printf(out, "%-14s%s\n", method->name, method->summary);
        options_help(out, method->options, STYLE_SPEC);
        for (const nested_method *n = method->nested; n < method->nested + MAX_NESTED && n->key;
             n++)
            options_help(
                out,
                (option[]){{n->key, OPT_TEXT, 0, "SPEC", n->default_spec, .help = n->help}, {0}},
                STYLE_SPEC);
    }
    text_add(out, "\nEvery method also takes:\n");
    options_help(out, spec_option_table, STYLE_SPEC);
}
