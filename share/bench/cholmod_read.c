/* The peer of the text reader: prints the seconds that cholmod_read_sparse() takes over FILE. */
#include <cholmod.h>
#include <stdio.h>

#include "base/context.h"

int main(int argc, char **argv)
{
    cholmod_common common;
    cholmod_start(&common);
    double begun = clock_seconds();
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    cholmod_sparse *a = file ? cholmod_read_sparse(file, &common) : NULL;
    if (!a) {
        fputs("usage: cholmod_read FILE.mtx\n", stderr);
        return 1;
    }
    printf("%.6f\n", clock_seconds() - begun);
    fclose(file);
    cholmod_free_sparse(&a, &common);
    return !cholmod_finish(&common);
}
