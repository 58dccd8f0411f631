#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <span>
#include <vector>

#include <driftless/methods/detail/implicit/stage_weights.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {

using DoublePair [[gnu::vector_size(16)]] = double;

/// StageWeights in one scalar type, laid out for evaluating a batch of nodes at once.
template <class Real>
class StageRule {
 public:
  static constexpr std::size_t lanes = batch_size<Real>;
  using Batch = Evaluator<Real, lanes>;

  explicit StageRule(const StageWeights& weights)
      : nodes_(weights.time.size()),
        blocks_(weights.stage.rows()),
        stage_((nodes_ + lanes - 1) / lanes, blocks_),
        slope_(stage_.rows(), blocks_),
        time_(stage_.rows()) {
    for (std::size_t slot = 0; slot < stage_.rows() * lanes; ++slot) {
      // Spare lanes repeat the first of their batch, with no weight.
      const std::size_t q = slot < nodes_ ? slot : slot - slot % lanes;
      time_[slot / lanes][slot % lanes] = to_real<Real>(weights.time[q]);
      for (std::size_t k = 0; k < blocks_; ++k) {
        stage_(slot / lanes, k)[slot % lanes] = to_real<Real>(weights.stage(k, q));
        slope_(slot / lanes, k)[slot % lanes] =
            slot < nodes_ ? to_real<Real>(weights.slope(k, q)) : Real(0);
      }
    }
  }

  /// The point of evaluation of one step. `t` is null for an autonomous problem.
  struct Step {
    const Real* t;
    std::span<const Real> x;
    const Real& h;
    std::span<const Real> z;
  };

  /// image_k = h sum_q slope(k, q) f(Y_q). A rule serves one function `f`.
  void integrate(Batch& f, const Step& step, std::span<Real> image) const {
    if constexpr (std::same_as<Real, double>) {
      const std::size_t operations = nodes_ * (f.tape().code.size() + 4 * step.z.size());
      if (code_.is_ready(operations, [&](Recording& recording) { record(recording, f, step); })) {
        evaluation_count += nodes_;
        return code_(step.t, step.x.data(), &step.h, step.z.data(), image.data());
      }
      if (blocks_ == 1) return integrate_unrolled<1>(f, step, image);
      if (blocks_ == 2) return integrate_unrolled<2>(f, step, image);
      if (blocks_ == 3) return integrate_unrolled<3>(f, step, image);
    }
    const std::size_t n = step.x.size();
    for (Real& entry : image) set_zero(entry);
    for (std::size_t batch = 0; batch < stage_.rows(); ++batch) {
      evaluate(f, step, batch);
      for (std::size_t k = 0; k < blocks_; ++k) {
        const Pack& weight = slope_(batch, k);
        if (lanes == 1 && is_zero(weight[0])) continue;
        for (std::size_t i = 0; i < n; ++i) add_dot(image[k * n + i], weight, &f.output(i));
      }
    }
    for (Real& entry : image) set_product(entry, entry, step.h);
  }

  /// The derivative of that image by z, from the tape of df/dx.
  void differentiate(Batch& df, const Step& step, Matrix<Real>& jacobian) const {
    const std::size_t n = step.x.size();
    const auto& pattern = df.tape().pattern;
    for (Real& entry : jacobian.entries()) set_zero(entry);
    for (std::size_t batch = 0; batch < stage_.rows(); ++batch) {
      evaluate(df, step, batch);
      for (std::size_t k = 0; k < blocks_; ++k) {
        for (std::size_t l = 0; l < blocks_; ++l) {
          Pack weight;
          for (std::size_t lane = 0; lane < lanes; ++lane) {
            weight[lane] = step.h * slope_(batch, k)[lane] * stage_(batch, l)[lane];
          }
          for (std::size_t e = 0; e < pattern.size(); ++e) {
            add_dot(jacobian(k * n + pattern[e].first, l * n + pattern[e].second), weight,
                    &df.output(e));
          }
        }
      }
    }
  }

 private:
  using Pack = std::array<Real, lanes>;
  template <class>
  friend class StageRule;

  template <class Other>
  explicit StageRule(const StageRule<Other>& other)
      : nodes_(other.nodes_),
        blocks_(other.blocks_),
        stage_(other.stage_.rows(), blocks_, converted(other.stage_.entries())),
        slope_(other.slope_.rows(), blocks_, converted(other.slope_.entries())),
        time_(converted(other.time_)) {}

