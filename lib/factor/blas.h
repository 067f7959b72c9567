#ifndef MMK_FACTOR_BLAS_H
#define MMK_FACTOR_BLAS_H

/* Set how many threads BLAS may use from this thread and the teams that it starts, and return the
 * former number. Threaded BLAS rounds differently, so it is 1 but for one large factorisation. */
int blas_set_threads(int threads);

#endif
