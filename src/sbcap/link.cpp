#include "cbc/sbcap/link.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/base/allowance.hpp"
#include "cbc/link/back_off.hpp"
#include "cbc/link/turns.hpp"
#include "cbc/link/unsent.hpp"
#include "cbc/sbcap/codec.hpp"
#include "cbc/sbcap/translate.hpp"

namespace cbc::sbcap {
namespace {

/// Answers to a flood of garbage must not fill the way of the requests.
constexpr Allowance::Rate kErrorIndications{1000, 10};

class MmeLink final : public Link {
 public:
  MmeLink(io::Loop& loop, LinkOptions options, ReportHandler on_report)
      : loop_(loop),
        options_(std::move(options)),
        on_report_(std::make_shared<ReportHandler>(std::move(on_report))),
        reconnect_(loop) {
    connect();
  }

  void send(core::Request request) override {
    if (up_) turns_.send(std::move(request));
    if (queued_octets() > options_.max_queued_octets) give_up();
  }

  std::size_t queued_octets() const override {
    return up_ ? association_->queued_octets() + turns_.octets() : 0;
  }

 private:
  void begin(const core::Request& request) {
    if (!up_) return;
    unsent_.forget_up_to(transmitted_ - association_->queued_octets());
    if (unsent_.covers(request)) return;
    auto bytes = encode_request(request, options_.mnc_order);
    if (bytes) {
      transmit(std::move(*bytes));
      if (association_->queued_octets() > 0) unsent_.add(request, transmitted_);
      if (queued_octets() > options_.max_queued_octets) give_up();
      return;
    }
    // No MME could take it. Without an answer the core would wait, and try again for ever.
    const core::Response refusal{request.procedure, request.key, core::Verdict::refused, bytes.error().code,
                                 bytes.error().detail};
    loop_.post([handler = std::weak_ptr(on_report_), refusal] { report(handler, refusal); });
  }

  /// The handler may destroy the link, so this holds on to it, and does nothing once the link is gone.
  static void report(const std::weak_ptr<ReportHandler>& handler, core::Report event) {
    if (const auto held = handler.lock()) (*held)(std::move(event));
  }

  void connect() {
    association_ = sctp::connect(loop_, options_.endpoint, options_.sctp,
                                 {.on_up = [this] { on_up(); },
                                  .on_message = [this](ByteView bytes) { on_message(bytes); },
                                  .on_oversize = [this] { on_oversize(); },
                                  .on_down = [this](std::string reason) { on_down(std::move(reason)); }});
  }

  void transmit(Bytes bytes) {
    spdlog::debug("SBc-AP to {}: {} octets", options_.name, bytes.size());
    if (options_.tap) options_.tap(true, bytes);
    transmitted_ += bytes.size();
    association_->send(std::move(bytes));
  }

  void give_up() {
    up_ = false;
    association_.reset();
    reconnect_.after(Millis{0}, [this] {
      on_down(fmt::format("the peer has left more than {} octets unread", options_.max_queued_octets));
    });
  }

  void on_up() {
    up_ = true;
    delay_ = Millis{0};
    report(on_report_, core::LinkUp{});
  }

  void on_message(ByteView bytes) {
    spdlog::debug("SBc-AP from {}: {} octets", options_.name, bytes.size());
    if (options_.tap) options_.tap(false, bytes);
    auto received = receive(bytes, options_.mnc_order);
    if (received.reply && up_ && association_->queued_octets() == 0 &&
        replies_.take(1, kErrorIndications, Now::from_clocks().steady)) {
      if (auto reply = encode(*received.reply)) transmit(std::move(*reply));
    }
    const std::weak_ptr handler = on_report_;
    for (auto& event : received.reports) report(handler, std::move(event));
  }

  void on_oversize() {
    report(on_report_, core::ProtocolError{fmt::format("dropped a message of more than {} octets",
                                                       options_.sctp.max_message)});
  }

  void on_down(std::string reason) {
    up_ = false;
    turns_.clear();
    unsent_ = {};
    delay_ = link::next_delay(delay_, options_.reconnect_delay);
    reconnect_.after(delay_, [this] { connect(); });
    association_.reset();
    report(on_report_, core::LinkDown{std::move(reason)});
  }

  io::Loop& loop_;
  LinkOptions options_;
  std::shared_ptr<ReportHandler> on_report_;
  io::Timer reconnect_;
  /// The last wait before an attempt; 0 once an attempt has succeeded.
  Millis delay_{0};
  bool up_ = false;
  link::Turns turns_{loop_, [this](const core::Request& request) { begin(request); }};
  std::uint64_t transmitted_ = 0;
  link::Unsent unsent_;
  Allowance replies_;
  std::unique_ptr<sctp::Association> association_;
};

}  // namespace

std::unique_ptr<Link> make_link(io::Loop& loop, LinkOptions options, Link::ReportHandler on_report) {
  return std::make_unique<MmeLink>(loop, std::move(options), std::move(on_report));
}

}  // namespace cbc::sbcap
