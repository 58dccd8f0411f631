// The tables of SUNDIALS ARKODE, each in one step of a fixed size.
#include <memory>

#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <driftless/methods/scheme_from.hpp>

#include "report.hpp"

using driftless::System;

namespace {

int field(double t, N_Vector x, N_Vector rate, void* system) {
  const System& f = *static_cast<const System*>(system);
  f(t, {NV_DATA_S(x), f.dimension()}, {NV_DATA_S(rate), f.dimension()});
  return 0;
}

/// Owns what one step needs, and frees it in the reverse order.
template <class Handle, class Free>
auto owned(Handle handle, Free free) {
  return std::unique_ptr<std::remove_pointer_t<Handle>, Free>(handle, free);
}

driftless::Scheme arkode(const std::string& name, ARKODE_DIRKTableID implicit,
                         ARKODE_ERKTableID table, int order) {
  const bool is_implicit = implicit != ARKODE_DIRK_NONE;
  const double tolerance = is_implicit ? 1e-13 : 0;
  const auto step = [=](System f, double t, System::Vector x, double h) {
    SUNContext raw = nullptr;
    SUNContext_Create(nullptr, &raw);
    const auto context = owned(raw, [](SUNContext c) { SUNContext_Free(&c); });
    const auto n = static_cast<sunindextype>(x.size());
    const auto y = owned(N_VMake_Serial(n, x.data(), raw), N_VDestroy);
    const auto matrix = owned(SUNDenseMatrix(n, n, raw), SUNMatDestroy);
    const auto solver = owned(SUNLinSol_Dense(y.get(), matrix.get(), raw), SUNLinSolFree);
    const auto ark = owned(ARKStepCreate(is_implicit ? nullptr : field,
                                         is_implicit ? field : nullptr, t, y.get(), raw),
                           [](void* memory) { ARKStepFree(&memory); });
    ARKStepSetErrFile(ark.get(), nullptr);
    ARKStepSetUserData(ark.get(), &f);
    ARKStepSetTableNum(ark.get(), implicit, table);
    ARKStepSetFixedStep(ark.get(), h);
    if (is_implicit) {
      ARKStepSStolerances(ark.get(), tolerance, tolerance);
      ARKStepSetLinearSolver(ark.get(), solver.get(), matrix.get());
      ARKStepSetMaxNonlinIters(ark.get(), 50);
    }
    double reached = t;
    if (ARKStepEvolve(ark.get(), t + h, y.get(), &reached, ARK_ONE_STEP) < 0)
      throw driftless::StepFailed("the iteration does not converge");
    return x;
  };
  return driftless::scheme_from(name, step, {.order = order}, {.tolerance = tolerance});
}

}  // namespace

int main() try {
  return verify_and_print({
      arkode("zonneveld", ARKODE_DIRK_NONE, ARKODE_ZONNEVELD_5_3_4, 4),
      arkode("verner6", ARKODE_DIRK_NONE, ARKODE_VERNER_8_5_6, 6),
      arkode("sdirk4", ARKODE_SDIRK_5_3_4, ARKODE_ERK_NONE, 4),
  });
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 2;
}
