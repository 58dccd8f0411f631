// CVODE of SUNDIALS 6: Adams with fixed-point iteration, or BDF with Newton's method.
#include <cvode/cvode.h>
#include <driftless.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

static int field(double t, N_Vector x, N_Vector rate, void* system) {
  return driftless_f(system, t, NV_DATA_S(x), NV_DATA_S(rate));
}

static int jacobian(double t, N_Vector x, N_Vector rate, SUNMatrix matrix, void* system,
                    N_Vector work1, N_Vector work2, N_Vector work3) {
  (void)rate, (void)work1, (void)work2, (void)work3;
  const int status = driftless_jacobian(system, t, NV_DATA_S(x), SM_DATA_D(matrix));
  // The entries arrive row by row, but SUNDIALS stores them by columns.
  for (sunindextype i = 0; i < SM_ROWS_D(matrix); ++i) {
    for (sunindextype j = 0; j < i; ++j) {
      const double entry = SM_ELEMENT_D(matrix, i, j);
      SM_ELEMENT_D(matrix, i, j) = SM_ELEMENT_D(matrix, j, i);
      SM_ELEMENT_D(matrix, j, i) = entry;
    }
  }
  return status;
}

static void solve(driftless_system* system, int n, int m, const double* times, const double* x,
                  const driftless_options* options, double* states, void* user) {
  const int method = *(const int*)user;
  const size_t bytes = (size_t)n * sizeof *x;
  SUNContext context = NULL;
  SUNContext_Create(NULL, &context);
  N_Vector y = N_VNew_Serial(n, context);
  memcpy(NV_DATA_S(y), x, bytes);

  void* cvode = CVodeCreate(method, context);
  CVodeInit(cvode, field, times[0], y);
  CVodeSetUserData(cvode, system);
  CVodeSStolerances(cvode, options->rtol > 0 ? options->rtol : 1e-3,
                    options->atol > 0 ? options->atol : 1e-6);
  // The default of 500 steps between outputs is too few for tight tolerances. Some limit must
  // remain: at a pole CVODE only warns that t + h == t, and goes on.
  CVodeSetMaxNumSteps(cvode, 5000);
  if (options->first_step > 0)
    CVodeSetInitStep(cvode, copysign(options->first_step, times[m] - times[0]));
  if (options->max_step > 0) CVodeSetMaxStep(cvode, options->max_step);

  SUNMatrix matrix = NULL;
  SUNLinearSolver linear = NULL;
  SUNNonlinearSolver fixed_point = NULL;
  if (method == CV_BDF) {
    matrix = SUNDenseMatrix(n, n, context);
    linear = SUNLinSol_Dense(y, matrix, context);
    CVodeSetLinearSolver(cvode, linear, matrix);
    CVodeSetJacFn(cvode, jacobian);
  } else {
    fixed_point = SUNNonlinSol_FixedPoint(y, 0, context);
    CVodeSetNonlinearSolver(cvode, fixed_point);
  }

  int flag = CV_SUCCESS;
  for (int i = 1; i <= m && flag >= 0; ++i) {
    double reached = 0;
    flag = CVode(cvode, times[i], y, &reached, CV_NORMAL);
    memcpy(states, NV_DATA_S(y), bytes);
    states += n;
  }
  if (flag < 0) {
    char* name = CVodeGetReturnFlagName(flag);
    driftless_give_up(system, name);
    free(name);
  }

  CVodeFree(&cvode);
  SUNNonlinSolFree(fixed_point);
  SUNLinSolFree(linear);
  SUNMatDestroy(matrix);
  N_VDestroy(y);
  SUNContext_Free(&context);
}

int main(int argc, char** argv) {
  if (argc != 2 || (strcmp(argv[1], "adams") != 0 && strcmp(argv[1], "bdf") != 0)) {
    fputs("usage: cvode adams|bdf\n", stderr);
    return 2;
  }
  int method = strcmp(argv[1], "bdf") == 0 ? CV_BDF : CV_ADAMS;
  driftless_serve_solves(solve, &method);
  return 0;
}
