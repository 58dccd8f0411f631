#pragma once

#include <stdexcept>

#include <driftless/files/error.hpp>

namespace driftless {

/// A computation on valid input could not deliver its result.
class NumericalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace driftless
