/* The fixture and its checks. */
#include "support.h"

static void keep_message(void *data, mmk_log_level level, const char *message)
{
    (void)level;
    text_printf(data, "%s\n", message);
}

int fixture_new(void **state)
{
    fixture *t = *state = calloc(1, sizeof *t);
    if (!t || !(t->ctx = mmk_context_new()))
        return -1;
    t->seed = 2010;
    mmk_set_threads(t->ctx, 1);
    mmk_set_log(t->ctx, keep_message, &t->log);
    return 0;
}

int fixture_free(void **state)
{
    fixture *t = *state;
    mmk_context_free(t->ctx);
    arena_free(&t->memory);
    text_free(&t->log);
    free(t);
    return 0;
}

void begin_case(fixture *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(t->name, sizeof t->name, format, arguments);
    va_end(arguments);
    text_free(&t->log);
}

void fail_case(const fixture *t, const char *what, const char *file, int line)
{
    char report[2048];
    snprintf(report, sizeof report, "%s [%s]", what, t->name);
    _assert_true(false, report, file, line);
    abort(); /* not reached: cmocka has jumped to the next test */
}

void check_status(const fixture *t, mmk_status got, mmk_status wanted, const char *file, int line)
{
    if (got == wanted)
        return;
    char what[1200];
    snprintf(what, sizeof what, "status %d, not %d: %s", got, wanted,
             got == MMK_OK ? "accepted" : mmk_message(t->ctx));
    fail_case(t, what, file, line);
}

void *zeroed(fixture *t, int64_t count, size_t size)
{
    void *block = arena_zeroed(&t->memory, count, size);
    CHECK(t, block);
    return block;
}

const char *formatted(fixture *t, const char *format, ...)
{
    enum { SIZE = 256 };
    char *string = ZEROS(t, SIZE, char);
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(string, SIZE, format, arguments);
    va_end(arguments);
    CHECK(t, length < SIZE);
    return string;
}

bool message_has(const fixture *t, const char *words)
{
    return strstr(mmk_message(t->ctx), words);
}

bool log_has(const fixture *t, const char *words)
{
    return strstr(text_string(&t->log), words);
}
