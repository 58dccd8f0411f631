#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/error.hpp>
#include <driftless/methods/detail/formulas/operation_builder.hpp>

namespace driftless::detail {

std::size_t OperationBuilder::emit(Kind kind, Type type, std::size_t a, std::size_t b,
                                   std::size_t detail) {
  // Functions that call each other can make a formulas of any size from a few lines.
  constexpr std::size_t most_operations = 100'000;
  const auto [found, is_new] = known_.try_emplace({kind, a, b, detail}, operations_.size());
  if (!is_new) return found->second;
  if (operations_.size() == most_operations)
    throw InputError(fmt::format("a scheme is limited to {} operations", most_operations));
  const auto inherits = [&](bool SchemeFormulas::Operation::* flag) {
    return SchemeFormulas::has_operands(kind) && (operations_[a].*flag || operations_[b].*flag);
  };
  // The rule of an integral is refined along with the unknowns.
  const bool implicit = kind == Kind::y || kind == Kind::unknown || kind == Kind::tau ||
                        kind == Kind::integral || inherits(&SchemeFormulas::Operation::implicit);
  const bool has_tau = kind == Kind::tau || (kind != Kind::integral &&
                                             inherits(&SchemeFormulas::Operation::depends_on_tau));
  operations_.push_back({kind, type, a, b,
                         kind == Kind::constant ? graph_.value(static_cast<NodeId>(detail)) : 0,
                         implicit, has_tau, detail});
  return found->second;
}

Operand OperationBuilder::leaf(Kind kind, Type type, std::size_t detail) {
  return {.type = type, .rest = emit(kind, type, 0, 0, detail)};
}

Operand OperationBuilder::operation(Kind kind, Type type, const Operand& a, const Operand& b,
                                    std::size_t detail) {
  const std::size_t first = place_of(a);
  return {.type = type, .rest = emit(kind, type, first, place_of(b), detail)};
}

std::size_t OperationBuilder::times(NodeId factor, std::size_t place) {
  if (graph_.equals(factor, 1)) return place;
  return emit(Kind::scale, operations_[place].type,
              emit(Kind::constant, Type::scalar, 0, 0, factor), place);
}

std::size_t OperationBuilder::place_of(const Operand& value) {
  if (value.constant) return emit(Kind::constant, Type::scalar, 0, 0, *value.constant);
  std::optional<std::size_t> sum = value.rest;
  for (const auto& [anchor, factor] : value.anchors) {
    const std::size_t term = times(factor, anchor);
    sum = sum ? emit(Kind::add, value.type, term, *sum) : term;
  }
  if (sum) return *sum;
  if (value.type == Type::scalar) return place_of(number(0));
  return times(graph_.constant(0),
               emit(value.type == Type::vector ? Kind::x : Kind::identity, value.type, 0, 0));
}

Operand OperationBuilder::add(const Operand& a, int sign, const Operand& b) {
  const NodeId unit = graph_.constant(sign);
  if (a.constant && b.constant)
    return {Type::scalar, graph_.add(*a.constant, graph_.multiply(unit, *b.constant))};
  Operand sum{a.type, std::nullopt, a.anchors, a.constant ? place_of(a) : a.rest};
  for (const auto& [anchor, factor] : b.anchors) {
    NodeId& own = sum.anchors.try_emplace(anchor, graph_.constant(0)).first->second;
    own = graph_.add(own, graph_.multiply(unit, factor));
    if (graph_.value(own).is_zero()) sum.anchors.erase(anchor);
  }
  if (const std::optional<std::size_t> term = b.constant ? place_of(b) : b.rest)
    sum.rest = sum.rest ? emit(sign > 0 ? Kind::add : Kind::subtract, a.type, *sum.rest, *term)
                        : times(unit, *term);
  return sum;
}

template <class Map>
Operand OperationBuilder::by_parts(Type type, const Operand& value, bool keeps_anchors, Map map) {
  if (!keeps_anchors) return {.type = type, .rest = map(place_of(value))};
  Operand result{type};
  for (const auto& [anchor, factor] : value.anchors) result.anchors[map(anchor)] = factor;
  if (value.rest) result.rest = map(*value.rest);
  return result;
}

Operand OperationBuilder::multiply(const Operand& a, const Operand& b) {
  if (a.constant && b.constant) return {Type::scalar, graph_.multiply(*a.constant, *b.constant)};
  if (b.constant || (b.type == Type::scalar && a.type != Type::scalar)) return multiply(b, a);
  if (a.constant) {
    Operand result = b;
    for (auto& [anchor, factor] : result.anchors) factor = graph_.multiply(*a.constant, factor);
    if (b.rest) result.rest = times(*a.constant, *b.rest);
    return result;
  }
  if (a.type == Type::scalar) return operation(Kind::scale, b.type, a, b);
  const std::size_t matrix = place_of(a);
  return by_parts(b.type, b, !operations_[matrix].implicit,
                  [&](std::size_t part) { return emit(Kind::product, b.type, matrix, part); });
}

Operand OperationBuilder::divide(const Operand& a, const Operand& divisor) {
  if (divisor.constant) return multiply({Type::scalar, graph_.raise(*divisor.constant, -1)}, a);
  if (a.type == Type::scalar) return operation(Kind::quotient, Type::scalar, a, divisor);
  return multiply(divide(number(1), divisor), a);
}

Operand OperationBuilder::dot(const Operand& a, const Operand& b) {
  const auto product = [&](std::size_t u, std::size_t v) {
    return emit(Kind::dot, Type::scalar, std::min(u, v), std::max(u, v));
  };
  Operand sum{Type::scalar};
  if (a.rest) sum.rest = product(*a.rest, place_of(b));
  for (const auto& [anchor, factor] : a.anchors) {
    const Operand part =
        by_parts(Type::scalar, b, true, [&, u = anchor](std::size_t v) { return product(u, v); });
    sum = add(sum, 1, multiply({Type::scalar, factor}, part));
  }
  return sum;
}

Operand OperationBuilder::integral(const Operand& body) {
  Operand result = body;
  if (body.rest && depends_on_tau(body))
    result.rest = emit(Kind::integral, body.type, *body.rest, *body.rest);
  return result;
}

std::vector<bool> OperationBuilder::needed_for(std::span<const std::size_t> places) const {
  std::vector<bool> needed(operations_.size());
  for (const std::size_t place : places) needed[place] = true;
  for (std::size_t i = needed.size(); i-- > 0;) {
    if (needed[i] && SchemeFormulas::has_operands(operations_[i].kind))
      needed[operations_[i].a] = needed[operations_[i].b] = true;
  }
  return needed;
}

SchemeFormulas OperationBuilder::program_for(const std::vector<std::size_t*>& places) const {
  std::vector<std::size_t> roots;
  roots.reserve(places.size());
  for (const std::size_t* place : places) roots.push_back(*place);
  const std::vector<bool> needed = needed_for(roots);
  SchemeFormulas formulas;
  std::vector<std::size_t> moved(needed.size());
  for (std::size_t i = 0; i < needed.size(); ++i) {
    if (!needed[i]) continue;
    moved[i] = formulas.operations.size();
    SchemeFormulas::Operation& operation = formulas.operations.emplace_back(operations_[i]);
    operation.a = moved[operation.a];
    operation.b = moved[operation.b];
  }
  for (std::size_t* place : places) *place = moved[*place];
  return formulas;
}

}  // namespace driftless::detail
