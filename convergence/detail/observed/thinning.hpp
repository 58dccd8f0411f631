// The points of a run of any length, in bounded memory.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace driftless::detail {

using PlanePoint = std::pair<double, double>;

/// Takes points in order, and gives back at most about `most` of them, in that order. The first,
/// the last, and those with the least and the greatest x and y are always among them.
class Thinning {
 public:
  /// What is kept of each window of consecutive points.
  enum class Keep : std::uint8_t {
    envelope,  ///< its lowest and its highest point, for y as a function of time
    sample,    ///< one point, chosen so that no period of the run is locked to the choice
  };

  Thinning(Keep keep, std::size_t most);

  /// A point that is not finite is only counted.
  void add(double x, double y);
  /// The first and one other column of each row.
  void add_rows(std::span<const double> rows, std::size_t width, std::size_t column);

  [[nodiscard]] std::vector<PlanePoint> points() const;
  /// The finite points.
  [[nodiscard]] long count() const { return count_; }
  [[nodiscard]] long not_finite() const { return not_finite_; }
  [[nodiscard]] bool has_dropped_points() const { return width_ > 1; }

 private:
  struct Numbered {
    long number;
    double x, y;
  };
  struct Window {
    Numbered low, high;
  };

  void open_window(long number, double x, double y);

  Keep keep_;
  std::size_t most_windows_;
  std::vector<Window> windows_;
  long width_ = 1;
  /// The numbers of the point that opens the next window, and of the sample of this one.
  long next_window_ = 0;
  long sample_ = 0;
  long count_ = 0;
  long not_finite_ = 0;
  Numbered first_{}, last_{};
  /// The least and the greatest x, and the same for y.
  std::array<Numbered, 4> extremes_{};
};

}  // namespace driftless::detail
