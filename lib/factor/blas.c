#include "factor/blas.h"

#include "base/threads.h"

#ifdef HAVE_OPENBLAS_GET_PARALLEL
/* OpenBLAS installs its header under a different name on each system. */
int openblas_get_parallel(void);
int openblas_get_num_threads(void);
void openblas_set_num_threads(int threads);
enum { OPENBLAS_OWN_THREADS = 1 };
#endif

int blas_set_threads(int threads)
{
    int before = 1;
#ifdef HAVE_OPENBLAS_GET_PARALLEL
    if (openblas_get_parallel() == OPENBLAS_OWN_THREADS) {
        before = openblas_get_num_threads();
        openblas_set_num_threads(threads);
        return before;
    }
#endif
#ifdef _OPENMP
    before = omp_get_max_threads();
    omp_set_num_threads(threads);
#else
    (void)threads;
#endif
    return before;
}
