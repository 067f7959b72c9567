/* Matrix Market and bare numbers, in any encoding or compression. The first byte picks the flags.
 */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size > 0)
        exercise(bytes + 1, size - 1,
                 &(read_options){bytes[0] & 3, bytes[0] & 4, bytes[0] & 8, bytes[0] & 16, 3});
    return 0;
}
