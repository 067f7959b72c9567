/* UTF-8, the encoding of all text that the library keeps. */
#ifndef MMK_BASE_UNICODE_H
#define MMK_BASE_UNICODE_H

#include "base/text.h"

enum { UTF8_LONGEST = 4 };

/* Write one character, or U+FFFD for a code that is none, and return its end. */
char *utf8_encode(char *out, uint32_t code);

/* The character at *cursor, which moves past it. A byte that is not UTF-8 reads as Windows-1252,
 * the usual legacy encoding and a superset of Latin-1. */
uint32_t utf8_decode(const char **cursor, const char *end);

/* Append a user's bytes as one line of valid UTF-8: `stand_in` replaces each control character
 * other than a tab. */
void text_add_printable(text *t, const char *first, const char *end, char stand_in);

#endif
