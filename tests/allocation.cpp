// A program of its own, since it replaces operator new.
#include <cstdlib>
#include <new>

#include <gtest/gtest.h>

#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/scheme.hpp>

namespace {
thread_local long allocations = 0;
}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  if (void* block = std::malloc(size)) return block;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, std::size_t /*size*/) noexcept {
  std::free(block);
}

namespace driftless {
namespace {

TEST(Allocation, NoneInsideAStepOnceItsRulesAreMade) {
  // Compiling allocates, once, at whichever step it falls due.
  setenv("DRIFTLESS_INTERPRET", "1", 1);  // NOLINT(concurrency-mt-unsafe)
  for (const std::string& name : detail::catalogue_instances()) {
    const Scheme scheme(load_method(name));
    const Problem problem = scheme.probes().front();
    for (const Precision precision : {Precision{}, Precision::parse("50")}) {
      const auto orbit = scheme.orbit(problem, precision);
      orbit->start(problem, fraction(1, 4096));
      ASSERT_TRUE(orbit->advance(12));
      const long before = allocations;
      ASSERT_GT(before, 0);
      const bool stepped = static_cast<bool>(orbit->advance(8));
      EXPECT_EQ(allocations, before) << name << " in " << precision.name();
      EXPECT_TRUE(stepped);
    }
  }
}

}  // namespace
}  // namespace driftless
