// The slips that a method file may hold, each as the edit that would undo it.
#pragma once

#include <functional>
#include <optional>

#include <driftless/methods/detail/reading/method_file.hpp>

namespace driftless::detail {

/// A place of a document at which a number stands.
struct Spot {
  /// "A[6][3]", or "stages[2]: h*k1" for the coefficient of a term.
  std::string name;
  /// The same in a sentence.
  std::string subject;
  std::string place;
  /// The number, as it was typed if that is a plain one.
  std::string text;
  Constant value;
};

/// A stage that is typed as explicit is nearly always meant to be.
inline constexpr int implicit_rarity = 20;

struct Edit {
  /// What stands in the way of the claim, as the start of a sentence. "{}" stands for the number.
  std::string fault;
  /// Makes the edit with this text for its number.
  std::function<void(Entry& document, const std::string& number)> apply;
  /// The number that is sought, as it is now. Empty if the edit only moves numbers.
  std::optional<Spot> sought;
  /// The spots that change, each with its new text. An empty text stands for the number.
  std::vector<std::pair<Spot, std::string>> changes;
  /// It changes nothing but the number, so the present value gives the method as typed.
  bool is_in_place = false;
  /// How unusual a slip of this kind is, in wrong keystrokes.
  int rarity = 0;
};

/// One wrong number, sign or term, and one wrong number that was copied.
std::vector<Edit> wrong_number_edits(const MethodFile& file);
/// Two entries or two sets of weights exchanged, and an entry that is missing or spurious.
std::vector<Edit> misplaced_number_edits(const MethodFile& file);

}  // namespace driftless::detail
