/* The native baseline: how many inverse real transforms of WIDTH x HEIGHT FFTW does a second, with nothing else.
 * A search that is written the usual way needs one for each correlation. Usage: fftw WIDTH HEIGHT THREADS SECONDS */
#include <fftw3.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
  pthread_t thread;
  double rate;
} Worker;

static size_t bins, pixels;
static double seconds;
static fftwf_plan plan;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static void *work(void *argument) {
  fftwf_complex *spectrum = fftwf_alloc_complex(bins);
  float *image = fftwf_alloc_real(pixels);
  /* Zeros take as long as any numbers, and stay finite though each transform overwrites its input. */
  memset(spectrum, 0, bins * sizeof *spectrum);
  fftwf_execute_dft_c2r(plan, spectrum, image);
  long count = 0;
  const double start = now();
  for (; now() < start + seconds; count++) fftwf_execute_dft_c2r(plan, spectrum, image);
  ((Worker *)argument)->rate = count / (now() - start);
  return NULL;
}

int main(int count, char **arguments) {
  if (count != 5) return fprintf(stderr, "Usage: fftw WIDTH HEIGHT THREADS SECONDS\n"), 2;
  const int width = atoi(arguments[1]), height = atoi(arguments[2]), threads = atoi(arguments[3]);
  seconds = atof(arguments[4]);
  pixels = (size_t)width * height;
  bins = (size_t)(width / 2 + 1) * height;
  plan = fftwf_plan_dft_c2r_2d(height, width, fftwf_alloc_complex(bins), fftwf_alloc_real(pixels), FFTW_MEASURE);

  Worker *workers = calloc(threads, sizeof *workers);
  for (int index = 0; index < threads; index++) pthread_create(&workers[index].thread, NULL, work, &workers[index]);
  double rate = 0;
  for (int index = 0; index < threads; index++) {
    pthread_join(workers[index].thread, NULL);
    rate += workers[index].rate;
  }
  printf("%g\n", rate);
  return 0;
}
