// The driver of the GNU Scientific Library, with the stepper that the argument names.
#include <driftless.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static int field(double t, const double* x, double* rate, void* system) {
  return driftless_f(system, t, x, rate) == 0 ? GSL_SUCCESS : GSL_EBADFUNC;
}

static void solve(driftless_system* system, int n, int m, const double* times, const double* x,
                  const driftless_options* options, double* states, void* user) {
  const gsl_odeiv2_step_type* const* type = (const gsl_odeiv2_step_type* const*)user;
  const gsl_odeiv2_system ode = {field, NULL, (size_t)n, system};
  const double rtol = options->rtol > 0 ? options->rtol : 1e-3;
  const double atol = options->atol > 0 ? options->atol : 1e-6;
  // GSL needs a first step. It must point towards the end, and be no larger than the maximum.
  double step = options->first_step > 0 ? options->first_step : 1e-6;
  if (options->max_step > 0) step = fmin(step, options->max_step);
  gsl_odeiv2_driver* driver =
      gsl_odeiv2_driver_alloc_y_new(&ode, *type, copysign(step, times[m] - times[0]), atol, rtol);

  int status = driver ? GSL_SUCCESS : GSL_ENOMEM;
  if (status == GSL_SUCCESS && options->max_step > 0)
    status = gsl_odeiv2_driver_set_hmax(driver, options->max_step);
  double t = times[0];
  for (int i = 1; i <= m && status == GSL_SUCCESS; ++i) {
    // The driver advances a state in place, so each row starts as a copy of the one before.
    memcpy(states, i == 1 ? x : states - n, ode.dimension * sizeof *states);
    status = gsl_odeiv2_driver_apply(driver, &t, times[i], states);
    states += n;
  }
  if (status != GSL_SUCCESS) driftless_give_up(system, gsl_strerror(status));
  if (driver) gsl_odeiv2_driver_free(driver);
}

int main(int argc, char** argv) {
  const gsl_odeiv2_step_type* types[] = {gsl_odeiv2_step_rkf45, gsl_odeiv2_step_rk8pd,
                                         gsl_odeiv2_step_msadams};
  // The default handler aborts the program instead of returning a status.
  gsl_set_error_handler_off();
  for (size_t i = 0; argc == 2 && i < sizeof types / sizeof *types; ++i) {
    if (strcmp(argv[1], types[i]->name) != 0) continue;
    driftless_serve_solves(solve, (void*)&types[i]);
    return 0;
  }
  fputs("usage: gsl_driver rkf45|rk8pd|msadams\n", stderr);
  return 2;
}
