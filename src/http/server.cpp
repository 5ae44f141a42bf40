#include "cbc/http/server.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <map>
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

  void abort() override {
    tether_.later([](Session& session) { session.close(); });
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

/// Of the client with the most connections that may be shed, the one that is missed least. All that are
/// unauthenticated count as one client, and lose a tie.
Session* choose_to_shed(const Site& site) {
  struct Share {
    std::size_t count = 0;
    Session* first = nullptr;
  };
  std::map<std::string_view, Share> shares;
  for (const auto& session : site.sessions) {
    if (!session->may_be_shed()) continue;
    Share& share = shares[session->owner()];
    if (share.count++ == 0 || session->worth() < share.first->worth()) share.first = session.get();
  }
  const auto most = std::ranges::max_element(shares, {}, [](const auto& each) { return each.second.count; });
  return most == shares.end() ? nullptr : most->second.first;
}

/// Whether there is room for one more connection.
bool make_room(Site& site) {
  if (site.sessions.size() < site.options.max_connections) return true;
  if (const SteadyTime now = Now::from_clocks().steady; now >= site.next_warning) {
    site.next_warning = now + Seconds{60};
    spdlog::warn("{} connections are open (limits.connections); idle, slow and unauthenticated ones give way",
                 site.sessions.size());
  }
  while (site.sessions.size() >= site.options.max_connections) {
    Session* session = choose_to_shed(site);
    if (session == nullptr) return false;
    session->close();
  }
  return true;
}

class SiteServer final : public Server {
 public:
  SiteServer(std::shared_ptr<Site> site, std::shared_ptr<Doorway> doorway)
      : site_(std::move(site)), doorway_(std::move(doorway)) {}
  ~SiteServer() override {
    for (const auto& session : std::exchange(site_->sessions, {})) session->close();
  }
  std::uint16_t port() const override { return doorway_->port(); }

  Result<io::Task> prepare(const ServerOptions& options) override {
    auto tls = options.tls ? ServerTls::load(*options.tls) : ServerTls();
    if (!tls) return fail(tls.error());
    return [this, options, tls = std::move(*tls)] {
      site_->options = options;
      if (tls.context) doorway_->use(tls);
      site_->authorities = tls.authorities;
      for (const auto& session : std::set(site_->sessions)) session->review();
    };
  }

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
    const bool has_room = make_room(*site);
    site->sessions.insert(session);
    session->start(has_room);
  });
  if (!doorway) return fail(doorway.error());
  auto server = std::make_unique<SiteServer>(site, std::move(*doorway));
  const auto apply = server->prepare(options);
  if (!apply) return fail(apply.error());
  (*apply)();
  return server;
}

}  // namespace cbc::http
