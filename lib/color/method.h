/* The ways to colour a graph. */
#ifndef MMK_COLOR_METHOD_H
#define MMK_COLOR_METHOD_H

typedef enum { COLOR_GREEDY, COLOR_BALANCED, COLOR_PRIME } color_method;
#define COLOR_METHODS "greedy|balanced|prime"

typedef enum {
    ORDER_NATURAL,
    ORDER_LARGEST_FIRST,
    ORDER_SMALLEST_LAST,
    ORDER_INCIDENCE
} vertex_order;
#define VERTEX_ORDERS "natural|largest-first|smallest-last|incidence"

#endif
