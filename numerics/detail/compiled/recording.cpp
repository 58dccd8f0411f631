#include <cmath>

#include <driftless/numerics/detail/compiled/recording.hpp>

namespace driftless::detail {

// Terms that are literally 0 and factors that are literally 1 are left out. That changes no finite
// result but for the sign of a zero.

Traced operator+(const Traced& a, const Traced& b) {
  if (a.recording_ == nullptr && b.recording_ == nullptr) return a.literal_ + b.literal_;
  if (a == 0 || b == 0) return a == 0 ? b : a;
  return Recording::record({Recording::Kind::add}, a, b);
}

Traced operator-(const Traced& a, const Traced& b) {
  if (a.recording_ == nullptr && b.recording_ == nullptr) return a.literal_ - b.literal_;
  return Recording::record({Recording::Kind::subtract}, a, b);
}

Traced operator*(const Traced& a, const Traced& b) {
  if (a.recording_ == nullptr && b.recording_ == nullptr) return a.literal_ * b.literal_;
  if (a == 0 || b == 0) return 0;
  if (a == 1 || b == 1) return a == 1 ? b : a;
  return Recording::record({Recording::Kind::multiply}, a, b);
}

Traced operator/(const Traced& a, const Traced& b) {
  if (a.recording_ == nullptr && b.recording_ == nullptr) return a.literal_ / b.literal_;
  return Recording::record({Recording::Kind::divide}, a, b);
}

Traced operator-(const Traced& a) {
  if (a.recording_ == nullptr) return -a.literal_;
  return Recording::record({Recording::Kind::negate}, a, a);
}

Traced sqrt(const Traced& a) {
  if (a.recording_ == nullptr) return std::sqrt(a.literal_);
  return Recording::record({Recording::Kind::square_root}, a, a);
}

Traced Traced::call(Function function, std::uint32_t detail, const Traced& a, const Traced& b) {
  if (a.recording_ == nullptr && b.recording_ == nullptr)
    return function(detail, a.literal_, b.literal_);
  return Recording::record({.kind = Recording::Kind::call, .index = detail, .function = function},
                           a, b);
}

std::vector<Traced> Recording::read(std::uint32_t array, std::size_t count) {
  std::vector<Traced> values(count);
  for (std::uint32_t i = 0; i < count; ++i)
    values[i] = append({.kind = Kind::read, .array = array, .index = i});
  return values;
}

void Recording::write(std::uint32_t array, std::span<const Traced> values) {
  for (std::uint32_t i = 0; i < values.size(); ++i) {
    const std::uint32_t place = place_of(values[i]);
    append({.kind = Kind::write, .a = place, .b = place, .array = array, .index = i});
  }
}

Traced Recording::record(Operation operation, const Traced& a, const Traced& b) {
  Recording& recording = *(a.recording_ != nullptr ? a : b).recording_;
  operation.a = recording.place_of(a);
  operation.b = recording.place_of(b);
  return recording.append(operation);
}

Traced Recording::append(const Operation& operation) {
  Traced result;
  result.recording_ = this;
  result.place_ = static_cast<std::uint32_t>(operations_.size());
  operations_.push_back(operation);
  return result;
}

std::uint32_t Recording::place_of(const Traced& value) {
  return (value.recording_ != nullptr ? value
                                      : append({.kind = Kind::literal, .literal = value.literal_}))
      .place_;
}

}  // namespace driftless::detail
