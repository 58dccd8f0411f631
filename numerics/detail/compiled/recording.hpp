#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <driftless/numerics/convert.hpp>

namespace driftless::detail {

class Recording;

/// A double whose arithmetic is written down, not done. Running a stepper on this type gives its
/// step as straight-line code, with the very operations that it has in double.
class Traced {
 public:
  using Function = double (*)(std::uint32_t detail, double a, double b);

  Traced(double literal = 0) : literal_(literal) {}  // NOLINT(google-explicit-constructor)

  friend Traced operator+(const Traced& a, const Traced& b);
  friend Traced operator-(const Traced& a, const Traced& b);
  friend Traced operator*(const Traced& a, const Traced& b);
  friend Traced operator/(const Traced& a, const Traced& b);
  friend Traced operator-(const Traced& a);
  friend Traced sqrt(const Traced& a);
  /// function(detail, a, b), which must not throw.
  static Traced call(Function function, std::uint32_t detail, const Traced& a, const Traced& b);
  Traced& operator+=(const Traced& other) { return *this = *this + other; }
  /// Whether they are the same literal, or the result of the same operation.
  bool operator==(const Traced& other) const = default;

 private:
  friend Recording;

  /// Null for a literal.
  Recording* recording_ = nullptr;
  std::uint32_t place_ = 0;
  double literal_;
};

/// Straight-line code on doubles, which reads and writes a few arrays.
class Recording {
 public:
  enum class Kind : std::uint8_t {
    literal,
    read,
    write,
    add,
    subtract,
    multiply,
    divide,
    negate,
    square_root,
    call
  };
  struct Operation {
    Kind kind;
    /// The places of the operands. A read has none, and a write has one.
    std::uint32_t a = 0, b = 0;
    /// The array and the index of a read or a write. A call has its `detail` in `index`.
    std::uint32_t array = 0, index = 0;
    double literal = 0;
    Traced::Function function = nullptr;
  };

  Recording() = default;
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;
  ~Recording() = default;

  std::vector<Traced> read(std::uint32_t array, std::size_t count);
  /// All reads see the arrays as they were before any write.
  void write(std::uint32_t array, std::span<const Traced> values);

  /// The result of `operation` on these operands, of which one at least is no literal.
  static Traced record(Operation operation, const Traced& a, const Traced& b);

  [[nodiscard]] const std::vector<Operation>& operations() const { return operations_; }

 private:
  Traced append(const Operation& operation);
  std::uint32_t place_of(const Traced& value);

  std::vector<Operation> operations_;
};

}  // namespace driftless::detail

namespace driftless {

template <>
inline detail::Traced to_real(const BigFloat& value) {
  return to_real<double>(value);
}
template <>
inline detail::Traced to_real(const Constant& value) {
  return to_real<double>(value);
}

}  // namespace driftless
