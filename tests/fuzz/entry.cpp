// libFuzzer's way into the one target that a program is linked with.

#include <cstdlib>
#include <fstream>
#include <iomanip>

#include "cbc/base/text.hpp"
#include "target.hpp"

/// Writes the seeds and the dictionary to the folder CBC_FUZZ_WORK, before libFuzzer reads them there.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* work = std::getenv("CBC_FUZZ_WORK");
  if (work == nullptr) return 0;
  const std::filesystem::path folder = work;
  const cbc::fuzz::Target& target = cbc::fuzz::targets().at(0);
  remove_all(folder / "seeds");
  create_directories(folder / "seeds");
  int number = 0;
  for (const std::string& input : seeds_and_findings(target))
    std::ofstream(folder / "seeds" / std::to_string(++number), std::ios::binary) << input;
  std::ofstream dictionary(folder / "dictionary");
  for (const std::string_view word : cbc::split(target.words, ' ')) {
    dictionary << '"' << std::hex << std::setfill('0');
    for (const char c : word) dictionary << "\\x" << std::setw(2) << (c & 0xFF);
    dictionary << "\"\n";
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  run(cbc::fuzz::targets().at(0), {reinterpret_cast<const char*>(data), size});
  return 0;
}
