#include <fmt/format.h>

#include <driftless/problems/detail/formula/network_formula.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

namespace driftless::detail {
namespace {

/// weights times `inputs`, plus biases.
std::vector<NodeId> read_layer(const Entry& layer, std::size_t number,
                               const std::vector<NodeId>& inputs, Graph& graph) {
  Scope constants(graph);
  const auto fail = [&](const Entry& place, const std::string& cause) {
    place.fail(fmt::format("layer {}: {}", number, cause));
  };
  layer.allow_keys({"weights", "biases"});
  if (layer.find("weights") == nullptr) fail(layer, "the key 'weights' is missing");
  const Entry& weights = layer.at("weights");
  const Entry* biases = layer.find("biases");
  const std::size_t outputs = weights.children.size();
  if (weights.kind != Entry::Kind::array || outputs == 0)
    fail(weights, "expected a row for each output");
  if (biases != nullptr && biases->list().size() != outputs) {
    fail(*biases, fmt::format("expected {} biases, one for each row of weights, found {}", outputs,
                              biases->list().size()));
  }
  std::vector<NodeId> result;
  for (const Entry& row : weights.children) {
    if (row.kind != Entry::Kind::array || row.children.size() != inputs.size()) {
      fail(row, fmt::format("row {} has {} entries, but the layer has {} inputs; a row holds the "
                            "weights of one output",
                            result.size() + 1, row.list().size(), inputs.size()));
    }
    std::vector<NodeId> terms;
    terms.reserve(inputs.size() + 1);
    for (const Entry& weight : row.children)
      terms.push_back(graph.multiply(constants.read(weight), inputs[terms.size()]));
    if (biases != nullptr)
      terms.push_back(
          constants.read(biases->children.empty() ? *biases : biases->children[result.size()]));
    result.push_back(graph.sum(terms));
  }
  return result;
}

}  // namespace

NodeId read_network(const Entry& layers, std::size_t inputs, Graph& graph) {
  if (layers.array().empty()) layers.fail("a network needs a layer");
  std::vector<NodeId> values;
  values.reserve(inputs);
  for (std::size_t i = 0; i < inputs; ++i) values.push_back(graph.variable(i));
  std::size_t number = 0;
  for (const Entry& layer : layers.array()) {
    for (NodeId& value : values) value = number > 0 ? graph.apply(Function::tanh, value) : value;
    values = read_layer(layer, ++number, values, graph);
  }
  if (values.size() != 1) {
    layers.array().back().fail(fmt::format("layer {}: the last layer must have one output, not {}",
                                           number, values.size()));
  }
  return values.front();
}

}  // namespace driftless::detail
