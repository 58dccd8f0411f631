// A user's plug-in, which holds the library. .ci/package.sh loads it from Python.
#include <driftless/convergence/order.hpp>

extern "C" int measured_order(const char* method) {
  return driftless::measure_order(driftless::load_method(method)).order().value_or(-1);
}
