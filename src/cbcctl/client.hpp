#pragma once

#include <functional>

#include "cbc/base/time.hpp"
#include "commands.hpp"
#include "json.hpp"

namespace cbc::ctl {

/// Parameters with an empty value are left out.
using Query = std::vector<std::pair<std::string, std::string>>;

struct Request {
  std::string method = "GET";
  /// The segments below /api/v1.
  std::vector<std::string> path;
  Query query;
  std::string_view body;
  std::string content_type;
  std::string accept = "application/json";
  /// The longest time without an octet either way.
  Millis patience = Seconds{30};
  /// Set for long work: what to show while cbcd is silent.
  std::string activity;
  /// Takes the body of a success as it comes.
  std::function<void(std::string_view)> sink;
};

/// cbcd answered with an error, or not at all.
struct RequestFailure : Failure {
  RequestFailure(const std::string& text, Exit outcome, long http_status)
      : Failure(text, outcome), status(http_status) {}
  bool may_pass() const { return status == 0 || status == 408 || status == 429 || status >= 500; }
  /// 0 without a whole answer.
  long status;
};

/// Follows no redirect and uses no proxy, so that the token goes only where the URL says.
class Client {
 public:
  explicit Client(Connection connection);

  /// The JSON of a success; null if a sink took it.
  Json call(const Request& request) const;
  /// Follows the cursor, and gives all as one page. `limit` 0 is no limit.
  Json list(const std::vector<std::string>& path, const Query& query = {}, std::size_t limit = 0) const;

 private:
  Connection connection_;
  std::string token_;
};

/// One of the `errors` of a cell file.
std::string describe_row_fault(const Json& fault);

/// Splits the value of a flag such as `--column NAME=VALUE`.
std::pair<std::string, std::string> split_pair(const std::string& given, std::string_view usage);

}  // namespace cbc::ctl
