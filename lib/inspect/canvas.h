/* What a figure is drawn on: SVG, or pixels for PNG. Lengths are in points, from the top left. */
#ifndef MMK_INSPECT_CANVAS_H
#define MMK_INSPECT_CANVAS_H

#include "base/text.h"
#include "inspect/raster.h"

typedef struct {
    double x, y, width, height;
} box;

typedef enum { ALIGN_START, ALIGN_MIDDLE, ALIGN_END } alignment;

typedef struct {
    double x, y, size; /* y is the baseline */
    alignment align;
    bool upwards;       /* turned to read from the bottom */
    const char *words;  /* UTF-8 */
    const char *raised; /* a superscript after them, or NULL */
} caption;

/* A grid of cells by rows. Each is an index into the palette; 0 is transparent. */
typedef struct {
    int width, height;
    const uint8_t *cells;
    const color *palette;
    int palette_size;
} picture;

/* A failure to allocate shows in `file`. */
typedef struct canvas {
    void (*fill)(struct canvas *c, box b, color ink);
    void (*write)(struct canvas *c, const caption *t, color ink);
    void (*paste)(struct canvas *c, box b, const picture *p);
    /* Complete `file`, and release all else. */
    void (*finish)(struct canvas *c);
    text file;
    int width, height;
    uint8_t *pixels;
} canvas;

enum { PIXELS_PER_POINT = 2 };

mmk_status canvas_open_svg(mmk_context *ctx, int width, int height, canvas *c);
mmk_status canvas_open_png(mmk_context *ctx, int width, int height, canvas *c);

#endif
