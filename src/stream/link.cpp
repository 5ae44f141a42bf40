#include "cbc/stream/link.hpp"

#include <spdlog/spdlog.h>

#include <map>

#include "cbc/base/allowance.hpp"
#include "cbc/link/back_off.hpp"
#include "cbc/stream/session.hpp"

namespace cbc::stream {
namespace {

/// Answers to a flood of garbage must not fill the way of the requests.
constexpr Allowance::Rate kReplies{1000, 10};
/// Beside the one that carries the requests.
constexpr std::size_t kMaxSideConnections = 8;
/// So that queries never crowd out a warning.
constexpr std::size_t kMaxQueries = 4;

class ControllerLink final : public Link {
 public:
  ControllerLink(io::Loop& loop, LinkOptions options, ReportHandler on_report)
      : loop_(loop),
        options_(std::move(options)),
        on_report_(std::make_shared<ReportHandler>(std::move(on_report))),
        session_({options_.dialect, options_.plmn, options_.response_timeout}) {
    if (options_.door) options_.door->expect(options_.endpoint.address, on_accept_);
    if (options_.connect) connect();
  }

  ~ControllerLink() override { fail_queries("the peer's configuration has changed"); }

  void send(core::Request request) override {
    if (!up_) return;
    if (batch_.empty()) {
      loop_.post([this, alive = std::weak_ptr(alive_)] {
        if (!alive.expired()) send_batch();
      });
    }
    batch_.push_back(std::move(request));
  }

  std::size_t queued_octets() const override { return up_ ? connections_.at(main_)->queued_octets() : 0; }

  void query(const link::Query& query, const link::QueryHandler& done) override {
    if (!up_) return done(fail("peer_down", fmt::format("{} is not connected", options_.name)));
    if (queries_.size() == kMaxQueries)
      return done(
          fail("peer_busy", fmt::format("{} has yet to answer {} queries", options_.name, kMaxQueries)));
    const std::uint64_t ticket = ++last_ticket_;
    Asker& asker = queries_.try_emplace(ticket, loop_).first->second;
    asker.done = done;
    asker.timer.after(options_.response_timeout, [this, ticket] { give_up_query(ticket); });
    session_.send(std::exchange(batch_, {}), steady_now());
    session_.query(ticket, query, steady_now());
    carry_out();
  }

 private:
  struct Asker {
    explicit Asker(io::Loop& loop) : timer(loop) {}
    io::Timer timer;
    link::QueryHandler done;
  };

  static SteadyTime steady_now() { return Now::from_clocks().steady; }

  /// The handler may destroy the link, so this holds on to it, and says whether the link is still there.
  bool report(core::Report event) {
    const std::weak_ptr alive = alive_;
    const auto handler = on_report_;
    (*handler)(std::move(event));
    return !alive.expired();
  }

  tcp::Connection::Handlers handlers_for(std::uint64_t id) {
    return {.on_up = [this] { on_up(); },
            .on_message = [this, id](ByteView message) { on_message(id, message); },
            .on_garbage = [this, id](const std::string& fault,
                                     ByteView unread) { on_garbage(id, fault, unread); },
            .on_down = [this, id](std::string reason) { on_down(id, std::move(reason)); }};
  }

  void connect() {
    main_ = ++last_connection_;
    const tcp::Options options{std::bind_front(&Dialect::frame, options_.dialect), options_.max_message,
                               options_.response_timeout};
    connections_[main_] = tcp::connect(loop_, options_.endpoint, options, handlers_for(main_));
  }

  tcp::Connection::Handlers accept(std::unique_ptr<tcp::Connection> connection) {
    // A peer that has restarted leaves a connection behind that still looks alive.
    if (!options_.connect && up_ && !on_down(main_, "the peer has connected anew")) return {};
    if (connections_.size() > kMaxSideConnections) {
      const auto oldest = connections_.begin();
      connections_.erase(oldest->first == main_ ? std::next(oldest) : oldest);
    }
    const std::uint64_t id = ++last_connection_;
    connections_[id] = std::move(connection);
    auto handlers = handlers_for(id);
    if (!options_.connect) {
      main_ = id;
      on_up();
    }
    return handlers;
  }

  void on_up() {
    up_ = heard_ = true;
    up_since_ = steady_now();
    if (options_.keep_alive > Seconds{0}) timer_.after(options_.keep_alive, [this] { keep_alive(); });
    report(core::LinkUp{});
  }

  void keep_alive() {
    if (!std::exchange(heard_, false)) {
      on_down(main_, fmt::format("no answer to a Keep-Alive in {} s", options_.keep_alive.count()));
      return;
    }
    timer_.after(options_.keep_alive, [this] { keep_alive(); });
    if (auto message =
            options_.dialect->encode({.operation = Operation::keep_alive, .period = options_.keep_alive}))
      transmit(main_, std::move(*message));
  }

