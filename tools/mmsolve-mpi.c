#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/machine.h"
#include "cli/console.h"
#include "cli/records.h"
#include "direct/allocator.h"
#include "mpi/input.h"
#include "mpi/solver.h"
#include "mpi/specs.h"
#include "precond/precondition.h"
#include "solve/solve.h"

static const char NAME[] = "mmsolve-mpi";

/* mmsolve's options, less those that need one process, and with this tool's defaults. */
static const option *shared_options(void)
{
    static option table[SOLVE_OPTION_COUNT + 1];
    static const char *const changes[][2] = {
        {"precond", "auto, schwarz, block-jacobi, jacobi or none; local=SPEC is any method "
                    "(default: auto, which is schwarz if the stream has blocks)"},
        {"max-iter", "steps in all, for each right-hand side (default: 1000; 20000 under auto)"},
        {"stop", "what the tolerance bounds, as in mmsolve (default: true)"},
        {"precond-from", NULL},
        {"max-memory", NULL}};

    option *next = table;
    for (const option *o = solve_option_table; o->name; o++) {
        *next = *o;
        for (size_t k = 0; k < sizeof changes / sizeof *changes; k++)
            next->help = strcmp(o->name, changes[k][0]) == 0 ? changes[k][1] : next->help;
        next += next->help != NULL;
    }
    *next = (option){0};
    return table;
}

static void more_help(text *out)
{
    text_add(out, "\nOptions spelled like -pc_type gamg or -ksp_monitor go to PETSc.\n");
}

/* Report a failure that ends the whole job at once. */
static void explain(mmk_context *ctx, mmk_status status)
{
    console_say(&(console){.tool = NAME}, "", mmk_message(ctx));
    records_write_failure(ctx, status);
}

/* In "-ksp_monitor A.mtx" the last word looks like the option's value. If there is no operand, the
 * last such word that names a readable file is taken for it. */
static void recover_operand(session *s)
{
    setting_list *list = &s->passed;
    int found = -1;
    for (int k = 0; s->operand_count == 0 && k < list->count; k++)
        if (k > 0 && !petsc_is_option(list->items[k]) && access(list->items[k], R_OK) == 0 &&
            strcmp(list->items[k - 1], "-options_file") != 0)
            found = k;
    MPI_Bcast(&found, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (found < 0)
        return;
    s->operands[s->operand_count++] = list->items[found];
    memmove(&list->items[found], &list->items[found + 1],
            (size_t)(list->count-- - found) * sizeof *list->items);
}

/* The start of the history line. */
static const char *command_words(session *s)
{
    text words = {0};
    text_add(&words, NAME);
    for (int k = 0; k < s->passed.count; k++) {
        text_add(&words, " ");
        text_add_shell_word(&words, s->passed.items[k]);
    }
    const char *command = words.failed ? NULL : arena_string(&s->memory, words.data);
    text_free(&words);
    return command;
}

static mmk_status read_input(session *s)
{
    read_options reading = {0};
    TRY(options_parse(s->ctx, read_option_table, s->reading.items, &reading));
    if (world_size() == 1)
        TRY(cli_require_input(s, 0));
    TRY(input_read(s->ctx, s->operands[0], &reading, &s->input));
    return petsc_check_field(s->ctx, s->operands[0] ? s->operands[0] : "standard input",
                             s->input->body.field);
}

static mmk_status solve(session *s, solver *team, solve_result *result)
{
    solve_options o;
    TRY(ksp_adopt_options(s->ctx, &s->memory, s->settings.items, &s->settings.count,
                          &team->operations.krylov));
    TRY(solve_options_parse(s->ctx, s->settings.items, &o));
    if (!(team->operations.command = command_words(s)))
        return OUT_OF_MEMORY(s->ctx);

    double begun = clock_seconds();
    TRY(read_input(s));
    double read = clock_seconds();
    TRY(solver_prepare(s->ctx, s->input, &o, result, team));
    double shared = clock_seconds();
    mmk_status verdict = solve_stream(s->ctx, s->input, s->settings.items, &s->result, result);
    result->read_seconds += read - begun;
    result->setup_seconds += shared - read;
    return verdict;
}

/* Rank 0 alone. A failure's message stays in the context while the results are written. */
static mmk_status write_results(session *s, solve_result *result, mmk_status verdict)
{
    if (verdict == MMK_OK || verdict == MMK_NOT_CONVERGED) {
        double begun = clock_seconds();
        mmk_status written = cli_write(s, s->result);
        verdict = written == MMK_OK ? verdict : written;
        result->write_seconds = clock_seconds() - begun;
        if (result->column_count > 0 && result->columns[0].iterations > 0)
            petsc_warn_unused_options(s->ctx);
    }
    if (verdict == MMK_NOT_CONVERGED && s->input->symmetry == SYMMETRY_GENERAL &&
        !s->input->provenance.matched)
        set_message(s->ctx, "%s; mmscale first often helps", mmk_message(s->ctx));
    return records_write(s, result, verdict, NULL);
}

static mmk_status check(session *s)
{
    solve_options o;
    TRY(solve_options_parse(s->ctx, s->settings.items, &o));
    TRY(specs_check(s->ctx, o.precond));
    return world_rank() == 0 ? records_check(s, o) : MMK_OK;
}

static mmk_status run(session *s)
{
    if (s->common.threads == OPT_UNSET && !getenv("OMP_NUM_THREADS"))
        mmk_set_threads(s->ctx, 1);
    TRY(ranks_agree(s->ctx, MMK_OK));
    recover_operand(s);
    TRY(ranks_agree(s->ctx, check(s)));
    TRY(petsc_start(s->ctx, &s->memory, s->passed.count, s->passed.items));

    double startup_bytes = memory_resident();
    solver team = {0};
    solve_result result = {0};
    mmk_status verdict = ranks_agree(s->ctx, solve(s, &team, &result));
    solver_measure(&team, startup_bytes, &result);
    if (world_rank() == 0)
        verdict = write_results(s, &result, verdict);

    solver_free(&team);
    solve_result_free(&result);
    petsc_stop();
    return verdict;
}

int main(int argc, char **argv)
{
    bool completing = cli_is_completing(argc, argv);
    if (!completing)
        ranks_start(explain);
    const tool mmsolve_mpi = {
        .name = NAME,
        .summary =
            "Solve A x = b as mmsolve does, with the rows shared among MPI ranks, through PETSc.",
        .example = "mpiexec -n 64 mmsolve-mpi A.mtx -b b.mtx -o x.mtx",
        .writes = WRITES_NUMBERS,
        .options = shared_options(),
        .extras = record_option_table,
        .extra_values = &records,
        .passes = petsc_is_option,
        .silent = world_rank() > 0,
        .more_help = more_help,
        .complete_spec = spec_complete,
        .run = run,
    };
    suitesparse_use_huge_pages();
    int status = cli_main(&mmsolve_mpi, argc, argv);
    return completing ? status : ranks_stop((mmk_status)status);
}
