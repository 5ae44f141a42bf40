#include "cbc/base/text.hpp"
#include "terminal.hpp"
#include "tree.hpp"

namespace cbc::ctl {
namespace {

bool takes_value(const CLI::Option* option) {
  return option != nullptr && option->get_items_expected_max() > 0;
}

/// A command also takes the options of those above it.
std::vector<const CLI::Option*> options_at(const CLI::App* command) {
  std::vector<const CLI::Option*> options;
  for (; command != nullptr; command = command->get_parent())
    for (const CLI::Option* option : command->get_options()) options.push_back(option);
  return options;
}

struct Place {
  const CLI::App* command;
  /// The option whose value comes next.
  const CLI::Option* option = nullptr;
  std::size_t positionals = 0;

  void pass(const std::string& word) {
    // Bash makes three words of --name=value.
    if (word == "=") return;
    if (std::exchange(option, nullptr) != nullptr) return;
    if (word.size() > 1 && word.starts_with('-')) {
      for (const CLI::Option* each : options_at(command))
        if (each->check_name(word) && takes_value(each)) option = each;
      return;
    }
    for (const CLI::App* below : command->get_subcommands({})) {
      if (!below->check_name(word)) continue;
      command = below;
      return;
    }
    ++positionals;
  }

  const CLI::Option* next_positional() const {
    const auto all = command->get_options([](const CLI::Option* each) { return each->get_positional(); });
    return positionals < all.size() ? all[positionals] : nullptr;
  }
};

/// CLI11 tells an option's choices only in the name of its type, as in `ROLE:{cbe,viewer}`.
std::vector<std::string> choices_of(const CLI::Option& option) {
  const std::string type = option.get_type_name();
  const auto open = type.find('{');
  if (open == std::string::npos) return {};
  const auto names = split(std::string_view(type).substr(open + 1, type.find('}') - open - 1), ',');
  return {names.begin(), names.end()};
}

}  // namespace

bool complete(const CLI::App& app, std::span<char*> words) {
  Place place{&app};
  for (const char* word : words.first(words.size() - 1)) place.pass(word);
  const std::string_view begun = std::string_view(words.back()) == "=" ? "" : words.back();
  std::vector<std::string> candidates;
  if (place.option == nullptr && begun.starts_with('-')) {
    for (const CLI::Option* option : options_at(place.command))
      for (const std::string& name : option->get_lnames()) candidates.push_back("--" + name);
  } else if (const CLI::Option* value = place.option != nullptr ? place.option : place.next_positional()) {
    if (value->get_type_name().starts_with("FILE")) return false;
    candidates = choices_of(*value);
  } else {
    for (const CLI::App* below : place.command->get_subcommands({})) candidates.push_back(below->get_name());
  }
  for (const std::string& candidate : std::set(candidates.begin(), candidates.end()))
    if (candidate.starts_with(begun)) say(candidate);
  return true;
}

Exit print_completion(const Arguments& arguments) {
  const std::map<std::string_view, std::string_view> scripts{
#include "shells.inc"
  };
  write_out(scripts.at(arguments.shell));
  return Exit::done;
}

}  // namespace cbc::ctl
