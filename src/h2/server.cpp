#include "cbc/h2/server.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "cbc/base/text.hpp"
#include "endpoint.hpp"

namespace cbc::h2 {
namespace {

class ServerEndpoint;

/// What a server's connections share.
struct Site {
  ServerOptions options;
  ServerEvents events;
  std::set<std::shared_ptr<ServerEndpoint>> endpoints;
  std::size_t open = 0;
  bool paused = false;
};

class ServerEndpoint final : public Endpoint {
 public:
  ServerEndpoint(io::Loop& loop, const std::shared_ptr<Site>& site, std::string remote)
      : Endpoint(loop, Side::server,
                 {site->options.handshake_timeout, site->options.ping_interval, site->options.ping_interval},
                 site->options.max_streams),
        site_(site),
        remote_(std::move(remote)) {}

  void accept(const std::shared_ptr<http::Wire>& wire) {
    attach(wire);
    pause_reading(site_->paused);
    wire->handshake([this, weak = weak_from_this(), raw = wire.get()](bool done) {
      const auto self = weak.lock();
      if (!self) return;
      if (!done) return end({});
      certificate_ = raw->certificate();
      start();
    });
  }

  void respond(std::int32_t stream, http::Response response) {
    if (!take(stream)) return;
    http::Fields fields{{":status", std::to_string(response.status)}};
    if (!response.body.empty()) {
      if (!response.content_type.empty()) fields.emplace_back("content-type", response.content_type);
      fields.emplace_back("content-length", std::to_string(response.body.size()));
    }
    for (auto& [name, value] : response.headers) fields.emplace_back(to_lower(name), std::move(value));
    submit(stream, fields, share(std::move(response.body)));
  }

  void reject(std::int32_t stream, std::uint32_t code) {
    if (take(stream)) reset(stream, code);
  }

  void go_away() {
    if (has_ended() || last_stream_) return;
    last_stream_ = nghttp2_session_get_last_proc_stream_id(session());
    nghttp2_submit_goaway(session(), NGHTTP2_FLAG_NONE, *last_stream_, NGHTTP2_NO_ERROR, nullptr, 0);
    wake();
  }

  /// The least gives way to a new connection.
  auto worth() const { return std::tuple(has_ended(), admitted_, admitted_ ? last_heard() : born_); }

 private:
  struct Upload {
    http::Request request;
    std::string target;
  };

  /// Whether the stream still waits for an answer, which it no longer does. The rest of its body is dropped.
  bool take(std::int32_t stream) {
    if (const auto upload = uploads_.extract(stream)) buffered_ -= upload.mapped().request.body.size();
    return unanswered_.erase(stream) > 0 && !has_ended();
  }

  void count(bool open) {
    if (std::exchange(counted_, open) == open) return;
    site_->open = open ? site_->open + 1 : site_->open - 1;
    if (site_->events.connections) defer([this] { site_->events.connections(site_->open); });
  }

  void on_open() override { count(true); }

  void on_header(const nghttp2_frame& frame, std::string_view name, std::string_view value) override {
    const std::int32_t stream = frame.hd.stream_id;
    // nghttp2 ignores later streams only once the GOAWAY has been written.
    if (frame.headers.cat != NGHTTP2_HCAT_REQUEST || (last_stream_ && stream > *last_stream_)) return;
    Upload& upload = uploads_[stream];
    if (name == ":method") {
      upload.request.method = value;
    } else if (name == ":path") {
      upload.target = value;
    } else {
      upload.request.headers.emplace_back(name, value);
    }
  }

  void on_head(std::int32_t stream, Upload& upload) {
    unanswered_.insert(stream);
    http::Request& request = upload.request;
    request.remote = remote_;
    request.certificate = certificate_;
    if (const auto read = http::read_target(upload.target, request); !read)
      return respond(stream, read.error());
    if (auto refusal = site_->events.screen ? site_->events.screen(request) : std::nullopt) {
      if (request.method == "HEAD") refusal->body.clear();
      return respond(stream, std::move(*refusal));
    }
    admitted_ = true;
  }

  void on_data(std::int32_t stream, std::string_view data) override {
    const auto found = uploads_.find(stream);
    if (found == uploads_.end()) return;
    http::Request& request = found->second.request;
    if (request.body.size() + data.size() > site_->options.body_limit) return refuse_body(stream, request);
    if (buffered_ + data.size() > site_->options.buffer_limit) return reject(stream, NGHTTP2_REFUSED_STREAM);
    request.body += data;
    buffered_ += data.size();
  }

  void refuse_body(std::int32_t stream, http::Request& request) {
    const Error error{"too_large",
                      fmt::format("the body exceeds the limit of {} octets", site_->options.body_limit)};
    buffered_ -= std::exchange(request.body, {}).size();
    if (site_->events.refused) defer([this, head = request, error] { site_->events.refused(head, error); });
    respond(stream, http::problem(413, error.code, error.detail));
  }

