#include "cbc/namf/link.hpp"

#include <fmt/core.h>

#include "cbc/link/back_off.hpp"
#include "cbc/link/turns.hpp"
#include "inbox.hpp"
#include "subscriptions.hpp"
#include "transfers.hpp"

namespace cbc::namf {
namespace {

constexpr Seconds kLongestLeave{1};

Result<h2::Client> make_client(io::Loop& loop, const LinkOptions& options) {
  return h2::Client::make(loop, {options.ca_file, options.certificate, options.key});
}

using FileTimes = std::vector<std::filesystem::file_time_type>;

FileTimes tls_file_times(const LinkOptions& options) {
  FileTimes times;
  for (const auto& file : {options.ca_file, options.certificate, options.key}) {
    std::error_code missing;
    if (file) times.push_back(std::filesystem::last_write_time(*file, missing));
  }
  return times;
}

class AmfLink final : public Link {
 public:
  AmfLink(io::Loop& loop, std::shared_ptr<Switchboard> inbox, LinkOptions options, ReportHandler on_report)
      : loop_(loop),
        inbox_(std::move(inbox)),
        options_(std::move(options)),
        on_report_(std::make_shared<ReportHandler>(std::move(on_report))),
        secret_(inbox_->add({options_, reporter(), [this] { subscriptions_.repair(); }})),
        subscriptions_(loop, options_, {[this] { return inbox_->callback_uri(secret_); }, reporter()}) {
    connect();
  }

  ~AmfLink() override {
    inbox_->remove(secret_);
    if (!transfers_) return;
    channel_->detach();
    subscriptions_.end(*channel_, [] {});
    inbox_->see_off(std::move(channel_));
  }

  void send(core::Request request) override {
    if (transfers_) turns_.send(std::move(request));
    if (queued_octets() > options_.max_queued_octets)
      go_down(fmt::format("the peer has left more than {} octets unread", options_.max_queued_octets));
  }

  std::size_t queued_octets() const override {
    return transfers_ ? channel_->queued() + transfers_->octets() + turns_.octets() : 0;
  }

  void leave(const io::Task& done) override {
    if (!transfers_ || on_left_) return done();
    on_left_ = done;
    const auto finish = [this] {
      if (on_left_) std::exchange(on_left_, {})();
    };
    farewell_.after(kLongestLeave, finish);
    subscriptions_.end(*channel_, finish);
  }

 private:
  ReportHandler reporter() {
    return [this](core::Report event) { report(std::move(event)); };
  }

  /// By way of the loop, since the handler may send to the link or destroy it.
  void report(core::Report event) {
    if (std::holds_alternative<core::LinkUp>(event)) {
      delay_ = Millis{0};
      transfers_.emplace(loop_, *channel_, options_,
                         Transfers::Events{reporter(), [this] { subscriptions_.repair(); }});
    }
    loop_.post([handler = std::weak_ptr(on_report_), event = std::move(event)]() mutable {
      if (const auto held = handler.lock()) (*held)(std::move(event));
    });
  }

  void connect() {
    // Only if need be, so that an AMF that is down does not hold up the loop at each attempt.
    if (FileTimes times = tls_file_times(options_); !client_ || times != tls_file_times_) {
      client_ = make_client(loop_, options_);
      tls_file_times_ = std::move(times);
    }
    if (!client_) return go_down(client_.error().detail);
    channel_ = std::make_unique<Channel>(
        *client_, options_.url,
        h2::ConnectionOptions{.ping_interval = options_.ping_interval,
                              .ping_timeout = options_.ping_interval,
                              .body_limit = options_.max_message},
        Channel::Events{
            .opened = [this] { subscriptions_.renew(*channel_); },
            .lost = [this](std::string reason) { go_down(std::move(reason)); },
            .is_configured = [this](const std::string& origin) { return inbox_->is_configured(origin); }});
  }

  void go_down(std::string reason) {
    subscriptions_.pause();
    turns_.clear();
    transfers_.reset();
    channel_.reset();
    delay_ = link::next_delay(delay_, options_.reconnect_delay);
    reconnect_.after(delay_, [this] { connect(); });
    report(core::LinkDown{std::move(reason)});
  }

  io::Loop& loop_;
  std::shared_ptr<Switchboard> inbox_;
  LinkOptions options_;
  std::shared_ptr<ReportHandler> on_report_;
  std::string secret_;
  Result<h2::Client> client_ = fail("bad_tls", "not read yet");
  FileTimes tls_file_times_;
  std::unique_ptr<Channel> channel_;
  Subscriptions subscriptions_;
  /// While the link is up.
  std::optional<Transfers> transfers_;
  link::Turns turns_{loop_, [this](core::Request request) { transfers_->add(std::move(request)); }};
  io::Timer reconnect_{loop_};
  io::Timer farewell_{loop_};
  io::Task on_left_;
  /// The last wait before an attempt; 0 once an attempt has succeeded.
  Millis delay_{0};
};

}  // namespace

Result<> check_tls(io::Loop& loop, const LinkOptions& options) {
  if (const auto client = make_client(loop, options); !client) return fail(client.error());
  return {};
}

std::unique_ptr<Link> make_link(io::Loop& loop, std::shared_ptr<Inbox> inbox, LinkOptions options,
                                Link::ReportHandler on_report) {
  return std::make_unique<AmfLink>(loop, std::static_pointer_cast<Switchboard>(std::move(inbox)),
                                   std::move(options), std::move(on_report));
}

}  // namespace cbc::namf
