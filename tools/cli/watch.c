#include "watch.h"

#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/machine.h"
#include "console.h"

/* Bytes in a millisecond: about the most that fresh memory can be touched at. */
static const double FASTEST_GROWTH = 8e6;
enum { STACK_SIZE = 1 << 20, PATIENCE = 20 /* ms */ };

static struct {
    session own;
    mmk_context ctx, *watched;
    double cap;
    watch_callback *last_words;
    void *data;
    pthread_t thread;
    int bell[2]; /* a byte is Ctrl-C, and the end of the pipe is the end of the watch */
    bool running, catching;
} watch;

static void on_interrupt(int number)
{
    (void)number;
    mmk_interrupt(watch.watched);
    (void)!write(watch.bell[1], "", 1);
}

static void end_with(mmk_status verdict)
{
    mmk_status status = watch.last_words(&watch.own, watch.data, verdict);
    if (status == MMK_OK)
        return;
    console_say(&(console){.tool = watch.own.tool->name}, "", mmk_message(&watch.ctx));
    _exit((int)status);
}

/* Returns the milliseconds for which memory cannot run out. */
static int check_memory(void)
{
    if (watch.cap == 0)
        watch.cap = 0.97 * memory_allowed();
    double room = watch.cap - memory_resident();
    if (room < 0)
        end_with(FAIL(&watch.ctx, MMK_TOO_LARGE,
                      "out of memory: more than the %.0f MiB that are allowed; raise --max-memory, "
                      "use a larger machine, or choose a leaner method; -p none --krylov bicgstab "
                      "needs least",
                      watch.cap / 0x1p20));
    return (int)fmin(1 + room / FASTEST_GROWTH, 1000);
}

static void *stand_by(void *unused)
{
    bool interrupted = false;
    for (int pause = watch.cap > 0 ? check_memory() : PATIENCE;; pause = check_memory()) {
        char byte;
        if (poll(&(struct pollfd){.fd = watch.bell[0], .events = POLLIN}, 1,
                 interrupted ? PATIENCE : pause) > 0) {
            if (read(watch.bell[0], &byte, 1) == 0)
                return unused;
            interrupted = true;
        } else if (interrupted) {
            end_with(MMK_NOT_CONVERGED);
        }
    }
}

void watch_start(session *s, double memory_cap, watch_callback *last_words, void *data)
{
    watch.ctx = worker_context();
    watch.own = *s;
    watch.own.ctx = &watch.ctx;
    watch.watched = s->ctx;
    watch.cap = memory_cap;
    watch.last_words = last_words;
    watch.data = data;
    pthread_attr_t small;
    if (pipe2(watch.bell, O_CLOEXEC) != 0 || pthread_attr_init(&small) != 0)
        return;
    pthread_attr_setstacksize(&small, STACK_SIZE);
    watch.running = pthread_create(&watch.thread, &small, stand_by, NULL) == 0;
    pthread_attr_destroy(&small);
}

void watch_interrupts(void)
{
    struct sigaction before,
        action = {.sa_handler = on_interrupt, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    watch.catching =
        watch.running && sigaction(SIGINT, NULL, &before) == 0 && before.sa_handler != SIG_IGN;
    if (watch.catching)
        sigaction(SIGINT, &action, NULL);
}

void watch_stop(void)
{
    if (watch.catching)
        signal(SIGINT, SIG_DFL);
    if (!watch.running)
        return;
    close(watch.bell[1]);
    pthread_join(watch.thread, NULL);
}
