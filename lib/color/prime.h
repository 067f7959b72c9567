/* Prime divisor colouring (Siefert and de Sturler, section 4.2). */
#ifndef MMK_COLOR_PRIME_H
#define MMK_COLOR_PRIME_H

#include "color/conflicts.h"

/* Vertex v takes v mod p, for the least prime p that divides no difference of two neighbours. */
mmk_status color_prime(mmk_context *ctx, arena *scratch, const conflicts *g, mmk_index *color);

#endif
