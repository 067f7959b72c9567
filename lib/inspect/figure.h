/* A raster as a figure: with a title, axes, a colour scale and a key. */
#ifndef MMK_INSPECT_FIGURE_H
#define MMK_INSPECT_FIGURE_H

#include "inspect/canvas.h"

/* The sides of the plot, whose longer one is `size`. A thin matrix is widened to stay visible. */
void plot_extent(mmk_index rows, mmk_index cols, int size, int *width, int *height);

/* Each appends the whole file to `out`. */
mmk_status draw_figure(mmk_context *ctx, const raster *r, int size, const char *title, bool svg,
                       text *out);
/* In colour a character shows two cells, one above the other; in shades it shows one. */
void draw_for_terminal(const raster *r, const char *title, bool colored, text *out);

#endif
