/* The memory that this process has, and may have. All figures are in bytes; 0 is unknown. */
#ifndef MMK_BASE_MACHINE_H
#define MMK_BASE_MACHINE_H

#include <stdbool.h>

double memory_resident(void);
double memory_peak(void);
/* The least of what the machine has left for it, its control groups' limits, and its own. Infinite
 * where none is known. */
double memory_allowed(void);

/* A number of bytes, or one with K, M, G or T for a power of 1024. */
bool memory_parse_size(const char *words, double *bytes);

#endif
