/* Option tables: parsing, defaults, the history line and help. */
#include "support.h"

typedef struct {
    bool flag;
    int count, colour;
    double size, limit;
    const char *title;
} values;

static const option table[] = {
    {"flag", OPT_FLAG, offsetof(values, flag), .help = "a flag", .letter = 'f'},
    {"count", OPT_INTEGER, offsetof(values, count), "N", "3", .min = 1, .max = 1000,
     .help = "a whole number, whose description goes on for long enough that it has to be wrapped"},
    {"colour", OPT_CHOICE, offsetof(values, colour), "red|green|greenish", .help = "a choice"},
    {"size", OPT_REAL, offsetof(values, size), "X", "0.1", .max = DBL_MAX, .above_min = true,
     .help = "a positive number"},
    {"limit", OPT_REAL, offsetof(values, limit), "X", .max = INFINITY, .help = "may be infinite"},
    {"title", OPT_TEXT, offsetof(values, title), "TEXT", .help = "words"},
    {0}};

static void check_description(const values *v, option_style style, const char *prefix,
                              const char *expected)
{
    text out = {0};
    options_describe(&out, table, v, style, prefix);
    assert_string_equal(text_string(&out), expected);
    text_free(&out);
}

static void defaults_apply_and_the_rest_stay_unset(void **state)
{
    fixture *t = *state;
    values v = {true, 9, 9, 9, 9, "stale"};
    CHECK_OK(t, options_parse(t->ctx, table, NULL, &v));
    CHECK(t, v.count == 3 && v.size == 0.1);
    CHECK(t, !v.flag && v.colour == OPT_UNSET && isnan(v.limit) && !v.title);
    check_description(&v, STYLE_COMMAND, "", " --count 3 --size 0.1");
    check_description(&v, STYLE_SPEC, "local.", ",local.count=3,local.size=0.1");
}

static void settings_override_in_order(void **state)
{
    fixture *t = *state;
    values v;
    CHECK_OK(t, options_parse(t->ctx, table,
                              SETTINGS("count=1", "count=1e3", "flag", "colour=greenish",
                                       "size=+2.5e-300", "limit=inf", "title=it's a=b"),
                              &v));
    CHECK(t, v.flag && v.count == 1000 && v.colour == 2 && v.size == 2.5e-300 && isinf(v.limit));
    check_description(&v, STYLE_COMMAND, "",
                      " --flag --count 1000 --colour greenish --size 2.5e-300 --limit inf"
                      " --title 'it'\\''s a=b'");
}

static void bad_settings_are_refused_with_a_reason(void **state)
{
    fixture *t = *state;
    static const char *const cases[][2] = {{"count=0", "from 1"},
                                           {"count=1001", "up to 1000"},
                                           {"count=2.5", "whole number"},
                                           {"count=3x", "not '3x'"},
                                           {"count=1e99", "up to 1000"},
                                           {"count", "needs a value"},
                                           {"title=", "needs a value"},
                                           {"flag=yes", "takes no value"},
                                           {"size=0", "above 0"},
                                           {"size=inf", "not 'inf'"},
                                           {"size=1e999", "not '1e999'"},
                                           {"limit=nan", "not 'nan'"},
                                           {"limit=-1", "from 0"},
                                           {"colour=gren", "did you mean green?"},
                                           {"cuont=1", "did you mean count?"},
                                           {"lim=1", "did you mean limit?"}};
    values v;
    for (int k = 0; k < COUNT(cases); k++) {
        begin_case(t, "%s", cases[k][0]);
        CHECK_STATUS(t, options_parse(t->ctx, table, SETTINGS(cases[k][0]), &v), MMK_BAD_USAGE);
        CHECK(t, message_has(t, cases[k][1]));
    }
    CHECK_STATUS(t, options_parse(t->ctx, table, SETTINGS("zebra=1"), &v), MMK_BAD_USAGE);
    CHECK(t, !message_has(t, "did you mean"));
}

static void help_shows_every_option_within_80_columns(void **state)
{
    fixture *t = *state;
    text help = {0};
    options_help(&help, table, STYLE_COMMAND);
    const char *all = text_string(&help);
    for (const option *o = table; o->name; o++)
        CHECK(t, strstr(all, formatted(t, "--%s", o->name)));
    CHECK(t, strstr(all, "-f, --flag") && strstr(all, "(default: 0.1)"));
    for (const char *line = all; *line; line += strcspn(line, "\n") + 1)
        CHECK(t, strcspn(line, "\n") <= 80);
    text_free(&help);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNIT_TEST(defaults_apply_and_the_rest_stay_unset),
        UNIT_TEST(settings_override_in_order),
        UNIT_TEST(bad_settings_are_refused_with_a_reason),
        UNIT_TEST(help_shows_every_option_within_80_columns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
