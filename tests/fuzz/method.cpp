#include <driftless/methods/method.hpp>
#include <driftless/numerics/error.hpp>

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  driftless::parse_method({data, size});
  return 0;
} catch (const driftless::InputError&) {
  return 0;
}
