#include <driftless/numerics/error.hpp>
#include <driftless/problems/problem.hpp>

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  driftless::parse_problem({data, size});
  return 0;
} catch (const driftless::InputError&) {
  return 0;
}
