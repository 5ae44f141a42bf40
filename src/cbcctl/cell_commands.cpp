#include <fmt/core.h>
#include <unistd.h>

#include "cbc/base/text.hpp"
#include "client.hpp"
#include "files.hpp"

namespace cbc::ctl {
namespace {

constexpr Seconds kImportPatience{600};

void print_import(const Json& result) {
  say(fmt::format(
      "{} {}, and {} {} in all", member(result, "dry_run") == true ? "Dry run: it would take" : "Took",
      counted(count_of(result, "imported"), "row"), member(result, "dry_run") == true ? "leave" : "left",
      counted(count_of(result, "total"), "cell")));
  for (const std::string change : {"added", "changed", "removed"}) {
    const JsonArray& cells = items_of(result, change + "_cells");
    const JsonArray first(cells.begin(), cells.begin() + std::min<std::ptrdiff_t>(3, std::ssize(cells)));
    const long count = count_of(result, change);
    say(fmt::format("  {} {}{}{}", count, change, first.empty() ? "" : ": " + some_of(first, 3),
                    count > 3 ? ", ..." : ""));
  }
  say(fmt::format("  {} unchanged", count_of(result, "unchanged")));
  for (const Json& alert : items_of(result, "alerts")) {
    say(fmt::format("  Of the cells of live alert {}, {} removed and {} changed", text_of(alert, "id"),
                    text_of(alert, "removed"), text_of(alert, "changed")));
  }
  if (const long capped = count_of(result, "capped"))
    say(fmt::format("  {} cut to cells.max_range_m", counted(capped, "range")));
  if (const long skipped = count_of(result, "skipped"))
    say(fmt::format("Skipped {}, {} of them faulty", counted(skipped, "row"), count_of(result, "invalid")));
  if (count_of(result, "skipped") > count_of(result, "invalid"))
    say("  The others are repeats, of a network outside network.plmns, or of a radio that has no peer");
  for (const Json& fault : items_of(result, "errors")) say(describe_row_fault(fault));
}

}  // namespace

Exit import_cells(const Arguments& arguments) {
  // Both always, so that cbcd refuses a column of either name as a repeat.
  Query query{{"dry_run", arguments.dry_run ? "true" : "false"},
              {"skip_invalid", arguments.skip_invalid ? "true" : "false"}};
  for (const std::string& column : arguments.columns)
    query.push_back(split_pair(column, "--column NAME=VALUE"));
  const Client client(arguments.connection);
  const std::string file = read_input(arguments.file);
  const Json result = client.call({.method = arguments.merge ? "PATCH" : "PUT",
                                   .path = {"cells"},
                                   .query = query,
                                   .body = file,
                                   .content_type = "text/csv",
                                   .patience = kImportPatience,
                                   .activity = "cbcd is reading the cells"});
  (arguments.json ? print_json : print_import)(result);
  return Exit::done;
}

Exit export_cells(const Arguments& arguments) {
  const Client client(arguments.connection);
  Request request{.path = {"cells"},
                  .accept = "text/csv",
                  .patience = kImportPatience,
                  .activity = "cbcd is writing the cells"};
  if (arguments.file.empty() || arguments.file == "-") {
    // Whole or not at all: an import at the end of a pipe would take half a file for the network.
    std::string csv;
    request.sink = [&](std::string_view piece) { csv += piece; };
    client.call(request);
    if (isatty(STDOUT_FILENO) == 0) {
      write_out(csv);
    } else {
      for (const auto line : split(trim(csv), '\n')) say(trim(line));
    }
    return Exit::done;
  }
  WholeFile file(arguments.file, 0666);
  request.sink = [&](std::string_view piece) { file.append(piece); };
  client.call(request);
  file.commit();
  note(fmt::format("Wrote {} octets to {}", file.size(), arguments.file));
  return Exit::done;
}

Exit show_cells(const Arguments& arguments) {
  const Query query{{"q", arguments.search}, {"node", arguments.node}, {"health", arguments.health}};
  print_list(Client(arguments.connection).list({"cells"}, query, arguments.limit), arguments.json,
             {"cell", "node", "tai", "radio", "health", "lat", "lon", "range_m", "azimuth", "name"},
             "No such cells.");
  return Exit::done;
}

Exit import_geocodes(const Arguments& arguments) {
  const Client client(arguments.connection);
  const std::string file = read_input(arguments.file);
  const Json set = client.call({.method = "PUT",
                                .path = {"geocodes", arguments.name},
                                .query = {{"property", arguments.property}},
                                .body = file,
                                .patience = kImportPatience,
                                .activity = "cbcd is reading the geocodes"});
  if (arguments.json) {
    print_json(set);
    return Exit::done;
  }
  say(fmt::format("{} has {}, with {} and {}", text_of(set, "value_name"),
                  counted(count_of(set, "codes"), "code"), counted(count_of(set, "polygons"), "polygon"),
                  counted(count_of(set, "cells"), "listed cell")));
  if (const long skipped = count_of(set, "skipped"))
    say(fmt::format("Skipped {} without a geometry", counted(skipped, "feature")));
  if (const long unknown = count_of(set, "unknown_cells"))
    say(fmt::format("The cell database lacks {}", counted(unknown, "listed cell")));
  return Exit::done;
}

}  // namespace cbc::ctl
