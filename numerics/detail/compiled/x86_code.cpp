// This is no part of the library, and is linked into executables only; see
// cmake/machine_code.cmake.
#include <array>
#include <bit>
#include <cstdlib>

#include <asmjit/x86.h>

#include <driftless/numerics/detail/compiled/machine_code.hpp>
#include <driftless/numerics/detail/compiled/recording.hpp>

namespace driftless::detail {
namespace {

namespace x86 = asmjit::x86;

/// Emits scalar SSE2 instructions, which every x86-64 has and which round as C++ does.
class Emitter {
 public:
  Emitter(asmjit::CodeHolder& holder, const std::vector<Recording::Operation>& operations)
      : compiler_(&holder), operations_(operations), registers_(operations.size()) {}

  bool emit() {
    using Array = const double*;
    asmjit::FuncNode* function =
        compiler_.addFunc(asmjit::FuncSignatureT<void, Array, Array, Array, Array, Array, Array>());
    for (std::size_t k = 0; k < arrays_.size(); ++k)
      function->setArg(k, arrays_[k] = compiler_.newIntPtr());
    const std::vector<bool> is_needed = needed();
    for (std::size_t i = 0; i < operations_.size(); ++i) {
      if (is_needed[i] && !is_leaf(operations_[i]) && operations_[i].kind != Kind::write)
        compute(i);
    }
    // A value that is only passed on must be read before a write may replace it.
    for (const Recording::Operation& write : operations_) {
      if (write.kind == Kind::write) registers_[write.a] = in_register(write.a);
    }
    for (const Recording::Operation& write : operations_) {
      if (write.kind == Kind::write) compiler_.movsd(address(write), registers_[write.a]);
    }
    compiler_.endFunc();
    return compiler_.finalize() == asmjit::kErrorOk;
  }

 private:
  using Kind = Recording::Kind;

  static bool is_leaf(const Recording::Operation& operation) {
    return operation.kind == Kind::literal || operation.kind == Kind::read;
  }

  [[nodiscard]] std::vector<bool> needed() const {
    std::vector<bool> is_needed(operations_.size());
    for (std::size_t i = operations_.size(); i-- > 0;) {
      const Recording::Operation& operation = operations_[i];
      if ((is_needed[i] || operation.kind == Kind::write) && !is_leaf(operation))
        is_needed[operation.a] = is_needed[operation.b] = true;
    }
    return is_needed;
  }

  x86::Mem address(const Recording::Operation& operation) {
    if (operation.kind == Kind::literal)
      return compiler_.newDoubleConst(asmjit::ConstPoolScope::kLocal, operation.literal);
    return x86::qword_ptr(arrays_.at(operation.array),
                          static_cast<std::int32_t>(operation.index * sizeof(double)));
  }

  /// A leaf is read from memory at each use, which leaves the registers to the results.
  asmjit::Operand operand(std::size_t place) {
    if (registers_[place].isValid()) return registers_[place];
    return address(operations_[place]);
  }

  x86::Xmm copy_of(std::size_t place) {
    const x86::Xmm copy = compiler_.newXmmSd();
    compiler_.emit(registers_[place].isValid() ? x86::Inst::kIdMovaps : x86::Inst::kIdMovsd, copy,
                   operand(place));
    return copy;
  }

  x86::Xmm in_register(std::size_t place) {
    return registers_[place].isValid() ? registers_[place] : copy_of(place);
  }

  void compute(std::size_t place) {
    const Recording::Operation& operation = operations_[place];
    const x86::Xmm result = copy_of(operation.a);
    const auto with_b = [&](asmjit::InstId instruction) {
      compiler_.emit(instruction, result, operand(operation.b));
    };
    if (operation.kind == Kind::add) with_b(x86::Inst::kIdAddsd);
    if (operation.kind == Kind::subtract) with_b(x86::Inst::kIdSubsd);
    if (operation.kind == Kind::multiply) with_b(x86::Inst::kIdMulsd);
    if (operation.kind == Kind::divide) with_b(x86::Inst::kIdDivsd);
    if (operation.kind == Kind::square_root) compiler_.sqrtsd(result, result);
    if (operation.kind == Kind::negate) {
      constexpr std::array sign{-0.0, -0.0};
      compiler_.xorpd(result,
                      compiler_.newConst(asmjit::ConstPoolScope::kLocal, sign.data(), sizeof sign));
    }
    registers_[place] = operation.kind == Kind::call ? call(operation, result) : result;
  }

  x86::Xmm call(const Recording::Operation& operation, const x86::Xmm& a) {
    const x86::Xmm b = copy_of(operation.b);
    const x86::Xmm result = compiler_.newXmmSd();
    asmjit::InvokeNode* node = nullptr;
    compiler_.invoke(&node, asmjit::imm(std::bit_cast<std::uintptr_t>(operation.function)),
                     asmjit::FuncSignatureT<double, std::uint32_t, double, double>());
    if (node == nullptr) throw std::bad_alloc();
    node->setArg(0, asmjit::imm(operation.index));
    node->setArg(1, a);
    node->setArg(2, b);
    node->setRet(0, result);
    return result;
  }

  x86::Compiler compiler_;
  const std::vector<Recording::Operation>& operations_;
  std::array<x86::Gp, 6> arrays_;
  std::vector<x86::Xmm> registers_;
};

}  // namespace

void MachineCode::compile(const std::function<void(Recording&)>& record) {
  if (std::getenv("DRIFTLESS_INTERPRET") != nullptr) return;  // NOLINT(concurrency-mt-unsafe)
  // Each piece of code shares in the runtime, which so outlives even those in static objects.
  static const auto runtime = std::make_shared<asmjit::JitRuntime>();
  Recording recording;
  record(recording);
  asmjit::CodeHolder holder;
  holder.init(runtime->environment());
  Entry code = nullptr;
  // A system may forbid code that is made at run time.
  if (!Emitter(holder, recording.operations()).emit() ||
      runtime->add(&code, &holder) != asmjit::kErrorOk)
    return;
  memory_ = {nullptr, [owner = runtime, code](void*) { owner->release(code); }};
  entry_ = code;
  ++compiled_count;
}

}  // namespace driftless::detail
