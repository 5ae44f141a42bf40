#include <fmt/format.h>

#include <algorithm>

#include "client.hpp"

namespace cbc::ctl {
namespace {

Query with_cells(const Arguments& arguments, Query query = {}) {
  query.emplace_back("cells", fmt::to_string(fmt::join(arguments.draft.cells, ",")));
  return query;
}

void print_answers(const Arguments& arguments, const Json& list, const Row& figures = {}) {
  Row keys{"cell", "result", "cause"};
  for (const std::string& key : figures) {
    const auto has_it = [&](const Json& item) { return !member(item, key).is_null(); };
    if (std::ranges::any_of(items_of(list, "items"), has_it)) keys.push_back(key);
  }
  print_list(list, arguments.json, keys, "No cells.");
}

Exit change_peer(const Arguments& arguments, const char* method, const char* what, Query query = {}) {
  const Json list = Client(arguments.connection)
                        .call({.method = method,
                               .path = {"peers", arguments.name, what},
                               .query = with_cells(arguments, std::move(query))});
  print_answers(arguments, list);
  const JsonArray& items = items_of(list, "items");
  const auto done =
      std::ranges::count(items, "done", [](const Json& item) { return text_of(item, "result"); });
  return done == std::ssize(items) ? Exit::done : done > 0 ? Exit::partial : Exit::failed;
}

}  // namespace

Exit show_peer_load(const Arguments& arguments) {
  print_answers(arguments,
                Client(arguments.connection).list({"peers", arguments.name, "load"}, with_cells(arguments)),
                {"load_percent", "background_load_percent", "available_bit_s"});
  return Exit::done;
}

Exit show_peer_status(const Arguments& arguments) {
  const Query key{{"message_id", arguments.message_id}, {"serial_number", arguments.serial_number}};
  print_answers(
      arguments,
      Client(arguments.connection).list({"peers", arguments.name, "status"}, with_cells(arguments, key)),
      {"broadcasts", "overflow"});
  return Exit::done;
}

Exit reset_peer(const Arguments& arguments) {
  if (!arguments.yes)
    confirm("This ends every broadcast in those cells. Only cbcd's live warnings start again.");
  return change_peer(arguments, "POST", "reset");
}

Exit set_peer_drx(const Arguments& arguments) {
  if (arguments.schedule_period.empty() && arguments.reserved_slots.empty())
    throw Failure("give --schedule-period, --reserved-slots or both", Exit::usage);
  return change_peer(
      arguments, "PUT", "drx",
      {{"schedule_period", arguments.schedule_period}, {"reserved_slots", arguments.reserved_slots}});
}

}  // namespace cbc::ctl
