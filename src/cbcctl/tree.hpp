#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <span>

#include "commands.hpp"

namespace cbc::ctl {

/// Adds every command and option. Parsing then fills `arguments` and sets `chosen`.
void add_commands(CLI::App& app, Arguments& arguments, Command& chosen);

/// Prints what the last of `words` may become. False where the shell should offer files.
bool complete(const CLI::App& app, std::span<char*> words);

}  // namespace cbc::ctl
