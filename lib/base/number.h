/* Exact, locale-free conversion between doubles and text. */
#ifndef MMK_BASE_NUMBER_H
#define MMK_BASE_NUMBER_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { NUMBER_SIZE = 32 }; /* room for any double, and a terminator */

/* Read a number, "inf" or "nan" from the start of [first, last). Returns its end, or NULL if
 * there is none. Too large a number reads as infinite, and too small a one as zero. */
const char *parse_double(const char *first, const char *last, double *value);

/* Write the shortest text that reads back as `value`, unterminated, and return its end. */
char *format_double(char *out, double value);

/* Read up to 18 digits, and return their end: `first` if there are none. */
static inline const char *parse_digits(const char *first, uint64_t *value)
{
    const char *c = first;
    uint64_t sum = 0;
    for (unsigned digit; (digit = (unsigned)(*c - '0')) < 10 && c - first < 18; c++)
        sum = 10 * sum + digit;
    *value = sum;
    return c;
}

char *format_integer(char *out, int64_t value);

#ifdef __cplusplus
}
#endif
#endif
