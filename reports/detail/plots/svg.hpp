#pragma once

#include <string>

namespace driftless::detail {

/// A drawing of gnuplot's as a well-formed file.
std::string cleaned_svg(const std::string& svg);

/// Makes such drawings small, for a page that has hundreds. They then need the page's style, and
/// the markers that they share.
class InlineDrawings {
 public:
  std::string compact(std::string svg);
  /// To be put into the page once.
  [[nodiscard]] std::string markers() const;

 private:
  std::string definitions_;
};

}  // namespace driftless::detail
