#include <fmt/core.h>

#include <boost/json/parse.hpp>
#include <thread>

#include "cbc/base/text.hpp"
#include "client.hpp"

namespace cbc::ctl {
namespace {

void print_event(const Json& event) {
  std::string line =
      fmt::format("{:<24}  #{}  {}", text_of(event, "time"), text_of(event, "id"), text_of(event, "type"));
  if (const std::string subject = text_of(event, "subject"); !subject.empty()) line += ' ' + subject;
  for (const char* key : {"alert", "client", "peer", "objects", "detail"})
    if (const std::string value = text_of(event, key); !value.empty())
      line += fmt::format("  {}: {}", key, value);
  say(line);
}

/// Server-sent events of one connection. The cursor moves only past whole ones.
class EventReader {
 public:
  EventReader(std::string& cursor, bool json) : cursor_(cursor), json_(json) {}

  void feed(std::string_view piece) {
    for (const char c : piece) {
      if (c != '\n') {
        line_ += c;
      } else {
        take(trim(line_));
        line_.clear();
      }
    }
  }

 private:
  void take(std::string_view line) {
    if (line.starts_with("id:")) id_ = trim(line.substr(3));
    if (line.starts_with("data:")) data_ += trim(line.substr(5));
    if (!line.empty()) return;
    if (!data_.empty()) (json_ ? print_json : print_event)(boost::json::parse(data_));
    if (!id_.empty()) cursor_ = id_;
    data_.clear();
  }

  std::string& cursor_;
  bool json_;
  std::string line_, id_, data_;
};

}  // namespace

Exit watch_events(const Arguments& arguments) {
  const Client client(arguments.connection);
  enum class Link { never_up, up, lost } link = Link::never_up;
  std::string cursor = arguments.after;
  for (Millis pause{100};; pause = std::min(pause * 2, Millis{5000})) {
    EventReader reader(cursor, arguments.json);
    const auto sink = [&](std::string_view piece) {
      if (link != Link::up)
        note(link == Link::lost ? "The stream is back, with what was missed." : "Watching; Ctrl-C ends it.");
      link = Link::up;
      pause = Millis{100};
      reader.feed(piece);
    };
    std::string cause = "cbcd ended it";
    try {
      client.call({.path = arguments.id.empty() ? Row{"events"} : Row{"alerts", arguments.id, "events"},
                   .query = {{"cursor", cursor}},
                   .accept = "text/event-stream",
                   .sink = sink});
    } catch (const RequestFailure& failure) {
      if (link == Link::never_up || !failure.may_pass()) throw;
      cause = failure.what();
    }
    if (link != Link::lost) note(fmt::format("The stream is lost ({}); trying again.", cause));
    link = Link::lost;
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace cbc::ctl
