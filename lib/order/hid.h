/* The hierarchical interface decomposition of Dillon, Kalantzis, Xi and Saad (section 2): the
 * blocks of a nested dissection, ordered by level. */
#ifndef MMK_ORDER_HID_H
#define MMK_ORDER_HID_H

#include "base/options.h"

typedef struct {
    int levels;
} hid_options;

extern const option hid_option_table[];

/* The default for a matrix of order n. */
int hid_usual_levels(mmk_index n);

#endif
