#include "cbc/http/server.hpp"

#include <utility>

#include "session.hpp"

namespace cbc::http {
namespace {

/// A session as the application holds it. The last copy may be dropped on any thread.
struct Tether {
  io::Loop& loop;
  std::weak_ptr<Session> session;

  void later(void (*action)(Session&)) const {
    if (session.expired()) return;
    loop.post([weak = session, action] {
      if (const auto alive = weak.lock()) action(*alive);
    });
  }
};

class SessionStream final : public Stream {
 public:
  explicit SessionStream(Tether tether) : tether_(std::move(tether)) {}
  ~SessionStream() override {
    tether_.later([](Session& session) { session.end_stream(); });
  }

  void write(std::string chunk, std::function<void(bool)> sent) override {
    if (const auto session = tether_.session.lock()) {
      session->write_chunk(std::move(chunk), std::move(sent));
    } else if (sent) {
      tether_.loop.post([sent] { sent(false); });
    }
  }

  void retain(std::shared_ptr<void> writer) override {
    if (const auto session = tether_.session.lock()) session->retain(std::move(writer));
  }

 private:
  Tether tether_;
};

class SessionResponder final : public Responder {
 public:
  explicit SessionResponder(Tether tether) : tether_(std::move(tether)) {}
  ~SessionResponder() override {
    tether_.later([](Session& session) {
      session.respond(problem(500, "internal_error", "the request got no answer; see the server's log"));
    });
  }

  void respond(Response response) override {
    if (const auto session = std::exchange(tether_.session, {}).lock()) session->respond(response);
  }

  std::shared_ptr<Stream> stream(Response head) override {
    const auto session = std::exchange(tether_.session, {}).lock();
    if (session) session->begin_stream(head);
    return std::make_shared<SessionStream>(Tether{tether_.loop, session});
  }

 private:
  Tether tether_;
};

class SiteServer final : public Server {
 public:
  SiteServer(std::shared_ptr<Site> site, std::shared_ptr<Doorway> doorway)
      : site_(std::move(site)), doorway_(std::move(doorway)) {}
  ~SiteServer() override {
    for (const auto& session : std::exchange(site_->sessions, {})) session->close();
  }
  std::uint16_t port() const override { return doorway_->port(); }

 private:
  std::shared_ptr<Site> site_;
  std::shared_ptr<Doorway> doorway_;
};

}  // namespace

std::shared_ptr<Responder> make_responder(io::Loop& loop, std::weak_ptr<Session> session) {
  return std::make_shared<SessionResponder>(Tether{loop, std::move(session)});
}

Result<std::unique_ptr<Server>> Server::listen(io::Loop& loop, const ServerOptions& options,
                                               Dispatcher dispatcher) {
  const auto site = std::make_shared<Site>(Site{loop, options, std::move(dispatcher)});
  auto doorway = Doorway::open(loop, options, [site](std::shared_ptr<Wire> wire, std::string remote) {
    const auto session = std::make_shared<Session>(site, std::move(wire), std::move(remote));
    site->sessions.insert(session);
    session->start();
  });
  if (!doorway) return fail(doorway.error());
  return std::make_unique<SiteServer>(site, std::move(*doorway));
}

}  // namespace cbc::http
