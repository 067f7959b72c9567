/* What an analysis has left for the numeric factorisation to do, if no pivot is delayed. */
#ifndef MMK_DIRECT_FORECAST_H
#define MMK_DIRECT_FORECAST_H

#include <stdbool.h>

typedef struct {
    double entries;     /* of the factors */
    double work;        /* multiply-adds */
    bool frontal;       /* otherwise a library's sparse kernels will do the work */
    bool lu;            /* both triangles are stored */
    bool single;        /* single precision will be tried first */
    double least_bytes; /* at the peak, in the smallest precision that may be used */
} direct_forecast;

#endif
