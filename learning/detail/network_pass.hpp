#pragma once

#include <map>
#include <vector>

#include <driftless/learning/detail/backpropagation.hpp>
#include <driftless/learning/detail/network.hpp>

namespace driftless::detail {

/// The chain-rule discrete gradient of a network and its Jacobian, on a batch, layer by layer.
template <class Real>
class NetworkPass {
 public:
  using Var = typename Backpropagation<Real>::Var;

  NetworkPass(Backpropagation<Real>& tape, const Network<Real>& network, std::size_t batch)
      : tape_(tape), ones_(tape.leaf({1, batch, std::vector<Real>(batch, Real(1))})) {
    for (const Matrix<Real>& parameter : network) parameters_.push_back(tape.leaf(parameter));
  }

  [[nodiscard]] const std::vector<Var>& parameters() const { return parameters_; }
  /// A column, repeated for each sample.
  Var spread(Var column) { return tape_.product(column, ones_); }

  /// With y = x it is the gradient.
  Var gradient(Var x, Var y) { return secants(x, y).gradient; }

  /// The derivative of that by y, along `direction`. With y = x it is half the Hessian's product.
  Var derivative(Var x, Var y, Var direction) {
    const Secants& s = secants(x, y);
    const std::vector<Activation>& from = activations(x);
    const std::vector<Activation>& to = activations(y);
    std::vector<Var> slope_changes;
    for (std::size_t l = 0; l < layers(); ++l) {
      const Var input_change = tape_.product(parameters_[2 * l], direction);
      direction = tape_.multiply(tape_.one_minus_product(to[l].output, to[l].output), input_change);
      Var change = tape_.scale(-1, tape_.multiply(from[l].output, direction));
      if (x != y) {
        change = tape_.add(
            tape_.multiply(s.quotients[l].first, change),
            tape_.multiply(tape_.multiply(s.quotients[l].second, s.overlaps[l]), input_change));
      }
      slope_changes.push_back(change);
    }
    Var result = nullptr;
    for (std::size_t l = layers(); l-- > 0;) {
      Var change = tape_.multiply(slope_changes[l], s.incoming[l]);
      if (result != nullptr) change = tape_.add(change, tape_.multiply(s.slopes[l], result));
      result = tape_.product(parameters_[2 * l], change, true);
    }
    return result;
  }

 private:
  struct Activation {
    Var input, output;
  };

  /// By layer. The secant slope of tanh is (1 - tanh a tanh b) tanh(b - a)/(b - a).
  struct Secants {
    std::vector<Var> overlaps, slopes, incoming;
    std::vector<std::pair<Var, Var>> quotients;
    Var gradient = nullptr;
  };

  [[nodiscard]] std::size_t layers() const { return parameters_.size() / 2; }

  const std::vector<Activation>& activations(Var x) {
    std::vector<Activation>& result = activations_[x];
    while (result.size() < layers()) {
      const std::size_t l = result.size();
      const Var input =
          tape_.add(tape_.product(parameters_[2 * l], l == 0 ? x : result.back().output),
                    spread(parameters_[2 * l + 1]));
      result.push_back({input, tape_.tanh(input)});
    }
    return result;
  }

  const Secants& secants(Var x, Var y) {
    Secants& s = secants_[{x, y}];
    if (s.gradient != nullptr) return s;
    const std::vector<Activation>& from = activations(x);
    const std::vector<Activation>& to = activations(y);
    for (std::size_t l = 0; l < layers(); ++l) {
      s.overlaps.push_back(tape_.one_minus_product(from[l].output, to[l].output));
      if (x != y)
        s.quotients.push_back(
            tape_.tanh_quotients(tape_.combine(1, to[l].input, -1, from[l].input)));
      s.slopes.push_back(x == y ? s.overlaps[l]
                                : tape_.multiply(s.overlaps[l], s.quotients[l].first));
    }
    s.incoming.resize(layers());
    s.gradient = spread(parameters_.back());
    for (std::size_t l = layers(); l-- > 0;) {
      s.incoming[l] = s.gradient;
      s.gradient = tape_.product(parameters_[2 * l], tape_.multiply(s.slopes[l], s.gradient), true);
    }
    return s;
  }

  Backpropagation<Real>& tape_;
  Var ones_;
  std::vector<Var> parameters_;
  std::map<Var, std::vector<Activation>> activations_;
  std::map<std::pair<Var, Var>, Secants> secants_;
};

}  // namespace driftless::detail
