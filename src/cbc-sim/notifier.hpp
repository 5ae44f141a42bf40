#pragma once

#include <list>

#include "cbc/h2/client.hpp"
#include "cbc/h2/multipart.hpp"

namespace cbc::sim {

/// Posts an AMF's notifications, over one connection for each origin.
class Notifier {
 public:
  using Done = h2::Connection::Done;

  explicit Notifier(h2::Client client) : client_(std::move(client)) {}

  /// One that the server has not taken goes again, once.
  void post(const http::Url& url, const h2::Body& body, Done done, bool again = true);
  std::size_t unanswered() const { return unanswered_; }

 private:
  struct Line {
    http::Url origin;
    std::unique_ptr<h2::Connection> connection;
  };

  h2::Connection& connection_to(const http::Url& url);

  h2::Client client_;
  std::list<Line> lines_;
  std::size_t unanswered_ = 0;
};

}  // namespace cbc::sim
