#include <fmt/core.h>

#include "alert_json.hpp"
#include "cbc/base/text.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

constexpr double kLongestWaitSeconds = 3600;

Millis wait_of(const Call& call) {
  const std::string text = call.text("wait").value_or("0");
  const auto seconds = parse_number<double>(text);
  if (!seconds || !(*seconds >= 0 && *seconds <= kLongestWaitSeconds)) {
    throw BadParameter(fmt::format("the parameter wait is {}; expected seconds from 0 to {}", quote(text),
                                   kLongestWaitSeconds));
  }
  return Millis{static_cast<std::int64_t>(*seconds * 1000)};
}

WallTime time_of(const Call& call, bool dry_run) {
  auto text = call.text("at");
  if (!text) return Now::from_clocks().wall;
  if (!dry_run) throw BadParameter("the parameter at needs dry_run=true");
  // The plus of an offset that was not percent-encoded arrives as a space.
  if (const auto space = text->rfind(' '); space != std::string::npos && space > 10) (*text)[space] = '+';
  const auto time = parse_time(*text);
  if (!time)
    throw BadParameter(fmt::format("the parameter at is {}; expected an RFC 3339 time", quote(*text)));
  return *time;
}

std::string charset_of(const http::Request& request) {
  for (const std::string_view parameter : split(request.header("content-type").value_or(""), ';')) {
    const auto sides = split(parameter, '=');
    if (sides.size() != 2 || !equals_ignoring_case(trim(sides[0]), "charset")) continue;
    std::string charset(trim(sides[1]));
    std::erase(charset, '"');
    return charset;
  }
  return {};
}

/// The body itself tells whether it is gzip, so the header only explains why it could not be read.
void mention_content_encoding(const http::Request& request, Error& error) {
  const std::string coding = to_lower(request.header("content-encoding").value_or(""));
  if (error.code == "malformed_xml" && !coding.empty() && coding != "identity" && !coding.ends_with("gzip"))
    error.detail += fmt::format("; Content-Encoding is {}, and only gzip is unpacked", quote(coding));
}

/// The cursor is an alert's id. Other text, such as "null", would sort above every id and start the list
/// again.
std::optional<std::string> cursor_of(const Call& call) {
  auto text = call.text("cursor");
  if (text &&
      (text->empty() || text->find_first_not_of("0123456789ABCDEFGHJKMNPQRSTVWXYZ") != std::string::npos))
    throw BadParameter(fmt::format("the parameter cursor is {}; expected the next of a page", quote(*text)));
  return text;
}

/// Runs `task` once all of these alerts have settled, or `limit` has passed.
void after_settling(service::Centre& centre, const std::vector<std::string>& alerts, Millis limit,
                    const io::Task& task) {
  if (limit == Millis{0} || alerts.empty()) {
    task();
    return;
  }
  const auto left = std::make_shared<std::size_t>(alerts.size());
  for (const std::string& alert : alerts) {
    centre.when_settled(alert, limit, [left, task] {
      if (--*left == 0) task();
    });
  }
}

void reply_alert(const CallPtr& call, const std::vector<std::string>& alerts, Millis wait, int code) {
  after_settling(call->centre(), alerts, wait, [call, id = alerts.front(), code] {
    const auto status = call->centre().status(id);
    if (!status || !*status) {
      call->refuse(status ? Error{"not_found", fmt::format("alert {} is no longer kept", id)}
                          : status.error());
      return;
    }
    call->reply(to_json(**status), code, {{"Location", "/api/v1/alerts/" + id}});
  });
}

void reply_link_test(const Call& call) { call.reply(json::object{{"link_test", true}}); }

void preview(const Call& call, const core::Post& post, WallTime at) {
  const auto status = call.centre().preview(call.actor(), post, at);
  if (!status) {
    call.refuse(status.error());
  } else if (!*status) {
    reply_link_test(call);
  } else {
    call.reply(to_dry_run_json(**status));
  }
}

void submit(const CallPtr& call, core::Post post, Millis wait) {
  call->centre().submit(call->actor(), std::move(post), call->received,
                        [call, wait](const Result<core::Receipt>& receipt) {
                          auto& metrics = call->centre().metrics();
                          if (!receipt) {
                            metrics.count_cap_message(receipt.error().code);
                            call->refuse(receipt.error());
                          } else if (receipt->kind == core::Receipt::Kind::link_test) {
                            metrics.count_cap_message("link_test");
                            reply_link_test(*call);
                          } else {
                            const bool repeat = receipt->kind == core::Receipt::Kind::repeat;
                            metrics.count_cap_message(repeat ? "repeat" : "accepted");
                            reply_alert(call, receipt->alerts, wait, repeat ? 200 : 202);
                          }
                        });
}

/// From the core and not from the store's index of states, so that it is the list of one moment.
std::vector<std::string> current_ids(const core::Core& core, const store::AlertFilter& filter) {
  const auto has_message = [](const core::Alert& alert, const std::string& identifier) {
    return alert.identifier == identifier || (alert.held && alert.held->identifier == identifier) ||
           std::ranges::count(alert.chain, identifier, &plan::Reference::identifier) > 0;
  };
  std::vector<std::string> ids;
  for (const auto& alert : core.live_alerts()) {
    if ((filter.client && alert->client != *filter.client) ||
        (filter.sender && alert->sender != *filter.sender) ||
        (filter.before && alert->id >= *filter.before) ||
        (filter.identifier && !has_message(*alert, *filter.identifier)))
      continue;
    ids.push_back(alert->id);
  }
  std::ranges::sort(ids, std::greater());
  ids.resize(std::min(ids.size(), filter.limit));
  return ids;
}

}  // namespace

