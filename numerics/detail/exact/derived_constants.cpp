#include <map>
#include <mutex>

#include <driftless/numerics/detail/exact/derived_constants.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {

Constant evaluate(Function function, const Constant& argument) {
  if (function == Function::log) {
    if (argument.sign() <= 0) throw InputError("the logarithm needs a positive argument");
    if (argument.rational() != nullptr && *argument.rational() == 1) return 0;
  } else if (argument.is_zero()) {
    const bool one =
        function == Function::exp || function == Function::cos || function == Function::cosh;
    return one ? 1 : 0;
  } else if (function == Function::cbrt) {
    const int sign = argument.sign();
    return sign * pow(sign * argument, fraction(1, 3));
  }
  return Constant([=](long bits) { return evaluate(function, argument.estimate(bits)); },
                  argument.depth() + 1);
}

std::vector<Constant> joint_constants(std::function<std::vector<BigFloat>(long bits)> recipe) {
  struct Shared {
    std::function<std::vector<BigFloat>(long)> recipe;
    std::mutex mutex;
    std::map<long, std::vector<BigFloat>> results;

    const std::vector<BigFloat>& at(long bits) {
      const std::scoped_lock lock(mutex);
      auto found = results.find(bits);
      if (found == results.end()) found = results.emplace(bits, recipe(bits)).first;
      return found->second;
    }
  };
  const auto shared = std::make_shared<Shared>();
  shared->recipe = std::move(recipe);
  const std::size_t count = shared->at(256).size();
  std::vector<Constant> constants;
  constants.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    constants.emplace_back(
        Constant::Recipe([shared, i](long bits) { return BigFloat(shared->at(bits)[i], bits); }));
  }
  return constants;
}

}  // namespace driftless::detail
