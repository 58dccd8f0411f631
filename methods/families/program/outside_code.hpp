#pragma once

#include <mutex>
#include <optional>

#include <driftless/methods/detail/code/code_settings.hpp>
#include <driftless/methods/detail/code/system_data.hpp>
#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/problems/detail/problem_class.hpp>

namespace driftless::detail {

class OutsideCode {
 public:
  OutsideCode(StepFunction function, CodeSettings given)
      : step(std::move(function)), settings(given) {}

  /// The first call takes some trial steps, and throws ProgramFailure if they make no sense.
  [[nodiscard]] StepHabits habits() const;

  /// It may be called from any thread.
  const StepFunction step;
  const CodeSettings settings;

 private:
  mutable std::mutex mutex_;
  mutable std::optional<StepHabits> habits_;
};

/// Throws ProgramFailure if the answer has another size than x.
System::Vector take_step(const OutsideCode& code, SystemData& data, double t,
                         const System::Vector& x, double h);

}  // namespace driftless::detail
