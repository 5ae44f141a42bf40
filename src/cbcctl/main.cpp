#include <csignal>

#include "cbc/base/text.hpp"
#include "terminal.hpp"
#include "tree.hpp"

namespace cbc::ctl {
namespace {

Exit run(int argc, char** argv) {
  CLI::App app("The command line of cbcd, the Cell Broadcast Centre", "cbcctl");
  Arguments arguments;
  Command chosen = nullptr;
  add_commands(app, arguments, chosen);
  if (argc > 2 && std::string_view(argv[1]) == "__complete")
    return complete(app, {argv + 2, argv + argc}) ? Exit::done : Exit::error;
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return static_cast<Exit>(app.exit(error));
    // The value of a mistyped option passes for a positional, and CLI11 would complain of that.
    std::string cause = error.what();
    for (const std::string& word : app.remaining(true))
      if (word.starts_with('-') && word != "--")
        cause = "there is no option " + word.substr(0, word.find('='));
    throw Failure(cause + "\nAdd --help to see the options, with examples.", Exit::usage);
  }
  if (chosen != nullptr) return chosen(arguments);
  std::cerr << app.help();
  return Exit::usage;
}

}  // namespace
}  // namespace cbc::ctl

int main(int argc, char** argv) {
  using namespace cbc::ctl;
  // A file at its size limit is an error of the write, which then removes it.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return static_cast<int>(run(argc, argv));
  } catch (const std::exception& error) {
    const std::string text = std::string("cbcctl: ") + error.what();
    for (const auto line : cbc::split(text, '\n')) note(line);
    const auto* failure = dynamic_cast<const Failure*>(&error);
    return static_cast<int>(failure != nullptr ? failure->exit : Exit::error);
  }
}
