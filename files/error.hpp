#pragma once

#include <stdexcept>

namespace driftless {

/// A file, name or argument is wrong, or a method does not fit a problem.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace driftless