  void transmit(std::uint64_t id, Bytes message) {
    spdlog::debug("{} to {}: {} octets", options_.dialect->traits().name, options_.name, message.size());
    if (options_.tap) options_.tap(true, message);
    connections_.at(id)->send(std::move(message));
  }

  void reply(std::uint64_t id, Bytes message) {
    if (!message.empty() && connections_.contains(id) && replies_.take(1, kReplies, steady_now()))
      transmit(id, std::move(message));
  }

  void send_batch() {
    session_.send(std::exchange(batch_, {}), steady_now());
    carry_out();
  }

  void on_message(std::uint64_t id, ByteView message) {
    spdlog::debug("{} from {}: {} octets", options_.dialect->traits().name, options_.name, message.size());
    if (options_.tap) options_.tap(false, message);
    heard_ = heard_ || id == main_;
    session_.receive(message, steady_now());
    carry_out(id);
  }

  void on_garbage(std::uint64_t id, const std::string& fault, ByteView unread) {
    if (options_.tap) options_.tap(false, unread);
    reply(id, options_.dialect->objection());
    if (options_.tap) options_.tap(false, {});
    if (!report(core::ProtocolError{fault + "; the connection is closed"})) return;
    // It may have been a restart. After a loss of the main connection the core writes again in any case.
    if (id != main_) report(core::ReportGap{.over = true});
  }

  void give_up_query(std::uint64_t ticket) {
    const link::QueryHandler done = std::move(queries_.extract(ticket).mapped().done);
    const std::string detail = fmt::format("{} did not answer within {} ms (timers.response_ms)",
                                           options_.name, options_.response_timeout.count());
    session_.abandon(ticket);
    carry_out();
    done(fail("peer_silent", detail));
  }

  void carry_out(std::uint64_t asked_on = 0) {
    Session::Output output = session_.take();
    for (Bytes& message : output.messages) {
      if (up_) transmit(main_, std::move(message));
    }
    reply(asked_on, std::move(output.reply));
    for (core::Report& event : output.reports) {
      if (!report(std::move(event))) return;
    }
    for (auto& [ticket, cells] : output.results) {
      if (auto asker = queries_.extract(ticket)) asker.mapped().done(std::move(cells));
    }
    if (queued_octets() > options_.max_queued_octets)
      on_down(main_, fmt::format("the peer has left more than {} octets unread", options_.max_queued_octets));
  }

  /// Says whether the link is still there.
  bool on_down(std::uint64_t id, std::string reason) {
    connections_.erase(id);
    if (id != main_) return true;
    // A peer that ends each connection at once is not called on any faster than one that takes none.
    if (std::exchange(up_, false) && steady_now() - up_since_ >= delay_) delay_ = Millis{0};
    batch_.clear();
    session_.forget();
    timer_.cancel();
    if (options_.connect) {
      delay_ = link::next_delay(delay_, options_.reconnect_delay);
      timer_.after(delay_, [this] { connect(); });
    }
    fail_queries(reason);
    return report(core::LinkDown{std::move(reason)});
  }

  void fail_queries(std::string_view reason) {
    for (auto& [ticket, asker] : std::exchange(queries_, {}))
      asker.done(fail("peer_down", fmt::format("the link to {} went down: {}", options_.name, reason)));
  }

  io::Loop& loop_;
  LinkOptions options_;
  std::shared_ptr<ReportHandler> on_report_;
  /// Tells a task whether the link is still there.
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
  std::shared_ptr<tcp::Listener::AcceptHandler> on_accept_ =
      std::make_shared<tcp::Listener::AcceptHandler>(std::bind_front(&ControllerLink::accept, this));
  Session session_;
  std::vector<core::Request> batch_;
  std::map<std::uint64_t, Asker> queries_;
  std::uint64_t last_ticket_ = 0;
  Allowance replies_;

  /// For the next attempt while it is down, and for the next keep-alive while it is up.
  io::Timer timer_{loop_};
  Millis delay_{0};
  bool up_ = false;
  SteadyTime up_since_;
  /// Since the last keep-alive.
  bool heard_ = false;
  std::uint64_t last_connection_ = 0;
  std::uint64_t main_ = 0;
  std::map<std::uint64_t, std::unique_ptr<tcp::Connection>> connections_;
};

}  // namespace

std::unique_ptr<Link> make_link(io::Loop& loop, LinkOptions options, Link::ReportHandler on_report) {
  return std::make_unique<ControllerLink>(loop, std::move(options), std::move(on_report));
}

}  // namespace cbc::stream
