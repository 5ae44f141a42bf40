#include "client.hpp"

#include <curl/curl.h>
#include <fmt/core.h>

#include <algorithm>
#include <boost/json/parse.hpp>
#include <memory>

#include "cbc/base/text.hpp"
#include "files.hpp"

namespace cbc::ctl {
namespace {

using CurlText = std::unique_ptr<char, decltype(&curl_free)>;

std::string escaped(const std::string& text) {
  return CurlText(curl_easy_escape(nullptr, text.c_str(), static_cast<int>(text.size())), curl_free).get();
}

void check_url(const Connection& to) {
  const std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> url(curl_url(), curl_url_cleanup);
  const auto part = [&](CURLUPart which) -> std::string {
    char* text = nullptr;
    return curl_url_get(url.get(), which, &text, 0) == CURLUE_OK ? CurlText(text, curl_free).get() : "";
  };
  const bool parsed =
      curl_url_set(url.get(), CURLUPART_URL, to.url.c_str(), CURLU_DISALLOW_USER) == CURLUE_OK;
  const std::string scheme = part(CURLUPART_SCHEME), host = part(CURLUPART_HOST);
  if (!parsed || (scheme != "http" && scheme != "https") || to.url.find_first_of("?#") != std::string::npos)
    throw Failure("--url or CBC_URL must be http://HOST:PORT or https://HOST:PORT, with no user or query",
                  Exit::usage);
  if (scheme == "https") return;
  if (!to.ca_file.empty() || !to.certificate.empty())
    throw Failure(fmt::format("a CA file or certificate is set, but {} is not https", to.url), Exit::usage);
  if (host != "localhost" && host != "[::1]" && !host.starts_with("127."))
    note(fmt::format("cbcctl: warning: {} is not https, so the token travels in the clear", to.url));
}

std::string url_of(const std::string& base, const Request& request) {
  std::string url = base + "/api/v1";
  for (const std::string& segment : request.path) url += '/' + escaped(segment);
  char separator = '?';
  for (const auto& [name, value] : request.query)
    if (!value.empty()) url += std::exchange(separator, '&') + escaped(name) + '=' + escaped(value);
  return url;
}

std::string describe_problem(const Json& problem, long status) {
  if (!member(problem, "code").is_string())
    return fmt::format("the answer is HTTP {}, and not one of cbcd's", status);
  std::string text = fmt::format("{} ({})", printable(text_of(problem, "detail")), text_of(problem, "code"));
  for (const Json& fault : items_of(problem, "errors")) text += '\n' + printable(describe_row_fault(fault));
  if (status == 401) text += "\nSet CBC_TOKEN to a client's token, or give --token-file or --cert.";
  return text;
}

/// One request on a connection of its own.
class Transfer {
 public:
  Transfer(const Connection& to, const std::string& token, const Request& request)
      : to_(to), request_(request) {
    set(CURLOPT_URL, url_of(to.url, request).c_str());
    set(CURLOPT_PATH_AS_IS, 1L);
    set(CURLOPT_PROXY, "");
    set(CURLOPT_USERAGENT, "cbcctl/" CBC_VERSION);
    set(CURLOPT_CONNECTTIMEOUT, 15L);
    set(CURLOPT_SSLVERSION, static_cast<long>(CURL_SSLVERSION_TLSv1_2));
    if (!to.ca_file.empty()) {
      set(CURLOPT_CAINFO, to.ca_file.c_str());
      set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
    }
    if (!to.certificate.empty()) set(CURLOPT_SSLCERT, to.certificate.c_str());
    if (!to.key.empty()) set(CURLOPT_SSLKEY, to.key.c_str());
    if (request.method != "GET") {
      set(CURLOPT_CUSTOMREQUEST, request.method.c_str());
      set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(request.body.size()));
      set(CURLOPT_POSTFIELDS, request.body.empty() ? "" : request.body.data());
    }
    // libcurl leaves out a field without a value.
    for (const std::string& field : {"Accept: " + request.accept, "Content-Type: " + request.content_type,
                                     token.empty() ? "Authorization:" : "Authorization: Bearer " + token})
      fields_.reset(curl_slist_append(fields_.release(), field.c_str()));
    set(CURLOPT_HTTPHEADER, fields_.get());
    set(CURLOPT_ERRORBUFFER, cause_.data());
    set(CURLOPT_WRITEFUNCTION, on_data);
    set(CURLOPT_WRITEDATA, this);
    set(CURLOPT_XFERINFOFUNCTION, on_progress);
    set(CURLOPT_XFERINFODATA, this);
    set(CURLOPT_NOPROGRESS, 0L);
  }

  Json perform() {
    const CURLcode result = curl_easy_perform(curl_.get());
    if (thrown_) std::rethrow_exception(thrown_);
    if (result != CURLE_OK) throw lost(result);
    const long status = info(CURLINFO_RESPONSE_CODE);
    if (status / 100 == 2 && request_.sink) return nullptr;
    boost::json::error_code error;
    Json answer = boost::json::parse(body_, error);
    if (status / 100 == 2 && answer.is_object()) return answer;
    // Only a 503 of the 5xx says that the change was not taken.
    const bool doubtful = changes() && status >= 500 && status != 503;
    throw RequestFailure(describe_problem(answer, status), doubtful ? Exit::unknown : Exit::error, status);
  }

