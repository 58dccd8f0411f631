#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <driftless/methods/detail/code/lent_fields.hpp>

namespace driftless::detail {
namespace {

/// Measurements go back and forth between only a few problems.
constexpr std::size_t field_slots = 16;
/// Python would take longer to compile a longer tape than to ask.
constexpr std::size_t longest_lent_tape = 2000;

bool can_be_lent(const Tape& tape) {
  return tape.code.size() <= longest_lent_tape &&
         std::ranges::all_of(tape.code,
                             [](const Instruction& i) { return i.opcode <= Opcode::function; });
}

std::string tape_line(std::size_t slot, const Tape& tape) {
  constexpr std::array operations{"add",    "subtract", "multiply", "reciprocal",
                                  "negate", "sqrt",     "pow"};
  std::string line = fmt::format("tape {} {} |", slot, tape.inputs);
  for (const Constant& constant : tape.constants)
    line += fmt::format(" {}", to_real<double>(constant));
  line += " |";
  for (const Instruction& i : tape.code) {
    line += fmt::format(" {} {} {} {}",
                        i.opcode == Opcode::function
                            ? function_names().at(i.kind)
                            : operations.at(static_cast<std::size_t>(i.opcode)),
                        i.result, i.a, i.b);
  }
  return fmt::format("{} | {}\n", line, fmt::join(tape.outputs, " "));
}

}  // namespace

std::string LentFields::offer(const SystemData& data, std::uint64_t most_calls) {
  calls_left_ = 0;
  if (data.on_evaluation || data.is_mirrored || data.is_over_budget() ||
      evaluation_count > evaluation_limit)
    return "";
  const TapePointer tape = field_tape(data.problem);
  auto slot = static_cast<std::size_t>(std::ranges::find(slots_, tape) - slots_.begin());
  std::string lines;
  if (slot == slots_.size()) {
    if (!can_be_lent(*tape)) return "";
    slot = oldest_++ % field_slots;
    slots_.resize(std::max(slots_.size(), slot + 1));
    slots_[slot] = tape;
    lines = tape_line(slot, *tape);
  }
  calls_left_ =
      std::min({most_calls, data.budget - data.questions, evaluation_limit - evaluation_count});
  return lines + fmt::format("field {} {}\n", slot, calls_left_);
}

bool LentFields::take_report(std::string_view line, SystemData& data) {
  constexpr std::string_view keyword = "evaluated ";
  std::uint64_t count = 0;
  if (calls_left_ == 0 || !line.starts_with(keyword) ||
      std::from_chars(line.data() + keyword.size(), line.data() + line.size(), count).ec !=
          std::errc{} ||
      count > calls_left_)
    return false;
  calls_left_ -= count;
  data.calls += static_cast<double>(count);
  data.questions += count;
  data.habits.asks_for_field = true;
  evaluation_count += count;
  return true;
}

}  // namespace driftless::detail
