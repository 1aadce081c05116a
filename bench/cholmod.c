// Times CHOLMOD with METIS on one matrix, and prints the figures as JSON.
//
// Usage: cholmod MATRIX REPEATS [once]
// MATRIX is binary: int32 size and count, then the count rows (int32), columns (int32) and values (double) of the
// lower triangle. Times are CPU seconds, the best of REPEATS. With "once", only one right-hand side is timed, on the
// factor as it comes.
#include <cholmod.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// CHOLMOD's simplicial solve works on four columns at a time, so wider blocks can only help the supernodal one.
static const int SUPERNODAL_WIDTHS[] = {1, 4, 8, 16, 32, 64, 128, 0};
static const int SIMPLICIAL_WIDTHS[] = {1, 4, 16, 0};
static const int SINGLE_WIDTH[] = {1, 0};

static cholmod_common common;

static void require(int condition, const char *failure) {
  if (condition) return;
  fprintf(stderr, "cholmod: %s\n", failure);
  exit(1);
}

static double cpu_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

static cholmod_sparse *read_matrix(const char *path) {
  FILE *file = fopen(path, "rb");
  int header[2];
  require(file && fread(header, sizeof(int), 2, file) == 2, "cannot read the matrix");
  size_t size = header[0], count = header[1];
  cholmod_triplet *triplets = cholmod_allocate_triplet(size, size, count, -1, CHOLMOD_REAL, &common);
  require(triplets && fread(triplets->i, sizeof(int), count, file) == count &&
              fread(triplets->j, sizeof(int), count, file) == count &&
              fread(triplets->x, sizeof(double), count, file) == count,
          "cannot read the entries");
  fclose(file);
  triplets->nnz = count;
  cholmod_sparse *matrix = cholmod_triplet_to_sparse(triplets, count, &common);
  cholmod_free_triplet(&triplets, &common);
  return matrix;
}

static cholmod_factor *time_factorisation(cholmod_sparse *matrix, int repeats) {
  cholmod_factor *factor = NULL;
  double best = INFINITY;
  for (int repeat = 0; repeat < repeats; repeat++) {
    cholmod_free_factor(&factor, &common);
    double start = cpu_seconds();
    factor = cholmod_analyze(matrix, &common);
    require(factor && cholmod_factorize(matrix, factor, &common) && common.status == CHOLMOD_OK, "no factor");
    best = fmin(best, cpu_seconds() - start);
  }
  printf("\"entries\": %.0f, \"factorSeconds\": %g, ", common.lnz, best);
  return factor;
}

// The largest entry of A x - 1, relative to |A| |x| + 1 in the infinity norm.
static double scaled_residual(cholmod_sparse *matrix, cholmod_factor *factor) {
  double one[2] = {1, 0}, minus_one[2] = {-1, 0};
  cholmod_dense *residual = cholmod_ones(matrix->nrow, 1, CHOLMOD_REAL, &common);
  cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, residual, &common);
  cholmod_sdmult(matrix, 0, one, minus_one, solution, residual, &common);
  double scale = cholmod_norm_sparse(matrix, 0, &common) * cholmod_norm_dense(solution, 0, &common) + 1;
  double result = cholmod_norm_dense(residual, 0, &common) / scale;
  cholmod_free_dense(&residual, &common);
  cholmod_free_dense(&solution, &common);
  return result;
}

// Solves in the factor's own order, as gridgate does, and with workspace that a first, untimed solve allocates.
static double seconds_per_solve(cholmod_factor *factor, int width, int repeats) {
  cholmod_dense *block = cholmod_ones(factor->n, width, CHOLMOD_REAL, &common);
  cholmod_dense *solution = NULL, *work = NULL, *more_work = NULL;
  double best = INFINITY;
  for (int repeat = 0; repeat <= repeats; repeat++) {
    double start = cpu_seconds();
    require(cholmod_solve2(CHOLMOD_LDLt, factor, block, NULL, &solution, NULL, &work, &more_work, &common), "no solve");
    if (repeat > 0) best = fmin(best, cpu_seconds() - start);
  }
  cholmod_free_dense(&block, &common);
  cholmod_free_dense(&solution, &common);
  cholmod_free_dense(&work, &common);
  cholmod_free_dense(&more_work, &common);
  return best / width;
}

static void time_solves(cholmod_factor *factor, const int *widths, int repeats) {
  for (const int *width = widths; *width; width++) {
    printf("{\"width\": %d, \"seconds\": %g}%s", *width, seconds_per_solve(factor, *width, repeats),
           width[1] ? ", " : "");
  }
}

int main(int argc, char **argv) {
  require(argc == 3 || argc == 4, "usage: cholmod MATRIX REPEATS [once]");
  int once = argc == 4;
  int repeats = atoi(argv[2]);
  cholmod_start(&common);
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_METIS;
  cholmod_sparse *matrix = read_matrix(argv[1]);

  printf("{");
  cholmod_factor *factor = time_factorisation(matrix, repeats);
  printf("\"residual\": %g, \"solves\": [", scaled_residual(matrix, factor));
  if (factor->is_super && !once) {
    time_solves(factor, SUPERNODAL_WIDTHS, repeats);
    printf(", ");
    // The simplicial form, without the zeros that pad supernodes, is often the faster one to solve with.
    cholmod_change_factor(CHOLMOD_REAL, 0, 0, 1, 1, factor, &common);
    cholmod_resymbol(matrix, NULL, 0, 1, factor, &common);
  }
  time_solves(factor, once ? SINGLE_WIDTH : SIMPLICIAL_WIDTHS, repeats);
  printf("]}\n");
  return 0;
}
