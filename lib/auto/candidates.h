/* The specs among which auto chooses. Their order does not matter: each method's own estimate says
 * what it would cost on a matrix, and whether it applies. */
#ifndef MMK_AUTO_CANDIDATES_H
#define MMK_AUTO_CANDIDATES_H

#include "precond/method.h"

typedef struct {
    const char *method; /* its name in the registry */
    int scale;          /* the method of mmscale that comes first, or OPT_UNSET */
    const char *keys;   /* the rest of its spec, or NULL */
    double max_fill;    /* for its key max-fill, unless memory is short; 0 if it has no such key */

    precond_want serves; /* the most that a Krylov method may ask of it */
    int krylov;     /* the method to use unless A looks definite; OPT_UNSET for the usual rules */
    bool fail_fast; /* its set-up fails rather than cost much more than was forecast */
    const char *reason; /* what it is good for, in words for the user */
} candidate;

enum { CANDIDATES = 19, DIRECT_CANDIDATE = 0 };
extern const candidate candidates[CANDIDATES];

#endif
