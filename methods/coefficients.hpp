#pragma once

#include <string>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless {

/// Some of a method's exact coefficients, under the key that they have in a method file.
struct CoefficientArray {
  CoefficientArray(std::string key, Matrix<Constant> matrix)
      : name(std::move(key)), values(std::move(matrix)), is_matrix(true) {}
  /// A list is held as a matrix of one row.
  CoefficientArray(std::string key, const std::vector<Constant>& list)
      : name(std::move(key)), values(1, list.size(), list), is_matrix(false) {}

  std::string name;
  Matrix<Constant> values;
  bool is_matrix;
};

}  // namespace driftless
