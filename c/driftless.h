// The line protocol of driftless, for steppers and solvers in C99, C++ and Fortran.
//
// A program passes a callback to one of the two loops below, which talk to driftless on standard
// input and output. The header needs no library and has no global state, so any number of
// translation units may include it.
//
// With DRIFTLESS_EXPORT the functions have external linkage, which driftless.f90 needs:
//   cc -x c -DDRIFTLESS_EXPORT -c driftless.h -o driftless_c.o
#ifndef DRIFTLESS_H
#define DRIFTLESS_H

#include <limits.h>
#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef DRIFTLESS_EXPORT
#define DRIFTLESS_DETAIL_LINKAGE extern
#else
#define DRIFTLESS_DETAIL_LINKAGE static inline
#endif

#ifdef __cplusplus
extern "C" {
#endif

// C has no namespaces, so the types carry the prefix of the functions.
// NOLINTBEGIN(readability-identifier-naming)

/// The problem of one step or solve. It is valid until the callback returns, and only one thread
/// may use it at a time. Its members are private.
typedef struct driftless_system driftless_system;

/// An option is 0 if it is not given. The step sizes are magnitudes, also if the times decrease.
typedef struct driftless_options {
  double rtol, atol, first_step, max_step, step;
} driftless_options;

// NOLINTEND(readability-identifier-naming)

/// Replaces the n components of x, the state at t, by the state at t + h.
typedef void (*driftless_stepper)(driftless_system* system, int n, double t, double h, double* x,
                                  void* user);

/// Starts from x at times[0], and writes the states at times[1] to times[m] into the m rows of
/// `states`, each of n components. The times may decrease, and the interval may be empty.
typedef void (*driftless_solver)(driftless_system* system, int n, int m, const double* times,
                                 const double* x, const driftless_options* options, double* states,
                                 void* user);

/// These serve `family = "program"` and `family = "solver"`, and return when the input ends. If it
/// ends inside a callback, the program exits with 0. Malformed input or a lack of memory makes it
/// exit with a message and EXIT_FAILURE.
DRIFTLESS_DETAIL_LINKAGE void driftless_serve_steps(driftless_stepper stepper, void* user);
DRIFTLESS_DETAIL_LINKAGE void driftless_serve_solves(driftless_solver solver, void* user);

/// Marks this step or solve as failed; the callback should then return. The first reason is kept.
DRIFTLESS_DETAIL_LINKAGE void driftless_give_up(driftless_system* system, const char* reason);

// Each question returns 0. If driftless has no answer, it fills its result with NaN, gives up and
// returns -1. The result may overwrite x.

/// The n components of the field.
DRIFTLESS_DETAIL_LINKAGE int driftless_f(driftless_system* system, double t, const double* x,
                                         double* rate);
/// The Jacobian, row by row: matrix[i * n + j] is the derivative of f[i] by x[j].
DRIFTLESS_DETAIL_LINKAGE int driftless_jacobian(driftless_system* system, double t, const double* x,
                                                double* matrix);
/// The n components of the partial derivative of the field by t.
DRIFTLESS_DETAIL_LINKAGE int driftless_dfdt(driftless_system* system, double t, const double* x,
                                            double* dfdt);
/// The Hamiltonian, which is one number.
DRIFTLESS_DETAIL_LINKAGE int driftless_energy(driftless_system* system, double t, const double* x,
                                              double* energy);
/// The n components of the gradient of the Hamiltonian.
DRIFTLESS_DETAIL_LINKAGE int driftless_gradient(driftless_system* system, double t, const double* x,
                                                double* gradient);
/// The n components of part k of a split field, where k is 1 or 2.
DRIFTLESS_DETAIL_LINKAGE int driftless_part(driftless_system* system, int k, double t,
                                            const double* x, double* rate);

// The rest is the implementation. Names with "detail" may change.

struct driftless_system {
  size_t dimension;
  int has_failed;
  char reason[256];
};

/// A word holds any double with 17 digits, and any key.
enum { driftless_detail_word_size = 64 };

static inline void driftless_detail_require(int condition, const char* complaint) {
  if (condition) return;
  fprintf(stderr, "driftless.h: %s\n", complaint);
  exit(EXIT_FAILURE);
}

static inline double* driftless_detail_resize(double* numbers, size_t rows, size_t columns) {
  const int fits = rows <= SIZE_MAX / sizeof(double) / columns;
  double* resized = fits ? (double*)realloc(numbers, rows * columns * sizeof(double)) : NULL;
  driftless_detail_require(resized != NULL, "out of memory");
  return resized;
}

static inline void driftless_detail_fill_with_nan(double* numbers, size_t count) {
  for (size_t i = 0; i < count; ++i) numbers[i] = (double)NAN;
}

/// Reads the next word of this line. At the end of the line it takes the newline and returns 0.
static inline int driftless_detail_read_word(char* word) {
  size_t length = 0;
  int c = getchar();
  while (c == ' ' || c == '\t' || c == '\r') c = getchar();
  for (; c != ' ' && c != '\t' && c != '\r' && c != '\n'; c = getchar()) {
    // Nobody is left to read a result.
    if (c == EOF) exit(EXIT_SUCCESS);
    if (length + 1 < driftless_detail_word_size) word[length++] = (char)c;
  }
  word[length] = '\0';
  if (length > 0) ungetc(c, stdin);
  return length > 0;
}

static inline void driftless_detail_skip_line(void) {
  char word[driftless_detail_word_size];
  while (driftless_detail_read_word(word)) continue;
}

/// The protocol has a decimal point, but strtod and printf follow the program's locale.
static inline const char* driftless_detail_replace(const char* word, const char* from,
                                                   const char* to, char* buffer, size_t size) {
  const char* found = strcmp(from, to) == 0 ? NULL : strstr(word, from);
  if (!found) return word;
  const int length =
      snprintf(buffer, size, "%.*s%s%s", (int)(found - word), word, to, found + strlen(from));
  return length > 0 && (size_t)length < size ? buffer : word;
}

static inline double driftless_detail_parse(const char* word) {
  char buffer[2 * driftless_detail_word_size];
  const char* text =
      driftless_detail_replace(word, ".", localeconv()->decimal_point, buffer, sizeof buffer);
  char* end = NULL;
  const double number = strtod(text, &end);
  driftless_detail_require(*end == '\0' && strlen(word) + 1 < driftless_detail_word_size,
                           "a word of the input is not a number");
  return number;
}

static inline void driftless_detail_read(double* numbers, size_t count) {
  char word[driftless_detail_word_size];
  for (size_t i = 0; i < count; ++i) {
    driftless_detail_require(driftless_detail_read_word(word), "a line has too few numbers");
    numbers[i] = driftless_detail_parse(word);
  }
}

static inline size_t driftless_detail_read_count(void) {
  double count = 0;
  driftless_detail_read(&count, 1);
  driftless_detail_require(count >= 1 && count < (double)INT_MAX && count <= (int)count,
                           "a count is not a positive integer");
  return (size_t)count;
}

static inline void driftless_detail_write(const double* numbers, size_t count) {
  const char* point = localeconv()->decimal_point;
  char word[driftless_detail_word_size];
  char buffer[2 * driftless_detail_word_size];
  for (size_t i = 0; i < count; ++i) {
    snprintf(word, sizeof word, " %.17g", numbers[i]);
    fputs(driftless_detail_replace(word, point, ".", buffer, sizeof buffer), stdout);
  }
}

/// The program's own log may have left a line unfinished, and driftless ignores an empty one.
static inline void driftless_detail_begin_line(const char* keyword) { printf("\n%s", keyword); }

static inline void driftless_detail_end_line(void) {
  putchar('\n');
  fflush(stdout);
}

static inline int driftless_detail_ask(driftless_system* system, const char* question, double t,
                                       const double* x, double* answer, size_t count) {
  char word[driftless_detail_word_size];
  driftless_detail_begin_line(question);
  driftless_detail_write(&t, 1);
  driftless_detail_write(x, system->dimension);
  driftless_detail_end_line();

  driftless_detail_require(driftless_detail_read_word(word), "an answer is empty");
  if (strcmp(word, "none") == 0) {
    driftless_detail_skip_line();
    driftless_detail_fill_with_nan(answer, count);
    driftless_give_up(system, "a question got no answer");
    return -1;
  }
  answer[0] = driftless_detail_parse(word);
  driftless_detail_read(answer + 1, count - 1);
  driftless_detail_require(!driftless_detail_read_word(word), "an answer has too many numbers");
  return 0;
}

static inline void driftless_detail_finish(const driftless_system* system, const double* result,
                                           size_t count) {
  driftless_detail_begin_line(system->has_failed ? "failed " : "done");
  if (system->has_failed) {
    fputs(system->reason, stdout);
  } else {
    driftless_detail_write(result, count);
  }
  driftless_detail_end_line();
}

/// Waits for a line that starts with `keyword`, and refuses others. Returns 0 if the input ends.
static inline int driftless_detail_await(const char* keyword, const char* family) {
  char word[driftless_detail_word_size];
  for (int c = getchar(); c != EOF; c = getchar()) {
    ungetc(c, stdin);
    if (!driftless_detail_read_word(word)) continue;
    if (strcmp(word, keyword) == 0) return 1;
    driftless_detail_skip_line();
    driftless_detail_begin_line("failed");
    printf(" this program serves family = \"%s\", but was sent '%s'", family, word);
    driftless_detail_end_line();
  }
  return 0;
}

static inline driftless_options driftless_detail_read_options(void) {
  driftless_options options = {0, 0, 0, 0, 0};
  char key[driftless_detail_word_size];
  char value[driftless_detail_word_size];
  while (driftless_detail_read_word(key)) {
    driftless_detail_require(driftless_detail_read_word(value), "an option has no value");
    // Other keys are ignored, so that a later release can add some.
    if (strcmp(key, "rtol") == 0) options.rtol = driftless_detail_parse(value);
    if (strcmp(key, "atol") == 0) options.atol = driftless_detail_parse(value);
    if (strcmp(key, "first_step") == 0) options.first_step = driftless_detail_parse(value);
    if (strcmp(key, "max_step") == 0) options.max_step = driftless_detail_parse(value);
    if (strcmp(key, "step") == 0) options.step = driftless_detail_parse(value);
  }
  return options;
}

DRIFTLESS_DETAIL_LINKAGE void driftless_serve_steps(driftless_stepper stepper, void* user) {
  size_t capacity = 16;
  double* x = driftless_detail_resize(NULL, capacity, 1);
  while (driftless_detail_await("step", "program")) {
    double t = 0;
    double h = 0;
    driftless_detail_read(&t, 1);
    driftless_detail_read(&h, 1);
    // Only the length of the line tells the dimension.
    size_t n = 0;
    char word[driftless_detail_word_size];
    while (driftless_detail_read_word(word)) {
      if (n == capacity) {
        x = driftless_detail_resize(x, capacity, 2);
        capacity *= 2;
      }
      x[n++] = driftless_detail_parse(word);
    }
    driftless_detail_require(n > 0 && n <= INT_MAX, "the dimension of a step is out of range");

    driftless_system system = {n, 0, ""};
    stepper(&system, (int)n, t, h, x, user);
    driftless_detail_finish(&system, x, n);
  }
  free(x);
}

DRIFTLESS_DETAIL_LINKAGE void driftless_serve_solves(driftless_solver solver, void* user) {
  while (driftless_detail_await("solve", "solver")) {
    const size_t m = driftless_detail_read_count();
    const size_t n = driftless_detail_read_count();
    double* times = driftless_detail_resize(NULL, m + 1, 1);
    double* x = driftless_detail_resize(NULL, n, 1);
    double* states = driftless_detail_resize(NULL, m, n);
    driftless_detail_read(times, m + 1);
    driftless_detail_read(x, n);
    const driftless_options options = driftless_detail_read_options();
    // A state that the solver forgets to write must not pass for a result.
    driftless_detail_fill_with_nan(states, m * n);

    driftless_system system = {n, 0, ""};
    solver(&system, (int)n, (int)m, times, x, &options, states, user);
    driftless_detail_finish(&system, states, m * n);
    free(states);
    free(x);
    free(times);
  }
}

DRIFTLESS_DETAIL_LINKAGE void driftless_give_up(driftless_system* system, const char* reason) {
  if (system->has_failed) return;
  system->has_failed = 1;
  if (!reason || !*reason) reason = "no reason was given";
  size_t i = 0;
  for (; reason[i] != '\0' && i + 1 < sizeof system->reason; ++i) {
    system->reason[i] = reason[i];
    // The reason must stay on one line.
    if (reason[i] == '\n' || reason[i] == '\r') system->reason[i] = ' ';
  }
  system->reason[i] = '\0';
}

DRIFTLESS_DETAIL_LINKAGE int driftless_f(driftless_system* system, double t, const double* x,
                                         double* rate) {
  return driftless_detail_ask(system, "f", t, x, rate, system->dimension);
}

DRIFTLESS_DETAIL_LINKAGE int driftless_jacobian(driftless_system* system, double t, const double* x,
                                                double* matrix) {
  return driftless_detail_ask(system, "jacobian", t, x, matrix,
                              system->dimension * system->dimension);
}

DRIFTLESS_DETAIL_LINKAGE int driftless_dfdt(driftless_system* system, double t, const double* x,
                                            double* dfdt) {
  return driftless_detail_ask(system, "dfdt", t, x, dfdt, system->dimension);
}

DRIFTLESS_DETAIL_LINKAGE int driftless_energy(driftless_system* system, double t, const double* x,
                                              double* energy) {
  return driftless_detail_ask(system, "energy", t, x, energy, 1);
}

DRIFTLESS_DETAIL_LINKAGE int driftless_gradient(driftless_system* system, double t, const double* x,
                                                double* gradient) {
  return driftless_detail_ask(system, "gradient", t, x, gradient, system->dimension);
}

DRIFTLESS_DETAIL_LINKAGE int driftless_part(driftless_system* system, int k, double t,
                                            const double* x, double* rate) {
  if (k == 1 || k == 2)
    return driftless_detail_ask(system, k == 1 ? "part 1" : "part 2", t, x, rate,
                                system->dimension);
  // driftless would take such a line for the program's log, and never answer it.
  driftless_detail_fill_with_nan(rate, system->dimension);
  driftless_give_up(system, "a field has only the parts 1 and 2");
  return -1;
}

#ifdef __cplusplus
}
#endif

#undef DRIFTLESS_DETAIL_LINKAGE

#endif  // DRIFTLESS_H
