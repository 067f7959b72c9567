#include "base/machine.h"

#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/number.h"

enum { PAGE = 4096 };

/* The start of a file, with no allocation; empty if it cannot be read. */
static char *read_start(const char *path, char contents[PAGE])
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = fd < 0 ? 0 : read(fd, contents, PAGE - 1);
    if (fd >= 0)
        close(fd);
    contents[length > 0 ? length : 0] = '\0';
    return contents;
}

/* From a line such as "VmRSS: 12 kB". */
static double kibibytes(const char *contents, const char *key)
{
    const char *at = strstr(contents, key);
    return at ? 1024 * (double)strtoll(at + strlen(key), NULL, 10) : 0;
}

double memory_resident(void)
{
    return kibibytes(read_start("/proc/self/status", (char[PAGE]){0}), "VmRSS:");
}

/* getrusage() may give the peak of the process that started this one, so Linux is asked first. */
double memory_peak(void)
{
    double peak = kibibytes(read_start("/proc/self/status", (char[PAGE]){0}), "VmHWM:");
    struct rusage usage;
    if (peak > 0 || getrusage(RUSAGE_SELF, &usage) != 0)
        return peak;
#ifdef __APPLE__
    return (double)usage.ru_maxrss;
#else
    return 1024 * (double)usage.ru_maxrss;
#endif
}

/* The least limit of this process's group and of those above it. `marker` precedes the group's path
 * in /proc/self/cgroup. */
static double group_limit(const char *marker, const char *root, const char *file)
{
    char groups[PAGE], path[PATH_MAX], contents[PAGE];
    const char *group = strstr(read_start("/proc/self/cgroup", groups), marker);
    group = group ? group + strlen(marker) : "";
    double least = INFINITY;
    for (int length = (int)strcspn(group, "\n"); length >= 0; length--) {
        if (length > 0 && !strchr("/\n", group[length]))
            continue;
        snprintf(path, sizeof path, "%s%.*s/%s", root, length, group, file);
        double limit = (double)strtoll(read_start(path, contents), NULL, 10);
        least = limit > 0 ? fmin(least, limit) : least;
    }
    return least;
}

static double machine_limit(void)
{
    char contents[PAGE];
    double available = kibibytes(read_start("/proc/meminfo", contents), "MemAvailable:");
    if (available > 0)
        return available + kibibytes(contents, "SwapFree:") + memory_resident();
    long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : INFINITY;
}

double memory_allowed(void)
{
    double least = fmin(group_limit("0::", "/sys/fs/cgroup", "memory.max"),
                        group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    struct rlimit own;
    if (getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
        least = fmin(least, (double)own.rlim_cur);
    if (getrlimit(RLIMIT_DATA, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
        least = fmin(least, (double)own.rlim_cur);
    return fmin(least, machine_limit());
}

bool memory_parse_size(const char *words, double *bytes)
{
    static const char units[] = "KMGT";
    const char *rest = parse_double(words, words + strlen(words), bytes);
    if (!rest)
        return false;
    const char *unit = *rest ? strchr(units, toupper((unsigned char)*rest)) : NULL;
    if (unit) {
        *bytes = ldexp(*bytes, 10 * (int)(unit - units + 1));
        rest += 1 + (rest[1] == 'i');
    }
    return *bytes >= 1 && (!*rest || (toupper((unsigned char)*rest) == 'B' && !rest[1]));
}
