/* Writing indented JSON; start from {out}. A key is NULL inside an array and at the top. */
#ifndef MMK_BASE_JSON_H
#define MMK_BASE_JSON_H

#include "base/text.h"

typedef struct {
    text *out;
    int depth;
    bool occupied; /* the innermost object or array has a member */
} json;

/* The bracket is '{' or '[', and then '}' or ']'. */
void json_open(json *j, const char *key, char bracket);
void json_close(json *j, char bracket);

void json_string(json *j, const char *key, const char *value);
void json_number(json *j, const char *key, double value); /* null unless finite */
void json_integer(json *j, const char *key, int64_t value);
void json_bool(json *j, const char *key, bool value);

#endif
