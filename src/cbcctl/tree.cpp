#include "tree.hpp"

#include "cbc/base/text.hpp"
#include "cbc/base/warning.hpp"

namespace cbc::ctl {
namespace {

using Names = std::vector<std::string>;

constexpr const char* kMainFooter = R"(The token is read from CBC_TOKEN, or from --token-file.

Examples:
  export CBC_URL=https://cbc.example.org:8443 CBC_TOKEN=...
  cbcctl alerts send --text 'This is a drill.' --circle '50.94,6.96 2.5' --wait
  cbcctl alerts list --current
  cbcctl alerts send --help

Exit status:
  0  done; with --wait, on air in every cell, or stopped
  1  refused, or another error
  2  a faulty command line
  3  with --wait: partial, some cells are not on air; peer reset, peer drx: not done in some
  4  with --wait: failed, no cell is on air; peer reset, peer drx: done in none
  5  not known in time, or the answer to a change was lost
  6  with --wait: held, suspended, scheduled or ended)";

/// It refuses an empty value, which is most likely an unset variable and must not pass for "any" or
/// "everywhere".
template <class Value>
CLI::Option* value_option(CLI::App* command, const char* name, Value& value, const char* type,
                          const char* help) {
  const auto filled = [](const std::string& given) {
    return std::string(trim(given).empty() ? "it is empty" : "");
  };
  return command->add_option(name, value, help)->type_name(type)->allow_extra_args(false)->check(filled);
}

/// CLI11's own lists what each option needs and excludes, which buries what it means.
class PlainHelp : public CLI::Formatter {
 public:
  std::string make_option_opts(const CLI::Option* option) const override {
    if (option->get_items_expected_max() == 0) return "";
    std::string text = ' ' + option->get_type_name();
    if (!option->get_default_str().empty()) text += " [" + option->get_default_str() + ']';
    if (!option->get_envname().empty()) text += ", or " + option->get_envname();
    return text;
  }
};

class Tree {
 public:
  Tree(Arguments& arguments, Command& chosen) : given_(arguments), chosen_(chosen) {}

  void add_to(CLI::App* app) {
    // Commands inherit both: the options of the connection may come anywhere, and one command is run.
    app->fallthrough()->require_subcommand(0, 1);
    app->formatter(std::make_shared<PlainHelp>());
    add_connection(app);
    app->add_flag("--json", given_.json, "Print the API's JSON in place of tables");
    app->set_version_flag("--version", "cbcctl " CBC_VERSION);
    auto* alerts = group(app, "alerts", "Send, follow and stop alerts", "alerts list --current");
    add_reading(alerts);
    add_sending(alerts);
    add_decisions(alerts);
    auto* all = command(app, "stop-all", stop_all, "Stop every alert", {"stop-all", "stop-all --yes --wait"});
    all->add_flag("-y,--yes", given_.yes, "Do not ask first");
    add_wait(all);
    add_cells(group(app, "cells", "Load, save and search the cell database", "cells import cells.csv"));
    add_peer(group(app, "peer", "Ask a BSC or an RNC about its cells", "peer load bsc-a"));
    add_system(app);
    app->footer(kMainFooter);
  }

 private:
  static CLI::App* group(CLI::App* parent, const char* name, const char* help, const std::string& example) {
    return parent->add_subcommand(name, help)->footer("Examples:\n  cbcctl " + example);
  }

  CLI::App* command(CLI::App* parent, const char* name, Command run, const char* help,
                    std::initializer_list<const char*> examples) {
    std::string footer = "Examples:";
    for (const char* example : examples) footer += std::string("\n  cbcctl ") + example;
    footer += "\n\ncbcctl --help has --json, the options of the connection, and the exit statuses.";
    return parent->add_subcommand(name, help)->footer(footer)->callback([&chosen = chosen_, run] {
      chosen = run;
    });
  }

