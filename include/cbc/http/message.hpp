#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// Plain requests and responses, which keep Beast out of all but the server's and client's own files.
namespace cbc::http {

using Fields = std::vector<std::pair<std::string, std::string>>;

/// What a client showed in the TLS handshake.
struct Certificate {
  /// Of its DER form, in lower-case hex.
  std::string sha256;
  /// As RFC 4514 writes it, with all but ASCII escaped.
  std::string subject;
  /// Why it is not to be trusted. Empty only if it is.
  std::string fault;
};

struct Request {
  std::string method;
  /// The path's segments, percent-decoded: `/api/v1/alerts` is {"api", "v1", "alerts"}.
  std::vector<std::string> path;
  /// Percent-decoded, in the order given.
  Fields query;
  /// Names are in lower case.
  Fields headers;
  std::string body;
  /// `address:port`
  std::string remote;
  std::optional<Certificate> certificate;

  std::optional<std::string_view> header(std::string_view lower_case_name) const;
  std::optional<std::string_view> parameter(std::string_view name) const;
};

struct Response {
  int status = 200;
  std::string content_type = "application/json";
  std::string body;
  Fields headers;
};

/// An RFC 9457 problem document.
Response problem(int status, std::string_view code, std::string_view detail);

/// The body of a response of unknown length, such as server-sent events. Dropping it ends the response.
class Stream {
 public:
  virtual ~Stream() = default;
  /// Queues `chunk`. `sent` is called later: with true once it is written, with false if the client is gone.
  virtual void write(std::string chunk, std::function<void(bool)> sent) = 0;
  /// Keeps `writer` alive until the connection ends.
  virtual void retain(std::shared_ptr<void> writer) = 0;
  /// Closes the connection without the last chunk, so that the client knows the body to be incomplete.
  virtual void abort() = 0;
};

/// The way back to the client of one request. Call one of its functions once, on the server's loop, now or
/// later. If it is dropped unused, the client gets a 500.
class Responder {
 public:
  virtual ~Responder() = default;
  virtual void respond(Response response) = 0;
  /// Sends the status and headers of `head`, and leaves the body to the stream.
  virtual std::shared_ptr<Stream> stream(Response head) = 0;
};

}  // namespace cbc::http
