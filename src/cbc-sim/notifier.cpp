#include "notifier.hpp"

namespace cbc::sim {

void Notifier::post(const http::Url& url, const h2::Body& body, Done done, bool again) {
  ++unanswered_;
  connection_to(url).send(
      {.target = url.target, .content_type = body.content_type, .body = h2::share(body.data)},
      [this, url, body, done = std::move(done), again](Result<http::Response> response) {
        --unanswered_;
        if (again && !response && response.error().code == "not_processed")
          return post(url, body, done, false);
        done(std::move(response));
      });
}

h2::Connection& Notifier::connection_to(const http::Url& url) {
  for (const auto& [origin, connection] : lines_) {
    if (origin.tls == url.tls && origin.authority == url.authority && connection->takes_requests())
      return *connection;
  }
  const auto line = lines_.insert(lines_.end(), Line{url});
  line->connection = client_.connect(url, {.closed = [this, line](const Error&) { lines_.erase(line); }});
  return *line->connection;
}

}  // namespace cbc::sim
