#include "cbc/h2/client.hpp"

#include <fmt/core.h>

#include "cbc/base/text.hpp"
#include "endpoint.hpp"

namespace cbc::h2 {
namespace {

using RequestId = Connection::RequestId;

/// A request's id is its stream. Those that never get one are numbered from here.
constexpr RequestId kFirstWithoutStream = RequestId{1} << 31;

class ClientEndpoint final : public Endpoint {
 public:
  ClientEndpoint(io::Loop& loop, http::Url url, ConnectionEvents events, const ConnectionOptions& options)
      : Endpoint(loop, Side::client, {options.connect_timeout, options.ping_interval, options.ping_timeout},
                 0),
        url_(std::move(url)),
        events_(std::move(events)),
        body_limit_(options.body_limit) {}

  void dial(http::Dialer& dialer) {
    attach(dialer.dial(url_, [this, weak = weak_from_this()](const Result<>& outcome) {
      if (const auto self = weak.lock()) outcome ? start() : end(outcome.error());
    }));
  }

  bool takes_requests() const { return !going_away_ && !has_ended(); }

  RequestId send(ClientRequest request, Connection::Done done) {
    const http::Fields fields = fields_of(request);
    const std::int32_t stream = takes_requests() ? submit(0, fields, std::move(request.body)) : -1;
    const RequestId id = stream > 0 ? static_cast<RequestId>(stream) : next_without_stream_++;
    waiting_[id] = std::move(done);
    if (stream > 0) {
      replies_[stream].response = {.status = 0, .content_type = ""};
      return id;
    }
    if (takes_requests()) {
      // The stream identifiers have run out.
      nghttp2_submit_goaway(session(), NGHTTP2_FLAG_NONE, 0, NGHTTP2_NO_ERROR, nullptr, 0);
      go_away();
    }
    tell(id, fail("not_processed", "the connection takes no more requests"));
    return id;
  }

  void cancel(RequestId id) {
    waiting_.erase(id);
    const auto stream = static_cast<std::int32_t>(id);
    if (id < kFirstWithoutStream && replies_.erase(stream) > 0) reset(stream, NGHTTP2_CANCEL);
  }

 private:
  struct Reply {
    http::Response response;
    bool reset_by_server = false;
  };

  http::Fields fields_of(const ClientRequest& request) const {
    http::Fields fields{{":method", request.method},
                        {":scheme", url_.tls ? "https" : "http"},
                        {":authority", url_.authority},
                        {":path", request.target}};
    if (!request.content_type.empty()) fields.emplace_back("content-type", request.content_type);
    if (request.body && !request.body->empty())
      fields.emplace_back("content-length", std::to_string(request.body->size()));
    fields.insert(fields.end(), request.headers.begin(), request.headers.end());
    return fields;
  }

  Reply* find(std::int32_t stream) {
    const auto found = replies_.find(stream);
    return found == replies_.end() ? nullptr : &found->second;
  }

  void tell(RequestId id, Result<http::Response> outcome) {
    defer([this, id, outcome = std::move(outcome)]() mutable {
      if (const auto done = waiting_.extract(id)) done.mapped()(std::move(outcome));
    });
  }

  void finish(std::int32_t stream, Result<http::Response> outcome) {
    replies_.erase(stream);
    tell(static_cast<RequestId>(stream), std::move(outcome));
  }

  void go_away() {
    if (!std::exchange(going_away_, true) && events_.going_away) defer(events_.going_away);
  }

  void on_open() override {
    if (events_.opened) defer(events_.opened);
  }

  void on_header(const nghttp2_frame& frame, std::string_view name, std::string_view value) override {
    Reply* reply = find(frame.hd.stream_id);
    if (reply == nullptr) return;
    if (name == ":status") {
      // The fields so far were those of an interim response.
      reply->response = {.status = parse_number<int>(value).value_or(0), .content_type = ""};
    } else if (name == "content-type") {
      reply->response.content_type = value;
    } else {
      reply->response.headers.emplace_back(name, value);
    }
  }

  void on_data(std::int32_t stream, std::string_view data) override {
    Reply* reply = find(stream);
    if (reply == nullptr) return;
    reply->response.body += data;
    if (reply->response.body.size() <= body_limit_) return;
    reset(stream, NGHTTP2_CANCEL);
    finish(stream,
           fail("too_large", fmt::format("the response exceeds the limit of {} octets", body_limit_)));
  }