void post_alert(const CallPtr& call) {
  const bool dry_run = call->flag("dry_run");
  const Millis wait = wait_of(*call);
  const WallTime at = time_of(*call, dry_run);
  const auto body = std::make_shared<const std::string>(std::move(call->request.body));
  call->service.plan(body, charset_of(call->request), call->client, at,
                     [call, body, dry_run, wait, at](Result<core::Post> post) {
                       if (dry_run || !post)
                         call->centre().metrics().count_cap_message(dry_run ? "dry_run" : post.error().code);
                       if (!post) {
                         mention_content_encoding(call->request, post.error());
                         if (!dry_run) call->audit(post.error(), body);
                         call->refuse(post.error());
                       } else if (dry_run) {
                         preview(*call, *post, at);
                       } else {
                         submit(call, std::move(*post), wait);
                       }
                     });
}

void list_alerts(const CallPtr& call) {
  const bool current = call->text("state") == "current";
  const auto state = current ? std::nullopt : call->choice<core::AlertState>("state", core::kAlertStateCount);
  const store::AlertFilter filter{call->only_of(),          call->text("state"), call->text("sender"),
                                  call->text("identifier"), cursor_of(*call),    call->limit() + 1};
  call->centre().when_saved([call, filter, state, current] {
    auto ids = current ? Result<std::vector<std::string>>(current_ids(call->centre().core(), filter))
                       : call->centre().reader().alert_ids(filter);
    if (!ids) {
      call->refuse(ids.error());
      return;
    }
    const bool more = ids->size() == filter.limit;
    if (more) ids->pop_back();
    json::array items;
    for (const std::string& id : *ids) {
      const auto status = call->centre().status(id);
      if (!status) {
        call->refuse(status.error());
        return;
      }
      if (*status && state.value_or((*status)->state) == (*status)->state)
        items.emplace_back(to_json(**status));
    }
    call->reply_list(std::move(items), more ? std::optional(ids->back()) : std::nullopt);
  });
}

void get_alert(const CallPtr& call) {
  const Millis wait = wait_of(*call);
  const auto status = call->named_alert();
  if (!status) return;
  if (wait == Millis{0}) {
    call->reply(to_json(*status));
  } else {
    reply_alert(call, {status->alert->id}, wait, 200);
  }
}

/// The cursor is a broadcast's number in its upper half and a cell's index in its lower one.
void list_alert_cells(const CallPtr& call) {
  const auto state = call->choice<core::CellState>("state", core::kCellStateCount);
  const std::size_t limit = call->limit();
  const std::uint64_t cursor = call->number("cursor", 0, UINT64_MAX).value_or(0);
  auto status = call->named_alert();
  if (!status) return;
  auto& broadcasts = status->broadcasts;
  broadcasts.insert(broadcasts.end(), status->ending.begin(), status->ending.end());
  std::ranges::sort(broadcasts, {}, [](const core::BroadcastStatus& each) { return each.broadcast.number; });

  const cells::Table& table = *call->service.cells().database()->table();
  json::array items;
  for (const core::BroadcastStatus& broadcast : broadcasts) {
    const std::uint64_t number = broadcast.broadcast.number;
    if (number < cursor >> 32) continue;
    CellSet cells;
    for (const CellSet& each : broadcast.cells.by_state) cells |= each;
    if (state) cells = broadcast.cells[*state];
    for (const CellIndex cell :
         cells.to_vector(number == cursor >> 32 ? static_cast<CellIndex>(cursor) : 0, limit + 1)) {
      if (items.size() == limit) {
        call->reply_list(std::move(items), std::to_string(number << 32 | cell));
        return;
      }
      items.emplace_back(to_json(broadcast, cell, table));
    }
  }
  call->reply_list(std::move(items), std::nullopt);
}

void change_alert(const CallPtr& call, core::Command command) {
  const Millis wait = wait_of(*call);
  call->centre().submit(call->actor(), std::move(command), call->received,
                        [call, wait](const Result<core::Receipt>& receipt) {
                          if (receipt) {
                            reply_alert(call, receipt->alerts, wait, 202);
                          } else {
                            call->refuse(receipt.error());
                          }
                        });
}

void delete_alert(const CallPtr& call) {
  if (const auto status = call->named_alert()) change_alert(call, core::Delete{status->alert->id});
}

void stop_all(const CallPtr& call) {
  const Millis wait = wait_of(*call);
  call->centre().submit(
      call->actor(), core::StopAll{}, call->received, [call, wait](const Result<core::Receipt>& receipt) {
        if (!receipt) {
          call->refuse(receipt.error());
          return;
        }
        after_settling(call->centre(), receipt->alerts, wait, [call, alerts = receipt->alerts] {
          json::array items;
          for (const std::string& id : alerts) {
            if (const auto status = call->centre().status(id); status && *status)
              items.emplace_back(to_json(**status));
          }
          call->reply(json::object{{"items", std::move(items)}, {"next", nullptr}}, 202);
        });
      });
}

}  // namespace cbc::api
