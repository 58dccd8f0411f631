#include <charconv>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/numerics/precision.hpp>
#include <driftless/numerics/scalars.hpp>

namespace driftless {

const std::vector<Precision>& Precision::built_in() {
  static const std::vector<Precision> all = []<class... Reals>(ScalarList<Reals...>) {
    return std::vector<Precision>{Precision::of<Reals>()...};
  }(BuiltInScalars{});
  return all;
}

Precision Precision::parse(std::string_view text) {
  const std::string word = detail::lower_case(detail::trimmed(text));
  int wanted = 0;
  if (word == "double") {
    wanted = std::numeric_limits<double>::digits10;
  } else if (word == "quad") {
    wanted = 33;
  } else {
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), wanted);
    if (error != std::errc{} || end != word.data() + word.size() || wanted < 1) {
      throw InputError(
          fmt::format("the precision must be double, quad or a number of digits up to {}, not '{}'",
                      built_in().back().digits(), text));
    }
  }
  for (const Precision& precision : built_in()) {
    if (precision.digits() >= wanted) return precision;
  }
  throw InputError(fmt::format("no scalar type has {} digits: the limit is {}", wanted,
                               built_in().back().digits()));
}

int Precision::digits() const {
  return static_cast<int>(static_cast<double>(bits - 1) * std::log10(2.0));
}

long double Precision::epsilon() const { return std::ldexp(1.0L, static_cast<int>(1 - bits)); }

std::string Precision::name() const {
  if (bits == std::numeric_limits<double>::digits) return "double";
  if (bits == 113) return "quad";
  return fmt::format("{} digits", digits());
}

}  // namespace driftless
