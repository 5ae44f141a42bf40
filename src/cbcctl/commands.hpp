#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

namespace cbc::ctl {

/// Scripts depend on these numbers (docs/cbcctl.md).
enum class Exit { done = 0, error = 1, usage = 2, partial = 3, failed = 4, unknown = 5, not_on_air = 6 };

/// Ends the command. Each line of its text is shown.
struct Failure : std::runtime_error {
  explicit Failure(const std::string& text, Exit status = Exit::error) : runtime_error(text), exit(status) {}
  Exit exit;
};

struct Connection {
  std::string url = "http://127.0.0.1:8080";
  std::string token_file, ca_file, certificate, key;
};

/// An alert given by flags.
struct Draft {
  std::string text, language, level, identifier;
  std::string sender = "cbcctl";
  std::string duration = "1h";
  std::vector<std::string> translations, circles, polygons, cells, tais, geocodes;
  unsigned period_s = 0;
  bool live = false, test = false, nationwide = false;
};

struct Waiting {
  bool wanted = false;
  /// The peers' word is enough.
  bool accepted = false;
  double timeout_s = 30;
};

/// What the command line says. Each command reads its own part.
struct Arguments {
  Connection connection;
  Draft draft;
  Waiting wait;
  std::string id, file, name, identifier, state, sender, at, after, search, node, health, property, shell;
  std::string message_id, serial_number, schedule_period, reserved_slots;
  std::string role = "cbe";
  std::vector<std::string> columns;
  /// 0 is no limit.
  std::size_t limit = 0;
  bool json = false, yes = false, current = false, merge = false, dry_run = false, skip_invalid = false;
};

using Command = Exit (*)(const Arguments&);

Exit list_alerts(const Arguments& arguments);
Exit show_alert(const Arguments& arguments);
Exit send_alert(const Arguments& arguments);
Exit preview_alert(const Arguments& arguments);
Exit watch_events(const Arguments& arguments);
Exit stop_alert(const Arguments& arguments);
Exit approve_alert(const Arguments& arguments);
Exit refuse_alert(const Arguments& arguments);
Exit resume_alert(const Arguments& arguments);
Exit stop_all(const Arguments& arguments);
Exit import_cells(const Arguments& arguments);
Exit export_cells(const Arguments& arguments);
Exit show_cells(const Arguments& arguments);
Exit import_geocodes(const Arguments& arguments);
Exit list_peers(const Arguments& arguments);
Exit show_peer_load(const Arguments& arguments);
Exit show_peer_status(const Arguments& arguments);
Exit reset_peer(const Arguments& arguments);
Exit set_peer_drx(const Arguments& arguments);
Exit list_alarms(const Arguments& arguments);
Exit make_backup(const Arguments& arguments);
Exit make_token(const Arguments& arguments);
Exit print_completion(const Arguments& arguments);

}  // namespace cbc::ctl