 private:
  template <class Value>
  void set(CURLoption option, Value value) {
    if (const CURLcode result = curl_easy_setopt(curl_.get(), option, value); result != CURLE_OK)
      throw Failure(fmt::format("libcurl refuses an option: {}", curl_easy_strerror(result)));
  }

  long info(CURLINFO which) const {
    long value = 0;
    curl_easy_getinfo(curl_.get(), which, &value);
    return value;
  }

  bool changes() const {
    return request_.method != "GET" &&
           std::ranges::count(request_.query, Query::value_type{"dry_run", "true"}) == 0;
  }

  RequestFailure lost(CURLcode result) const {
    std::string cause = cause_[0] != '\0' ? cause_.data() : curl_easy_strerror(result);
    if (result == CURLE_ABORTED_BY_CALLBACK) cause = "it was silent for too long";
    if (result == CURLE_PEER_FAILED_VERIFICATION)
      cause += "\nName the CA of cbcd's certificate with --ca-file or CBC_CA_FILE.";
    if (info(CURLINFO_REQUEST_SIZE) == 0)
      return {fmt::format("cannot reach {}: {}", to_.url, cause), Exit::error, 0};
    return {fmt::format("no whole answer from {}: {}{}", to_.url, cause,
                        changes() ? "\nThe request may have been carried out." : ""),
            changes() ? Exit::unknown : Exit::error, 0};
  }

  static std::size_t on_data(char* data, std::size_t /*one*/, std::size_t size, void* context) {
    auto& self = *static_cast<Transfer*>(context);
    try {
      if (self.request_.sink && self.info(CURLINFO_RESPONSE_CODE) / 100 == 2) {
        self.request_.sink({data, size});
      } else {
        self.body_.append(data, size);
      }
      return size;
    } catch (...) {
      // It must not unwind through libcurl.
      self.thrown_ = std::current_exception();
      return 0;
    }
  }

  static int on_progress(void* context, curl_off_t /*to_get*/, curl_off_t got, curl_off_t to_send,
                         curl_off_t sent) {
    auto& self = *static_cast<Transfer*>(context);
    const SteadyTime now = Now::from_clocks().steady;
    if (std::exchange(self.moved_, got + sent) != got + sent) self.moved_at_ = now;
    const Millis silence = now - self.moved_at_;
    if (!self.request_.activity.empty()) {
      const auto megabytes = [](curl_off_t octets) { return static_cast<double>(octets) / 1e6; };
      self.progress_.show(
          sent < to_send ? fmt::format("Sending: {}% of {:.1f} MB", 100 * sent / to_send, megabytes(to_send))
          : got > 0      ? fmt::format("Receiving: {:.1f} MB", megabytes(got))
                         : fmt::format("{}: {} s", self.request_.activity, silence / Seconds{1}));
    }
    return silence > self.request_.patience ? 1 : 0;
  }

  const Connection& to_;
  const Request& request_;
  std::array<char, CURL_ERROR_SIZE> cause_{};
  std::string body_;
  std::exception_ptr thrown_;
  Progress progress_;
  curl_off_t moved_ = 0;
  SteadyTime moved_at_ = Now::from_clocks().steady;
  std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)> fields_{nullptr, curl_slist_free_all};
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> curl_{curl_easy_init(), curl_easy_cleanup};
};

}  // namespace

Client::Client(Connection connection) : connection_(std::move(connection)) {
  while (connection_.url.ends_with('/')) connection_.url.pop_back();
  check_url(connection_);
  if (!connection_.token_file.empty()) {
    token_ = trim(read_input(connection_.token_file));
  } else if (const char* token = std::getenv("CBC_TOKEN")) {
    token_ = trim(token);
  }
  if (token_ != printable(token_)) throw Failure("the token must be one line of printable text", Exit::usage);
}

Json Client::call(const Request& request) const { return Transfer(connection_, token_, request).perform(); }

Json Client::list(const std::vector<std::string>& path, const Query& query, std::size_t limit) const {
  constexpr std::size_t kPage = 1000;
  JsonArray items;
  Json next;
  Progress progress;
  do {
    Request request{.path = path, .query = query};
    request.query.emplace_back("limit",
                               std::to_string(limit == 0 ? kPage : std::min(kPage, limit - items.size())));
    request.query.emplace_back("cursor", text_of(next));
    if (!next.is_null()) progress.show(fmt::format("Reading: {} so far", items.size()));
    Json page = call(request);
    for (Json& item : page.at("items").as_array()) items.push_back(std::move(item));
    next = member(page, "next");
  } while (!next.is_null() && (limit == 0 || items.size() < limit));
  Json all;
  all.emplace_object()["items"] = std::move(items);
  all.get_object()["next"] = std::move(next);
  return all;
}

std::pair<std::string, std::string> split_pair(const std::string& given, std::string_view usage) {
  const auto at = given.find('=');
  if (at == 0 || at == std::string::npos || trim(given.substr(at + 1)).empty())
    throw Failure(fmt::format("expected {}, not {}", usage, quote(given)), Exit::usage);
  return {given.substr(0, at), given.substr(at + 1)};
}

std::string describe_row_fault(const Json& fault) {
  return fmt::format("  line {}, column {}: {}", text_of(fault, "line"), text_of(fault, "column"),
                     text_of(fault, "message"));
}

}  // namespace cbc::ctl
