/* Allocation. The first touch of a page costs far more than reading it, so large arrays ask for
 * huge pages, and small ones that live and die together share the slabs of an arena. */
#ifndef MMK_BASE_MEMORY_H
#define MMK_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* count * size bytes, uninitialised, for free(). NULL on failure, never for a count of 0. */
void *allocate(int64_t count, size_t size);
#define NEW(count, type) ((type *)allocate(count, sizeof(type)))

/* free(), giving a large block's pages back to the system at once, wherever it lies in the heap. */
void release(void *block, size_t bytes);

/* Ask for huge pages under what this thread's next calls of malloc() will return. For use before
 * many calls of a library that allocates and frees as it goes. */
void prepare_heap(void);

/* The start of a program's heap lies in small pages, on which a small problem would spend more time
 * than on its arithmetic. This leaves them unused. Call it once, after prepare_heap(). */
void skip_to_huge_page(void);

/* Allocations released together; {0} is empty. A failure sets `failed`, so a run of requests
 * needs one check. An arena belongs to one thread at a time. */
typedef struct {
    struct slab *slabs;
    char *next;
    size_t room, reserved;
    bool failed;
} arena;

/* Aligned to a cache line. */
void *arena_allocate(arena *a, int64_t count, size_t size);
void *arena_zeroed(arena *a, int64_t count, size_t size);
/* A zeroed block for another library's objects: arena_free() first hands it to `let_go`. */
void *arena_holding(arena *a, size_t size, void (*let_go)(void *block));
char *arena_string(arena *a, const char *string);
#define ARENA_NEW(a, count, type) ((type *)arena_allocate(a, count, sizeof(type)))
#define ARENA_ZEROED(a, count, type) ((type *)arena_zeroed(a, count, sizeof(type)))

/* Move everything in `from` to `into`, leaving `from` empty. */
void arena_adopt(arena *into, arena *from);
void arena_free(arena *a);

#endif
