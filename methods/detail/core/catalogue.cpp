#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/embedded.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/catalogue.hpp>
#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/core/method_reader.hpp>
#include <driftless/methods/scheme.hpp>

namespace driftless {
namespace detail {
namespace {

int stages(MethodReader& reader, std::size_t least = 1) {
  return static_cast<int>(reader.count("s", 2, least, limits::stages));
}

RungeKutta tableau_on(NodeFamily family, int s) {
  return collocation_tableau(quadrature_nodes(family, static_cast<std::size_t>(s)));
}

void gauss(MethodReader& reader) {
  const int s = stages(reader);
  reader.method.family = tableau_on(NodeFamily::gauss, s);
  reader.method.claims = {2 * s, true, true, Conservation::quadratic, Claims::every_order};
}

void radau_iia(MethodReader& reader) {
  const int s = stages(reader);
  reader.method.family = tableau_on(NodeFamily::radau, s);
  reader.method.claims = {2 * s - 1, false, false};
}

template <bool Partner>
void lobatto(MethodReader& reader) {
  const int s = stages(reader, 2);
  const RungeKutta tableau = tableau_on(NodeFamily::lobatto, s);
  reader.method.family = Partner ? symplectic_partner(tableau) : tableau;
  reader.method.claims = {2 * s - 2, true, false};
}

void collocation_on_given_nodes(MethodReader& reader, const Entry& list) {
  const std::vector<Constant> nodes = reader.constants(listed_values(list));
  if (nodes.size() > limits::stages)
    list.fail(fmt::format("the limit is {} nodes", limits::stages));
  if (reader.count("s", nodes.size(), 1, limits::stages) != nodes.size()) {
    list.fail(fmt::format("there are {} nodes, so s must be {}", nodes.size(), nodes.size()));
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if ((nodes[i] - nodes[j]).is_zero()) list.fail("the nodes must be distinct");
    }
  }
  if (std::ranges::any_of(collocation_tableau(nodes).b, &Constant::is_zero)) {
    list.fail("a quadrature weight is zero on these nodes, and the method divides by it");
  }
  reader.method.family = energy_preserving_collocation(polynomial_with_zeros(nodes));
}

void ep_collocation(MethodReader& reader) {
  const Entry nodes = reader.setting("nodes").value_or(Entry::given("", "nodes", "gauss"));
  Claims& claims = reader.method.claims = {.symplectic = false, .conserves = Conservation::energy};
  const bool named = std::ranges::all_of(lower_case(nodes.text()),
                                         [](char c) { return (c >= 'a' && c <= 'z') || c == '-'; });
  if (!named) return collocation_on_given_nodes(reader, nodes);
  const std::size_t which =
      nodes.choice({"gauss", "radau", "radau-left", "lobatto", "equidistant"});
  const int s = stages(reader, which == 3 ? 2 : 1);
  std::vector<Constant> polynomial;
  int r = 2 * s - std::array{0, 1, 1, 2, s - s % 2}.at(which);
  if (which < 4) {
    const auto exact = node_polynomial(static_cast<NodeFamily>(which), static_cast<std::size_t>(s));
    polynomial.assign(exact.begin(), exact.end());
  } else {
    std::vector<Constant> zeros(s);
    for (int i = 0; i < s; ++i) zeros[i] = s == 1 ? fraction(1, 2) : fraction(i, s - 1);
    polynomial = polynomial_with_zeros(zeros);
  }
  reader.method.family = energy_preserving_collocation(polynomial);
  // Hairer 2010, Theorems 1 and 5, with r the order of the quadrature.
  claims.order = r >= 2 * s - 1 ? 2 * s : 2 * r - 2 * s + 2;
  claims.symmetric = true;
  if (r >= 2 * s - 1) claims.conjugate_symplectic_order = 2 * s + 2;
}

void miyatake_butcher4(MethodReader& reader) {
  const auto option = reader.setting("theta");
  const Constant theta = option ? reader.constant(*option) : 1;
  Matrix<Constant> w = gauss_collocation_matrix(3);
  w(2, 2) = -300 * theta;
  reader.method.family = ContinuousStage{w};
  const int order = (60 * theta + 1).is_zero() ? 6 : 4;
  reader.method.claims = {order, true, false, Conservation::energy, order + 2};
}

void hbvm(MethodReader& reader) {
  const auto s = static_cast<std::size_t>(stages(reader));
  const std::size_t k = reader.count("k", 2 * s, s, limits::quadrature_nodes);
  reader.method.family = ContinuousStage{gauss_collocation_matrix(s), k};
  reader.method.claims = {static_cast<int>(2 * s), true, k == s};
}

void cohen_hairer(MethodReader& reader) {
  const int s = stages(reader);
  reader.method.family = CohenHairer{static_cast<std::size_t>(s)};
  reader.method.claims = {2 * s, true, false, Conservation::energy};
}

/// For a method that claims no order: one step against two half steps, at two step sizes.
int richardson_order(const Method& method) {
  const Scheme scheme(method);
  const Problem problem = scheme.probes().back();
  const auto orbit = scheme.orbit(problem, Precision::built_in().back());
  const auto difference = [&](long steps_per_unit) {
    std::array<std::vector<BigFloat>, 2> ends;
    for (const std::size_t halves : {0U, 1U}) {
      orbit->start(problem, fraction(1, steps_per_unit << halves));
      if (!orbit->advance(1 << halves)) throw InputError("give the order of `of` as the option p");
      ends.at(halves) = orbit->state();
    }
    return distance(ends[0], ends[1]);
  };
  const long double slope = std::log2(difference(1L << 16) / difference(1L << 17));
  if (!std::isfinite(slope) || method.digits_given()) {
    throw InputError("give the order of `of` as the option p, or claim it in its file");
  }
  return static_cast<int>(std::lround(slope)) - 1;
}

/// Substeps g, .., g, 1 - Outer g, g, .., g, which cancel the error of order p + 1 for even p.
template <int Outer>
void raise_order(MethodReader& reader) {
  const auto given = static_cast<int>(reader.count("p", 0, 1, 100));
  const Method of = reader.underlying("avf");
  const Claims& base = of.claims();
  const int p = given > 0 ? given : (base.order ? *base.order : richardson_order(of));
  const Constant g = 1 / (Outer - pow(Constant(Outer), fraction(1, std::max(p - p % 2, 2) + 1)));
  Composition composition{of, std::vector<Constant>(Outer + 1, g)};
  composition.weights[Outer / 2] = 1 - Outer * g;
  check_substeps(composition);
  reader.method.family = std::move(composition);
  Claims& claims = reader.method.claims = {.conserves = base.conserves};
  if (base.symmetric == true) claims.symmetric = true;
  if (base.symplectic == true) claims.symplectic = true;
  if (base.order == p && base.symmetric)
    claims.order = p % 2 == 1 ? p : p + (*base.symmetric ? 2 : 1);
  // Hairer 2010, Theorem 7.
  if (of.name() == "avf" && p == 2) claims.conjugate_symplectic_order = 4;
}

void norton_quispel(MethodReader& reader) {
  const auto choice = [&](const std::string& key, GradientChoice otherwise) {
    const auto entry = reader.setting(key);
    return entry ? static_cast<GradientChoice>(entry->choice(gradient_choice_names())) : otherwise;
  };
  const auto gradient = reader.setting("gradient");
  const NortonQuispel method{
      reader.underlying("rk4"),
      gradient ? static_cast<Gradient>(gradient->choice(gradient_names())) : Gradient::avf,
      choice("tilde", GradientChoice::old), choice("hat", GradientChoice::old),
      choice("breve", GradientChoice::discrete)};
  reader.method.family = method;
  reader.method.claims = {.conserves = Conservation::energy};
  // Their condition (21): the denominator matches tilde . discrete, x' and y counting as one point.
  const auto alike = [](GradientChoice a, GradientChoice b) {
    const auto at_y = [](GradientChoice c) {
      if (c == GradientChoice::next) return GradientChoice::y;
      return c == GradientChoice::discrete ? GradientChoice::discrete_y : c;
    };
    return at_y(a) == at_y(b);
  };
  if ((alike(method.hat, method.tilde) && alike(method.breve, GradientChoice::discrete)) ||
      (alike(method.breve, method.tilde) && alike(method.hat, GradientChoice::discrete))) {
    reader.method.claims.order = method.of.claims().order;
  }
}

void linearly_implicit_dg(MethodReader& reader) {
  const Method of = reader.underlying("rk4");
  reader.method.family = LinearlyImplicit{of};
  reader.method.claims = {.order = of.claims().order, .conserves = Conservation::quadratic};
}

std::vector<std::string> names_in(const std::optional<Entry>& option) {
  std::vector<std::string> names;
  if (!option) return names;
  for (const Entry& entry : listed_values(*option)) names.push_back(entry.text());
  return names;
}

void projection(MethodReader& reader) {
  Projection method{reader.underlying("rk4"), names_in(reader.setting("onto"))};
  if (method.onto == std::vector<std::string>{"all"}) method.onto.clear();
  reader.method.claims = {.order = method.of.claims().order};
  if (method.onto.empty()) {
    reader.method.claims.conserves = Conservation::invariants;
  } else if (method.onto.front() == "first" || method.onto.front() == "H") {
    reader.method.claims.conserves = Conservation::energy;
  }
  reader.method.family = std::move(method);
}

template <bool Symmetric>
void multiplier(MethodReader& reader) {
  Multiplier method{std::nullopt, Symmetric, false, {}};
  if (const auto form = reader.setting("form")) {
    method.pivoted = form->choice({"minimal-norm", "pivoted"}) == 1;
  }
  if (!Symmetric) method.ordering = names_in(reader.setting("ordering"));
  if (const auto of = reader.setting("of")) method.of = reader.underlying(of->text());
  Claims& claims = reader.method.claims = {.conserves = Conservation::invariants};
  claims.order = method.of ? method.of->claims().order : 2;
  if (!method.of && !method.pivoted) claims.symmetric = Symmetric;
  reader.method.family = std::move(method);
}

struct Generator {
  const char* name;
  void (*fill)(MethodReader&);
  const char* description;
  /// The options that `verify` runs it with.
  std::vector<std::string> instances;
};

const std::vector<Generator>& generators() {
  static const std::vector<Generator> all{
      {"gauss", gauss, "Gauss collocation; option s", {"s=2", "s=3", "s=5"}},
      {"radau-iia", radau_iia, "Radau IIA collocation; option s", {"s=2", "s=3"}},
      {"lobatto-iiia", lobatto<false>, "Lobatto IIIA collocation; option s", {"s=3"}},
      {"lobatto-iiib", lobatto<true>, "Lobatto IIIB; option s", {"s=3"}},
      {"ep-collocation",
       ep_collocation,
       "Energy-preserving collocation (Hairer 2010); options s, nodes",
       {"s=2", "s=3", "s=4", "s=3,nodes=lobatto", "s=4,nodes=equidistant"}},
      {"miyatake-butcher4",
       miyatake_butcher4,
       "Parallel method of order 4 (Miyatake and Butcher 2016, 5.3); option theta",
       {"theta=1"}},
      {"hbvm", hbvm, "Hamiltonian boundary value method; options k, s", {"k=4,s=2"}},
      {"cohen-hairer",
       cohen_hairer,
       "Energy-preserving collocation for varying S; option s",
       {"s=2"}},
      {"triple-jump",
       raise_order<2>,
       "Three substeps that raise an even order; options p, of",
       {"of=avf", "of=midpoint", "of=ep-collocation:s=2"}},
      {"suzuki",
       raise_order<4>,
       "Five substeps that raise an even order; options p, of",
       {"of=avf"}},
      {"composition", read_composition, "Given substeps; options weights, of", {}},
      {"norton-quispel",
       norton_quispel,
       "Norton and Quispel 2014, (6) with (8); options tilde, hat, breve, gradient, of",
       {"", "tilde=y,hat=y,breve=discrete-y,gradient=itoh-abe,of=heun"}},
      {"linearly-implicit-dg",
       linearly_implicit_dg,
       "One linear solve keeps a quadratic invariant (Norton and Quispel 2014, (40)); option of",
       {""}},
      {"projection",
       projection,
       "Projection along the gradients; options onto, of",
       {"", "onto=first"}},
      {"multiplier",
       multiplier<false>,
       "Multiplier method (Wan, Bihlo and Nave 2017); options ordering, form, of",
       {"", "form=pivoted", "of=rk4"}},
      {"multiplier-symmetric",
       multiplier<true>,
       "Multiplier method averaged over all orderings; options form, of",
       {""}}};
  return all;
}

std::vector<std::string> file_instances(const std::string& name, std::string_view text) {
  std::vector<std::string> options;
  const Entry root = parse_document(text, name);
  if (const Entry* variants = root.find("variants")) {
    for (std::size_t i = 1; i <= variants->array().size(); ++i) {
      options.push_back(fmt::format("variant={}", i));
    }
  }
  const Method method = driftless::load_method(name);
  if (const auto* scheme = std::get_if<DiscreteGradientScheme>(&method.data().family)) {
    for (const Gradient gradient : scheme->admitted) {
      options.push_back("gradient=" + gradient_names()[static_cast<std::size_t>(gradient)]);
    }
  }
  if (options.empty()) options.emplace_back();
  return options;
}

}  // namespace

void generate(const std::string& name, MethodReader& reader) {
  const Generator& generator = *std::ranges::find(generators(), name, &Generator::name);
  reader.method.description = generator.description;
  generator.fill(reader);
}

std::vector<std::string> catalogue_instances() {
  std::vector<std::string> instances;
  for (const std::string& name : catalogue_methods()) {
    const auto text = embedded_file("methods/catalogue", name);
    const std::vector<std::string> options =
        text ? file_instances(name, *text)
             : std::ranges::find(generators(), name, &Generator::name)->instances;
    for (const std::string& option : options) {
      instances.push_back(option.empty() ? name : fmt::format("{}:{}", name, option));
    }
  }
  return instances;
}

std::string catalogue_description(const std::string& name) {
  const auto generator = std::ranges::find(generators(), name, &Generator::name);
  return generator != generators().end() ? generator->description
                                         : driftless::load_method(name).description();
}

}  // namespace detail

std::vector<std::string> catalogue_methods() {
  std::vector<std::string> names = detail::embedded_names("methods/catalogue");
  for (const auto& generator : detail::generators()) names.emplace_back(generator.name);
  std::ranges::sort(names);
  return names;
}

}  // namespace driftless
