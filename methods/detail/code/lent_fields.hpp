// A private extension of the line protocol, by which the Python package evaluates the field in its
// own process. Before a step the package is told
//
//   tape SLOT INPUTS | CONSTANTS... | OPERATION RESULT A B ... | OUTPUTS...   unless it has that
//   field SLOT CALLS                                   how often it may evaluate it in this step
//
// and it puts `evaluated COUNT` before its next line. It asks as any program does once those calls
// are spent, and for each value that is not finite, so that the harness still decides about both.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <driftless/methods/detail/code/system_data.hpp>

namespace driftless::detail {

class LentFields {
 public:
  /// The lines that go before a step. Empty if the harness has to see each call.
  std::string offer(const SystemData& data, std::uint64_t most_calls);
  /// Counts the calls that `line` reports. False if it is no such report.
  bool take_report(std::string_view line, SystemData& data);

 private:
  std::vector<TapePointer> slots_;
  std::size_t oldest_ = 0;
  std::uint64_t calls_left_ = 0;
};

}  // namespace driftless::detail
