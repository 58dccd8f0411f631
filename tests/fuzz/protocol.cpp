// What a user's program writes, as the lines of one step of a scheme in this process.

#include <driftless/convergence/integrate.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/code/protocol.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/numerics/error.hpp>

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  using namespace driftless;
  using Kind = detail::ProgramLine::Kind;
  const std::vector<std::string> lines = detail::split({data, size}, '\n');
  const Scheme scheme =
      scheme_from("fuzz", [&](const System& f, double, const System::Vector& x, double) {
        for (const std::string& text : lines) {
          const detail::ProgramLine line = detail::parse_program_line(text, x.size());
          if (line.kind == Kind::done) return line.numbers;
          if (line.kind < Kind::done) detail::answer_line(line, f);
        }
        return x;
      });
  static const Problem problem = load_problem("pendulum");
  static_cast<void>(
      integrate(*scheme.orbit(problem, {}), problem, TimeGrid::of_steps(fraction(1, 16), 1)));
  return 0;
} catch (const driftless::InputError&) {
  return 0;
} catch (const driftless::NumericalError&) {
  return 0;
}