  template <class OtherPack>
  static std::vector<Pack> converted(const std::vector<OtherPack>& packs) {
    std::vector<Pack> result(packs.size());
    for (std::size_t i = 0; i < packs.size(); ++i) std::ranges::copy(packs[i], result[i].begin());
    return result;
  }

  void record(Recording& recording, const Batch& f, const Step& step) const {
    auto traced = f.traced();
    std::vector<Traced> image(step.z.size());
    const Traced t = recording.read(0, 1)[0];
    StageRule<Traced>(*this).integrate(
        traced,
        {step.t != nullptr ? &t : nullptr, recording.read(1, step.x.size()),
         recording.read(2, 1)[0], recording.read(3, step.z.size())},
        image);
    recording.write(4, image);
  }

  /// In double the loops over a few blocks cost more than their arithmetic.
  template <std::size_t Blocks>
  void integrate_unrolled(Batch& f, const Step& step, std::span<double> image) const {
    const auto pair = [](const double* values) { return DoublePair{values[0], values[1]}; };
    const std::size_t n = step.x.size();
    for (std::size_t batch = 0; batch < stage_.rows(); ++batch) {
      const double factor = batch + 1 == stage_.rows() ? step.h : 1;
      const double* stage = stage_(batch, 0).data();
      for (std::size_t i = 0; i < n; ++i) {
        std::array<DoublePair, 2> sum{pair(stage) * step.z[i], pair(stage + 2) * step.z[i]};
#pragma GCC unroll 4
        for (std::size_t k = 1; k < Blocks; ++k) {
          sum[0] += pair(stage_(batch, k).data()) * step.z[k * n + i];
          sum[1] += pair(stage_(batch, k).data() + 2) * step.z[k * n + i];
        }
        sum = {sum[0] + step.x[i], sum[1] + step.x[i]};
        std::memcpy(&f.input(i), sum.data(), sizeof sum);
      }
      run(f, step, batch);
      for (std::size_t i = 0; i < n; ++i) {
        const DoublePair low = pair(&f.output(i));
        const DoublePair high = pair(&f.output(i) + 2);
#pragma GCC unroll 4
        for (std::size_t k = 0; k < Blocks; ++k) {
          const double* slope = slope_(batch, k).data();
          const DoublePair sum = pair(slope) * low + pair(slope + 2) * high;
          const double value = sum[0] + sum[1];
          image[k * n + i] = (batch == 0 ? value : image[k * n + i] + value) * factor;
        }
      }
    }
  }

  static void add_dot(Real& sum, const Pack& weights, const Real* values) {
    if constexpr (lanes == 4) {
      sum += (weights[0] * values[0] + weights[2] * values[2]) +
             (weights[1] * values[1] + weights[3] * values[3]);
    } else {
      for (std::size_t lane = 0; lane < lanes; ++lane)
        add_product(sum, weights[lane], values[lane]);
    }
  }

  void evaluate(Batch& f, const Step& step, std::size_t batch) const {
    const std::size_t n = step.x.size();
    const Pack* weights = &stage_(batch, 0);
    for (std::size_t i = 0; i < n; ++i) {
      Pack sum;
      for (std::size_t lane = 0; lane < lanes; ++lane)
        set_product(sum[lane], weights[0][lane], step.z[i]);
      for (std::size_t k = 1; k < blocks_; ++k) {
        const Real& z = step.z[k * n + i];
        for (std::size_t lane = 0; lane < lanes; ++lane)
          add_product(sum[lane], weights[k][lane], z);
      }
      const Real& x = step.x[i];
      if constexpr (lanes == 1) {
        set_sum(f.input(i), sum[0], x);
      } else {
        for (Real& lane : sum) lane += x;
        std::ranges::copy(sum, &f.input(i));
      }
    }
    run(f, step, batch);
  }

  void run(Batch& f, const Step& step, std::size_t batch) const {
    for (std::size_t lane = 0; step.t != nullptr && lane < lanes; ++lane) {
      f.input(step.x.size(), lane) = *step.t + time_[batch][lane] * step.h;
    }
    f.run(std::min(lanes, nodes_ - batch * lanes));
  }

  std::size_t nodes_;
  std::size_t blocks_;
  Matrix<Pack> stage_, slope_;
  std::vector<Pack> time_;
  mutable MachineCode code_;
};

}  // namespace driftless::detail
