/* A matrix reduced to a grid of cells, from which every kind of picture is drawn. */
#ifndef MMK_INSPECT_RASTER_H
#define MMK_INSPECT_RASTER_H

#include "sparse/matrix.h"

enum { SHADES = 64 };

typedef struct {
    uint8_t red, green, blue;
} color;

/* How a cell lies in the blocks. */
enum { IN_NO_BLOCK, IN_OVERLAP, IN_BLOCK };

/* Where runs of equal labels begin, with the end of the last: count + 1 positions. */
typedef struct {
    mmk_index count;
    mmk_index *start;
} boundaries;

typedef struct {
    mmk_index rows, cols; /* of the matrix */
    int width, height;    /* cells */
    uint8_t *shade;       /* by rows: 0 for no entry, else 1 to SHADES by the largest magnitude */
    uint8_t *region;      /* likewise, or NULL with no blocks */
    bool has_overlap;
    boundaries blocks, levels;      /* none unless they are contiguous */
    const char *levels_caption;     /* stripes may stand in for the levels */
    double low, high;               /* log10 of the magnitudes at the two ends of the scale */
    bool clipped_low, clipped_high; /* some lie beyond them */
    mmk_offset nonzeros;
} raster;

/* The grid has at most width x height cells, and no more than the matrix. The ends of the scale
 * are the least and greatest of the cells unless they are given; NAN is not given. */
mmk_status raster_make(mmk_context *ctx, arena *memory, const matrix *a, int width, int height,
                       double least, double greatest, raster *r);
/* Add the structure of a square matrix; each may be NULL. */
mmk_status raster_add_structure(mmk_context *ctx, arena *memory, const matrix *blocks,
                                const matrix *cover, const matrix *levels, raster *r);

/* From light for 1 to dark for SHADES, so that it also prints in grey. */
color shade_color(int shade);
color region_color(int region);

#endif
