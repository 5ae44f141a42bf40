#include <gtest/gtest.h>

#include <cstdlib>

int main(int argc, char** argv) {
  // Property tests are seeded; RC_PARAMS in the environment tries another seed.
  setenv("RC_PARAMS", "seed=23041", 0);
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