  void add_connection(CLI::App* app) {
    Connection& to = given_.connection;
    value_option(app, "--url", to.url, "URL", "Where cbcd listens")
        ->envname("CBC_URL")
        ->capture_default_str();
    value_option(app, "--token-file", to.token_file, "FILE", "Holds the token, in place of CBC_TOKEN");
    value_option(app, "--ca-file", to.ca_file, "FILE", "Trust these CAs, not the system's")
        ->envname("CBC_CA_FILE");
    value_option(app, "--cert", to.certificate, "FILE", "A client certificate, in PEM")->envname("CBC_CERT");
    value_option(app, "--key", to.key, "FILE", "Its key, unless it is in the same file")->envname("CBC_KEY");
  }

  CLI::App* with_id(CLI::App* command) {
    value_option(command, "id", given_.id, "ID", "The alert")->required();
    return command;
  }

  CLI::Option* add_limit(CLI::App* command, const char* help) {
    return value_option(command, "--limit", given_.limit, "N", help)
        ->check(CLI::Range(0, 1'000'000'000).description(""));
  }

  CLI::Option* add_wait(CLI::App* command) {
    auto* wait = command->add_flag("--wait", given_.wait.wanted,
                                   "Await the network; the exit status tells the outcome");
    value_option(command, "--timeout", given_.wait.timeout_s, "SECONDS", "The longest --wait")
        ->check(CLI::Range(0.0, 86400.0).description(""))
        ->capture_default_str()
        ->needs(wait);
    return wait;
  }

  void add_wait_on_air(CLI::App* command) {
    auto* wait = add_wait(command);
    command
        ->add_flag("--accepted", given_.wait.accepted, "Take the peers' word, where they send no indications")
        ->needs(wait);
  }

  void add_reading(CLI::App* alerts) {
    auto* list = command(alerts, "list", list_alerts, "List alerts, newest first",
                         {"alerts list --current", "alerts list --state partial --json"});
    auto* state =
        value_option(list, "--state", given_.state, "STATE", "Only those in this state")
            ->check(CLI::IsMember(Names{"held", "suspended", "scheduled", "starting", "active", "partial",
                                        "uncertain", "failed", "stopping", "stopped", "expired"}));
    auto* current =
        list->add_flag("--current", given_.current, "Only those that have not ended")->excludes(state);
    value_option(list, "--sender", given_.sender, "SENDER", "Only those of this CAP sender");
    value_option(list, "--identifier", given_.identifier, "TEXT",
                 "Only those with a message of this identifier");
    add_limit(list, "At most so many")->excludes(current);

    auto* show =
        with_id(command(alerts, "show", show_alert, "Show an alert, and where it is not on air and why",
                        {"alerts show ID", "alerts show ID --wait --timeout 60"}));
    add_limit(show, "List so many base stations for each state, in place of 20");
    add_wait_on_air(show);

    auto* watch = command(alerts, "watch", watch_events, "Print events as they happen, until interrupted",
                          {"alerts watch", "alerts watch ID --json"});
    value_option(watch, "id", given_.id, "ID", "Only this alert, from its beginning");
    value_option(watch, "--after", given_.after, "EVENT", "Start after the event of this number");
  }

  void add_sending(CLI::App* alerts) {
    auto* send = command(
        alerts, "send", send_alert, "Send a CAP file as it is, or an alert made of flags",
        {"alerts send flood.xml --wait", "alerts send --text 'This is a drill.' --circle '50.94,6.96 2.5'",
         "alerts send --live --level extreme --text 'Leave now.' --tai 262-01-7 --wait"});
    add_wait_on_air(send);
    add_message(send);
    auto* preview =
        command(alerts, "preview", preview_alert, "Show what send would broadcast, and send nothing",
                {"alerts preview flood.xml", "alerts preview --text 'A drill.' --geocode SAME=006037"});
    value_option(preview, "--at", given_.at, "TIME", "Judge the file as at this time (RFC 3339)")
        ->needs(add_message(preview));
  }

  CLI::Option* add_message(CLI::App* to) {
    Draft& draft = given_.draft;
    Names levels(kLevelCount);
    for (std::size_t i = 0; i < kLevelCount; ++i) levels[i] = to_string(static_cast<Level>(i));
    auto* file = value_option(to, "file", given_.file, "FILE", "A CAP message; - is standard input");
    auto* level = value_option(to, "--level", draft.level, "LEVEL", "For --live or --test")
                      ->check(CLI::IsMember(levels));
    auto* live =
        to->add_flag("--live", draft.live, "A real warning to the public; needs --level")->needs(level);
    const auto content = {
        level,
        live,
        to->add_flag("--test", draft.test, "Status Test in place of Exercise")->excludes(live),
        value_option(to, "--text", draft.text, "TEXT", "What handsets display"),
        value_option(to, "--language", draft.language, "TAG", "Of the text; by default the first local one"),
        value_option(to, "--translation", draft.translations, "TAG=TEXT", "The text in a further language"),
        value_option(to, "--duration", draft.duration, "TIME", "Such as 90s, 30m, 2h or 1d")
            ->capture_default_str(),
        value_option(to, "--period", draft.period_s, "SECONDS", "Between repeats")
            ->check(CLI::Range(1, 131071).description("")),
        value_option(to, "--sender", draft.sender, "SENDER", "CAP's sender")->capture_default_str(),
        value_option(to, "--identifier", draft.identifier, "TEXT", "CAP's identifier; by default a new one")};
    for (CLI::Option* option : content)
      option->group("In place of a file; a drill unless --live")->excludes(file);
    const char* heading = "Its area; each may be repeated, and they add up";
    auto* everywhere =
        to->add_flag("--nationwide", draft.nationwide, "The whole network")->group(heading)->excludes(file);
    const auto areas = {value_option(to, "--circle", draft.circles, "'LAT,LON KM'", "A centre and a radius"),
                        value_option(to, "--polygon", draft.polygons, "'LAT,LON LAT,LON ...'", "Its corners"),
                        value_option(to, "--geocode", draft.geocodes, "NAME=CODE", "A loaded geocode"),
                        value_option(to, "--tai", draft.tais, "TAI", "A tracking or location area"),
                        value_option(to, "--cell", draft.cells, "CELL", "A cell")};
    for (CLI::Option* option : areas) option->group(heading)->excludes(file)->excludes(everywhere);
    return file;
  }

  void add_decisions(CLI::App* alerts) {
    add_wait(with_id(command(alerts, "stop", stop_alert, "Stop an alert", {"alerts stop ID --wait"})));
    auto* approve =
        with_id(command(alerts, "approve", approve_alert, "Show a held message, ask, and broadcast it",
                        {"alerts approve ID", "alerts approve ID --identifier 2026-118 --wait"}));
    value_option(approve, "--identifier", given_.identifier, "TEXT",
                 "Of the message that you have read; do not ask");
    add_wait_on_air(approve);
    auto* refuse =
        with_id(command(alerts, "refuse", refuse_alert, "Drop a held message", {"alerts refuse ID"}));
    value_option(refuse, "--identifier", given_.identifier, "TEXT", "Only if this is the message that waits");
    add_wait_on_air(
        with_id(command(alerts, "resume", resume_alert, "Go on with an alert that a restore suspended",
                        {"alerts resume ID --wait"})));
  }

  void add_cells(CLI::App* cells) {
    auto* load = command(
        cells, "import", import_cells, "Replace the cell database with a file",
        {"cells import cells.csv --dry-run", "cells import north.csv.gz --merge --column plmn=262-01"});
    value_option(load, "file", given_.file, "FILE", "CSV, plain or gzip; - is standard input")->required();
    load->add_flag("--merge", given_.merge, "Keep the cells that the file lacks");
    load->add_flag("--dry-run", given_.dry_run, "Show the change, and do not make it");
    load->add_flag("--skip-invalid", given_.skip_invalid, "Take the sound rows of a faulty file");
    value_option(load, "--column", given_.columns, "NAME=VALUE",
                 "For all rows, where the file lacks the column");

    auto* save =
        command(cells, "export", export_cells, "Save the cell database as CSV", {"cells export cells.csv"});
    value_option(save, "file", given_.file, "FILE", "By default standard output");

    auto* show =
        command(cells, "show", show_cells, "List cells with their health",
                {"cells show 262-01-256001", "cells show --node 262-01-1000", "cells show --health down"});
    value_option(show, "search", given_.search, "TEXT", "A cell, a base station, or part of a name");
    value_option(show, "--node", given_.node, "NODE", "Only those of this base station");
    value_option(show, "--health", given_.health, "HEALTH", "Only these")
        ->check(CLI::IsMember(Names{"up", "down"}));
    add_limit(show, "At most so many");
  }

  CLI::App* of_peer(CLI::App* command) {
    value_option(command, "name", given_.name, "NAME", "The BSC or RNC")->required();
    value_option(command, "--cell", given_.draft.cells, "CELL",
                 "Only this one, not all in the cell database; repeatable");
    return command;
  }

  void add_peer(CLI::App* peer) {
    of_peer(command(peer, "load", show_peer_load, "Show the load of each cell's broadcast channel",
                    {"peer load bsc-a"}));
    auto* status =
        of_peer(command(peer, "status", show_peer_status, "Show how often each cell has sent a message",
                        {"peer status bsc-a 4371 16384"}));
    value_option(status, "message-id", given_.message_id, "ID", "Its message identifier")->required();
    value_option(status, "serial", given_.serial_number, "SERIAL", "Its serial number")->required();
    of_peer(command(peer, "reset", reset_peer,
                    "Drop all messages in the cells, and write the live warnings again",
                    {"peer reset bsc-a --cell gsm:262-01-23-42"}))
        ->add_flag("-y,--yes", given_.yes, "Do not ask first");
    auto* drx = of_peer(command(peer, "drx", set_peer_drx, "Set the DRX of a BSC's cells",
                                {"peer drx bsc-a --schedule-period 16 --reserved-slots 2"}));
    value_option(drx, "--schedule-period", given_.schedule_period, "SLOTS", "0 turns DRX off");
    value_option(drx, "--reserved-slots", given_.reserved_slots, "SLOTS",
                 "Kept free for messages of high priority");
  }

  void add_system(CLI::App* app) {
    const char* example = "geocodes import SAME counties.geojson --property GEOID";
    auto* load = command(group(app, "geocodes", "Load the areas that alerts name by code", example), "import",
                         import_geocodes, "Replace the codes of one valueName", {example});
    value_option(load, "name", given_.name, "NAME", "The valueName, as in CAP")->required();
    value_option(load, "file", given_.file, "FILE", "GeoJSON or CSV; - is standard input")->required();
    value_option(load, "--property", given_.property, "NAME", "Holds a feature's code; by default its id");

    command(app, "peers", list_peers, "List the peers, and whether they are connected", {"peers"});
    command(app, "alarms", list_alarms, "List the alarms that are raised", {"alarms --json"});
    auto* backup = command(app, "backup", make_backup, "Save a consistent copy of the database",
                           {"backup cbcd-backup.db"});
    value_option(backup, "file", given_.file, "FILE", "Replaced only by a whole copy")->required();

    example = "token new noc --role operator";
    auto* token = command(group(app, "token", "Make credentials", example), "new", make_token,
                          "Print a new token and its lines for cbcd.toml; needs no daemon", {example});
    given_.name = "new-client";
    value_option(token, "name", given_.name, "NAME", "Of the client")->capture_default_str();
    value_option(token, "--role", given_.role, "ROLE", "What it may do")
        ->check(CLI::IsMember(Names{"cbe", "viewer", "operator"}))
        ->capture_default_str();

    auto* shell = command(app, "completion", print_completion, "Print a shell's completion script",
                          {"completion bash > ~/.local/share/bash-completion/completions/cbcctl"});
    value_option(shell, "shell", given_.shell, "SHELL", "")
        ->check(CLI::IsMember(Names{"bash", "fish", "zsh"}))
        ->required();
  }

  Arguments& given_;
  Command& chosen_;
};

}  // namespace

void add_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  Tree(arguments, chosen).add_to(&app);
}

}  // namespace cbc::ctl
