#include <fmt/core.h>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"
#include "client.hpp"
#include "compose.hpp"
#include "files.hpp"

namespace cbc::ctl {
namespace {

constexpr std::size_t kSqliteHeader = 100;

/// The size that an SQLite file gives for itself (Database File Format, section 1.3), or 0.
std::size_t declared_size(std::string_view header) {
  if (header.size() < kSqliteHeader || !header.starts_with("SQLite format 3")) return 0;
  const auto number = [&](std::size_t at, std::size_t octets) {
    std::size_t value = 0;
    for (const char octet : header.substr(at, octets)) value = value << 8 | static_cast<unsigned char>(octet);
    return value;
  };
  return (number(16, 2) == 1 ? 65536 : number(16, 2)) * number(28, 4);
}

}  // namespace

Exit list_peers(const Arguments& arguments) {
  print_list(Client(arguments.connection).list({"peers"}), arguments.json,
             {"name", "pool", "state", "kind", "radio"}, "No peers.");
  return Exit::done;
}

Exit list_alarms(const Arguments& arguments) {
  print_list(Client(arguments.connection).list({"alarms"}), arguments.json,
             {"severity", "kind", "raised_at", "alert", "peer", "objects", "detail"}, "No alarms.");
  return Exit::done;
}

Exit make_backup(const Arguments& arguments) {
  const Client client(arguments.connection);
  WholeFile file(arguments.file, 0600);
  std::string header;
  const auto sink = [&](std::string_view piece) {
    header += piece.substr(0, kSqliteHeader - header.size());
    file.append(piece);
  };
  client.call({.path = {"backup"},
               .accept = "application/vnd.sqlite3",
               .patience = Seconds{3600},
               .activity = "cbcd is making the copy",
               .sink = sink});
  // The answer has no length, and may end in good form although the copy could not be read to its end.
  if (file.size() == 0 || file.size() != declared_size(header))
    throw Failure(fmt::format("the {} octets that came are not a whole database; {} is untouched",
                              file.size(), arguments.file));
  file.commit();
  note(fmt::format("Wrote {} octets to {}", file.size(), arguments.file));
  return Exit::done;
}

Exit make_token(const Arguments& arguments) {
  const std::string& name = arguments.name;
  if (name.size() > 64 || quote(name) != '"' + printable(name) + '"')
    throw Failure("a name is at most 64 octets of printable text, without \" or \\", Exit::usage);
  const std::string token = random_hex(32), digest = sha256_hex(token);
  if (arguments.json) {
    print_json({{"token", token}, {"name", name}, {"role", arguments.role}, {"token_sha256", digest}});
    return Exit::done;
  }
  // Apart, so that appending the output to the configuration does not put the token there.
  note("The token, which is kept nowhere: " + token);
  note("Add these lines to cbcd.toml, and reload cbcd:");
  write_out(fmt::format("\n[[client]]\nname = \"{}\"\nrole = \"{}\"\ntoken_sha256 = \"{}\"\n", name,
                        arguments.role, digest));
  return Exit::done;
}

}  // namespace cbc::ctl
