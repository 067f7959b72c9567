#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, FIRST_SLAB = 1 << 14, HUGE_PAGE = 1 << 21, LARGEST_SLAB = 1 << 25 };

/* AddressSanitizer sees an overrun only where each request has a block of its own. */
#ifdef __SANITIZE_ADDRESS__
enum { SHARE_SLABS = false };
#else
enum { SHARE_SLABS = true };
#endif

struct slab {
    struct slab *previous;
    size_t size;
};

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

static bool fits(int64_t count, size_t size)
{
    return count >= 0 && (size == 0 || (uint64_t)count <= PTRDIFF_MAX / 2 / size);
}

void *allocate(int64_t count, size_t size)
{
    if (!fits(count, size))
        return NULL;
    size_t bytes = (size_t)count * size;
    bool huge = SHARE_SLABS && bytes >= HUGE_PAGE;
    if (huge)
        bytes = round_up(bytes, HUGE_PAGE);
    void *block = NULL;
    if (posix_memalign(&block, huge ? HUGE_PAGE : CACHE_LINE, bytes ? bytes : 1) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (huge)
        madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return block;
}

static void start_filling(arena *a, struct slab *slab)
{
    a->next = (char *)slab + CACHE_LINE;
    a->end = (char *)slab + slab->size;
}

/* Slabs double in size, so at most half of the address space goes unused, and that untouched. */
static bool add_slab(arena *a, size_t bytes)
{
    size_t size = bytes + CACHE_LINE;
    if (SHARE_SLABS) {
        size_t usual = a->reserved < LARGEST_SLAB ? a->reserved + FIRST_SLAB : LARGEST_SLAB;
        size = round_up(size > usual ? size : usual, CACHE_LINE);
        if (size > HUGE_PAGE / 4)
            size = round_up(size, HUGE_PAGE);
    }
    struct slab *slab = allocate(1, size);
    if (!slab)
        return false;
    *slab = (struct slab){a->slabs, size};
    a->slabs = slab;
    a->reserved += size;
    start_filling(a, slab);
    return true;
}

void *arena_allocate(arena *a, int64_t count, size_t size)
{
    size_t bytes = (size_t)count * size;
    if (SHARE_SLABS)
        bytes = round_up(bytes, CACHE_LINE);
    bool room = a->slabs && bytes <= (size_t)(a->end - a->next);
    if (!fits(count, size) || (!room && !add_slab(a, bytes))) {
        a->failed = true;
        return NULL;
    }
    char *block = a->next;
    a->next += bytes;
    return block;
}

void *arena_zeroed(arena *a, int64_t count, size_t size)
{
    void *block = arena_allocate(a, count, size);
    return block ? memset(block, 0, (size_t)count * size) : NULL;
}

char *arena_string(arena *a, const char *string)
{
    size_t size = strlen(string) + 1;
    char *copy = arena_allocate(a, 1, size);
    return copy ? memcpy(copy, string, size) : NULL;
}

void arena_adopt(arena *into, arena *from)
{
    struct slab **last = &into->slabs;
    while (*last)
        last = &(*last)->previous;
    *last = from->slabs;
    if (last == &into->slabs) {
        into->next = from->next;
        into->end = from->end;
    }
    into->reserved += from->reserved;
    *from = (arena){0};
}

void arena_reset(arena *a)
{
    struct slab **largest = &a->slabs;
    for (struct slab **link = &a->slabs; *link; link = &(*link)->previous)
        if ((*link)->size > (*largest)->size)
            largest = link;
    struct slab *kept = SHARE_SLABS ? *largest : NULL;
    if (kept)
        *largest = kept->previous;
    arena_free(a);
    if (kept) {
        kept->previous = NULL;
        a->slabs = kept;
        a->reserved = kept->size;
        start_filling(a, kept);
    }
}

void arena_free(arena *a)
{
    while (a->slabs) {
        struct slab *previous = a->slabs->previous;
        free(a->slabs);
        a->slabs = previous;
    }
    *a = (arena){0};
}