  void on_frame(const nghttp2_frame& frame) override {
    const std::int32_t stream = frame.hd.stream_id;
    const auto found = uploads_.find(stream);
    if (found == uploads_.end()) return;
    if (frame.hd.type == NGHTTP2_HEADERS && frame.headers.cat == NGHTTP2_HCAT_REQUEST)
      on_head(stream, found->second);
    if (!ends_stream(frame)) return;
    if (const auto upload = uploads_.extract(stream)) dispatch(stream, std::move(upload.mapped().request));
  }

  void dispatch(std::int32_t stream, http::Request request);

  void on_stream_close(std::int32_t stream, std::uint32_t) override { take(stream); }

  void on_end(const Error&) override {
    count(false);
    defer([this] { site_->endpoints.erase(std::static_pointer_cast<ServerEndpoint>(shared_from_this())); });
  }

  std::shared_ptr<Site> site_;
  std::string remote_;
  std::optional<http::Certificate> certificate_;
  std::map<std::int32_t, Upload> uploads_;
  std::set<std::int32_t> unanswered_;
  std::size_t buffered_ = 0;
  /// As our GOAWAY has it.
  std::optional<std::int32_t> last_stream_;
  SteadyTime born_ = last_heard();
  bool admitted_ = false;
  bool counted_ = false;
};

class StreamResponder final : public Responder {
 public:
  StreamResponder(std::weak_ptr<ServerEndpoint> endpoint, std::int32_t stream, bool head_only)
      : endpoint_(std::move(endpoint)), stream_(stream), head_only_(head_only) {}

  void respond(http::Response response) override {
    if (head_only_) response.body.clear();
    if (const auto endpoint = endpoint_.lock()) endpoint->respond(stream_, std::move(response));
  }
  void refuse() override { reject(NGHTTP2_REFUSED_STREAM); }
  void reset() override { reject(NGHTTP2_INTERNAL_ERROR); }

 private:
  void reject(std::uint32_t code) {
    if (const auto endpoint = endpoint_.lock()) endpoint->reject(stream_, code);
  }

  std::weak_ptr<ServerEndpoint> endpoint_;
  std::int32_t stream_;
  bool head_only_;
};

void ServerEndpoint::dispatch(std::int32_t stream, http::Request request) {
  buffered_ -= request.body.size();
  auto responder = std::make_shared<StreamResponder>(
      std::static_pointer_cast<ServerEndpoint>(shared_from_this()), stream, request.method == "HEAD");
  defer([this, request = std::move(request), responder = std::move(responder)]() mutable {
    site_->events.request(std::move(request), std::move(responder));
  });
}

void make_room(Site& site) {
  ServerEndpoint* least = nullptr;
  std::size_t live = 0;
  for (const auto& endpoint : site.endpoints) {
    live += endpoint->has_ended() ? 0 : 1;
    if (least == nullptr || endpoint->worth() < least->worth()) least = endpoint.get();
  }
  if (least != nullptr && live >= site.options.max_connections) least->end({});
}

class SiteServer final : public Server {
 public:
  SiteServer(std::shared_ptr<Site> site, std::shared_ptr<http::Doorway> doorway)
      : site_(std::move(site)), doorway_(std::move(doorway)) {}
  ~SiteServer() override {
    for (const auto& endpoint : std::exchange(site_->endpoints, {})) endpoint->drop();
  }

  std::uint16_t port() const override { return doorway_->port(); }
  std::size_t connections() const override { return site_->open; }

  Result<io::Task> prepare(const http::TlsOptions& options) override {
    auto tls = http::ServerTls::load(options, http::Version::http_2);
    if (!tls) return fail(tls.error());
    return [this, tls = std::move(*tls)] { doorway_->use(tls); };
  }

  void go_away() override {
    for (const auto& endpoint : site_->endpoints) endpoint->go_away();
  }

  void drop_connections() override {
    for (const auto& endpoint : site_->endpoints) endpoint->end({});
  }

  void pause_reading(bool paused) override {
    site_->paused = paused;
    for (const auto& endpoint : site_->endpoints) endpoint->pause_reading(paused);
  }

 private:
  std::shared_ptr<Site> site_;
  std::shared_ptr<http::Doorway> doorway_;
};

}  // namespace

Result<std::unique_ptr<Server>> Server::listen(io::Loop& loop, const ServerOptions& options,
                                               ServerEvents events) {
  const auto site = std::make_shared<Site>(Site{options, std::move(events)});
  const auto admit = [&loop, site](const std::shared_ptr<http::Wire>& wire, std::string remote) {
    make_room(*site);
    const auto endpoint = std::make_shared<ServerEndpoint>(loop, site, std::move(remote));
    site->endpoints.insert(endpoint);
    endpoint->accept(wire);
  };
  auto doorway = http::Doorway::open(loop, {.address = options.address, .port = options.port}, admit);
  if (!doorway) return fail(doorway.error());
  auto server = std::make_unique<SiteServer>(site, std::move(*doorway));
  if (options.tls) {
    const auto apply = server->prepare(*options.tls);
    if (!apply) return fail(apply.error());
    (*apply)();
  }
  return server;
}

}  // namespace cbc::h2