  void on_frame(const nghttp2_frame& frame) override {
    if (frame.hd.type == NGHTTP2_GOAWAY) return on_goaway(frame.goaway.last_stream_id);
    const std::int32_t stream = frame.hd.stream_id;
    Reply* reply = find(stream);
    if (reply == nullptr) return;
    if (frame.hd.type == NGHTTP2_RST_STREAM) reply->reset_by_server = true;
    if (!ends_stream(frame)) return;
    if (is_unsent(stream)) reset(stream, NGHTTP2_CANCEL);
    finish(stream, std::move(reply->response));
  }

  void on_goaway(std::int32_t last) {
    go_away();
    for (auto above = replies_.upper_bound(last); above != replies_.end(); above = replies_.upper_bound(last))
      finish(above->first, fail("not_processed", "it sent GOAWAY before it took the request"));
  }

  void on_stream_close(std::int32_t stream, std::uint32_t code) override {
    const Reply* reply = find(stream);
    if (reply == nullptr) return;
    const char* name = nghttp2_http2_strerror(code);
    if (code == NGHTTP2_REFUSED_STREAM && reply->response.status == 0) {
      finish(stream, fail("not_processed", "it refused the stream"));
    } else if (reply->reset_by_server) {
      finish(stream, fail("stream_reset", fmt::format("it reset the stream with {}", name)));
    } else {
      finish(stream, fail("malformed_http", fmt::format("the response is not valid HTTP/2: {}", name)));
    }
  }

  void on_end(const Error& cause) override {
    const bool cut_short = cause.code == "goaway" && !replies_.empty();
    const Error error = cut_short ? Error{"connection_lost",
                                          "it closed the connection after GOAWAY, with requests unanswered"}
                                  : cause;
    while (!replies_.empty()) finish(replies_.begin()->first, fail(error));
    if (events_.closed) defer([this, error] { events_.closed(error); });
  }

  http::Url url_;
  ConnectionEvents events_;
  std::size_t body_limit_;
  std::map<std::int32_t, Reply> replies_;
  /// Outlives the reply, so that a request can be cancelled until its handler runs.
  std::map<RequestId, Connection::Done> waiting_;
  RequestId next_without_stream_ = kFirstWithoutStream;
  bool going_away_ = false;
};

/// The endpoint outlives it while one of its handlers runs.
class OwnedConnection final : public Connection {
 public:
  explicit OwnedConnection(std::shared_ptr<ClientEndpoint> endpoint) : endpoint_(std::move(endpoint)) {}
  ~OwnedConnection() override { endpoint_->drop(); }

  RequestId send(ClientRequest request, Done done) override {
    return endpoint_->send(std::move(request), std::move(done));
  }
  void cancel(RequestId request) override { endpoint_->cancel(request); }
  bool is_unsent(RequestId request) const override {
    return request < kFirstWithoutStream && endpoint_->is_unsent(static_cast<std::int32_t>(request));
  }
  std::size_t queued() const override { return endpoint_->queued(); }
  bool takes_requests() const override { return endpoint_->takes_requests(); }

 private:
  std::shared_ptr<ClientEndpoint> endpoint_;
};

}  // namespace

Result<Client> Client::make(io::Loop& loop, const ClientTls& tls) {
  if (tls.certificate.has_value() != tls.key.has_value())
    return fail("bad_tls", "a client certificate and its key go together");
  http::DialerOptions options{.ca_file = tls.ca_file, .version = http::Version::http_2};
  if (tls.certificate && tls.key) options.identity = {*tls.certificate, *tls.key};
  auto dialer = http::Dialer::make(loop, options);
  if (!dialer) return fail(dialer.error());
  return Client(loop, std::move(*dialer));
}

std::unique_ptr<Connection> Client::connect(const http::Url& url, ConnectionEvents events,
                                            const ConnectionOptions& options) const {
  auto endpoint = std::make_shared<ClientEndpoint>(*loop_, url, std::move(events), options);
  endpoint->dial(*dialer_);
  return std::make_unique<OwnedConnection>(std::move(endpoint));
}

std::optional<std::string_view> header(const http::Response& response, std::string_view lower_case_name) {
  for (const auto& [name, value] : response.headers) {
    if (name == lower_case_name) return value;
  }
  return std::nullopt;
}

}  // namespace cbc::h2
