// Commits the fault that its argument names, so that scripts/sanitize knows that such a fault is reported.

#include <climits>
#include <string_view>
#include <thread>
#include <vector>

int main(int argc, char** argv) {
  const std::string_view fault = argc == 2 ? argv[1] : "";
  std::vector<int> numbers(argc);
  int& first = numbers.front();
  if (fault == "overflow") first = *numbers.end();
  if (fault == "undefined") first = INT_MAX - 1 + argc;
  if (fault == "leak") std::thread([&] { first = *new int(argc); }).join();
  if (fault == "race") {
    const std::jthread other([&] { ++first; });
    ++first;
  }
  return 0;
}
