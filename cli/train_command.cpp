#include <fmt/format.h>

#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/learning/detail/pendulum.hpp>

#include "arguments.hpp"
#include "json.hpp"

namespace driftless::cli {

int train_command(const Arguments& arguments) {
  const detail::Training training{arguments.width.value_or(200), arguments.samples,
                                  arguments.updates, arguments.seed};
  const Method method = arguments.load(arguments.method);
  // These faults should show before the training, and not after it.
  std::error_code ignored;
  if (std::filesystem::is_regular_file(arguments.topic, ignored) &&
      !std::filesystem::is_empty(arguments.topic, ignored) &&
      !detail::read_file(arguments.topic, detail::limits::file_bytes)
           .starts_with(detail::LearnedPendulum::first_line))
    throw InputError(
        arguments.topic +
        ": driftless did not write this, and will not replace it; move it, or name another file");
  detail::require_writable(arguments.topic);
  detail::make_folder(std::filesystem::absolute(arguments.topic).parent_path());
  ProgressLine line;
  const detail::LearnedPendulum learned =
      detail::learn_pendulum(method, training, line.fraction_of("training"));
  line.clear();
  detail::replace_file(arguments.topic, learned.problem_text());
  if (arguments.json) {
    print_json({{"file", arguments.topic},
                {"loss", learned.losses.back()},
                {"field_error", learned.field_error}});
  } else {
    print(fmt::format("last loss {:.4g}, error of the field {:.4g}; saved as the problem file {}\n",
                      learned.losses.back(), learned.field_error, arguments.topic));
  }
  return all_holds;
}

}  // namespace driftless::cli
