/* Stands in for libFuzzer in "make check": runs a target on each FILE, and on COUNT seeded
 * mutations of it.
 *
 *     fuzz_TARGET COUNT FILE... */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "fuzz.h"

enum { ROOM = 1 << 16 };

static size_t mutate(uint64_t *seed, uint8_t *bytes, size_t size)
{
    static const char *const words[] = {"0",   "-1", "9",  "2147483647", "99999999999", "1e308",
                                        "nan", " ",  "\n", ",",          "%",           "\xff"};
    size_t at = (size_t)random_below(seed, (int32_t)size), span = 1 + random_bits(seed) % 24;
    span = span < size - at ? span : size - at;
    const char *word = words[random_below(seed, sizeof words / sizeof *words)];
    switch (random_below(seed, 6)) {
    case 0:
        bytes[at] ^= (uint8_t)(1 << random_below(seed, 8));
        return size;
    case 1:
        memmove(bytes + at, bytes + at + span, size - at - span);
        return size - span;
    case 2:
        memmove(bytes + at + span, bytes + at, size - at);
        return size + span;
    case 3:
        memmove(bytes + at + strlen(word), bytes + at + 1, size - at - 1);
        for (size_t k = 0; word[k]; k++)
            bytes[at + k] = (uint8_t)word[k];
        return size + strlen(word) - 1;
    default:
        while (at + 1 < size && (bytes[at] < '0' || bytes[at] > '9'))
            at++;
        bytes[at] = (uint8_t)('0' + random_below(seed, 10));
        return size;
    }
}

int main(int argc, char **argv)
{
    static uint8_t original[ROOM], mutant[2 * ROOM];
    long count = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
    for (int k = 2; k < argc; k++) {
        FILE *file = fopen(argv[k], "rb");
        if (!file)
            return 1;
        size_t size = fread(original, 1, sizeof original, file);
        fclose(file);
        LLVMFuzzerTestOneInput(original, size);
        for (long run = 0; run < count; run++) {
            uint64_t seed = (uint64_t)run;
            size_t length = size;
            memcpy(mutant, original, size);
            for (int changes = 1 + random_below(&seed, 3); changes > 0 && length > 0; changes--)
                length = mutate(&seed, mutant, length);
            LLVMFuzzerTestOneInput(mutant, length);
        }
    }
    return argc < 3;
}
