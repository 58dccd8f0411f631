// The steppers of the GNU Scientific Library. Its implicit ones solve their equations inexactly.
#include <algorithm>
#include <memory>

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <driftless/methods/scheme_from.hpp>

#include "report.hpp"

using driftless::System;

namespace {

int field(double t, const double* x, double* rate, void* system) {
  const System& f = *static_cast<const System*>(system);
  f(t, {x, f.dimension()}, {rate, f.dimension()});
  return GSL_SUCCESS;
}

int jacobian(double t, const double* x, double* matrix, double* dfdt, void* system) {
  const System& f = *static_cast<const System*>(system);
  std::ranges::copy(f.jacobian(t, {x, f.dimension()}).entries(), matrix);
  std::ranges::copy(f.dfdt(t, {x, f.dimension()}), dfdt);
  return GSL_SUCCESS;
}

/// An implicit stepper takes the tolerance of its iteration from the driver.
driftless::Scheme gsl(const gsl_odeiv2_step_type* type, const driftless::Claims& claims,
                      double tolerance = 0) {
  const auto step = [=](System f, double t, System::Vector x, double h) {
    const gsl_odeiv2_system system{field, jacobian, x.size(), &f};
    const std::unique_ptr<gsl_odeiv2_driver, void (*)(gsl_odeiv2_driver*)> driver(
        gsl_odeiv2_driver_alloc_y_new(&system, type, h, tolerance > 0 ? tolerance : 1, tolerance),
        gsl_odeiv2_driver_free);
    System::Vector error(x.size());
    const int status =
        gsl_odeiv2_step_apply(driver->s, t, h, x.data(), error.data(), nullptr, nullptr, &system);
    if (status != GSL_SUCCESS) throw driftless::StepFailed(gsl_strerror(status));
    return x;
  };
  return driftless::scheme_from(type->name, step, claims, {.tolerance = tolerance});
}

}  // namespace

int main() try {
  gsl_set_error_handler_off();
  return verify_and_print({
      gsl(gsl_odeiv2_step_rkf45, {.order = 5, .symmetric = false, .symplectic = false}),
      gsl(gsl_odeiv2_step_rk8pd, {.order = 8, .symmetric = false, .symplectic = false}),
      gsl(gsl_odeiv2_step_rk1imp, {.order = 1, .symmetric = false, .symplectic = false}, 1e-12),
      gsl(gsl_odeiv2_step_rk2imp, {.order = 2, .symmetric = true, .symplectic = true}, 1e-12),
      gsl(gsl_odeiv2_step_rk4imp, {.order = 4, .symmetric = true}, 1e-12),
  });
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 2;
}
