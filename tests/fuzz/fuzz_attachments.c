/* The header of a text stream, above all a stored preconditioner, over a body that stays valid:
 * that of "mmgen poisson -n 6 --dim 1", which the seeds are made from. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    text file = {0};
    text_add(&file, "%%MatrixMarket matrix coordinate real symmetric\n%%mmkit stream 1\n");
    if (size > 0)
        text_append(&file, (const char *)bytes, size);
    text_add(&file, "\n6 6 11\n1 1 2\n");
    for (int i = 2; i <= 6; i++)
        text_printf(&file, "%d %d -1\n%d %d 2\n", i, i - 1, i, i);
    exercise(file.data, file.length, &(read_options){0});
    text_free(&file);
    return 0;
}
