#include "cbc/service/links.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/namf/link.hpp"
#include "cbc/sbcap/link.hpp"

namespace cbc::service {
namespace {

/// TS 38.412 section 7.
constexpr std::uint32_t kNgapPpid = 60;

namf::LinkOptions options_for(const std::string& name, const config::Amf& amf, const config::Config& config) {
  return {.name = name,
          .url = http::Url::parse(amf.url).value_or(http::Url{}),
          .ca_file = amf.ca_file,
          .certificate = amf.certificate,
          .key = amf.key,
          .certificate_sha256 = amf.certificate_sha256,
          .nf_id = config.sbi ? config.sbi->nf_id : "",
          .mnc_order = amf.mnc_order,
          .reconnect_delay = config.core.retry,
          .response_timeout = config.core.response,
          .max_message = config.limits.peer_message_bytes};
}

tl::unexpected<Error> fail_at(std::string_view place, const Error& error) {
  return fail(error.code, fmt::format("{}: {}", place, error.detail));
}

}  // namespace

Result<> check_link_files(io::Loop& loop, const config::Config& config) {
  if (config.sbi && config.sbi->server.tls) {
    if (const auto usable = http::check_tls(*config.sbi->server.tls); !usable)
      return fail_at("sbi", usable.error());
  }
  for (std::size_t peer = 0; peer < config.peers.size(); ++peer) {
    const auto* amf = std::get_if<config::Amf>(&config.peers[peer]);
    if (amf == nullptr) continue;
    const std::string& name = config.core.peers[peer].name;
    if (const auto usable = namf::check_tls(loop, options_for(name, *amf, config)); !usable)
      return fail_at("AMF " + name, usable.error());
  }
  return {};
}

Result<Links::Change> Links::prepare(const config::Config& config) {
  if (const auto usable = check_link_files(loop_, config); !usable) return fail(usable.error());
  SbiParts sbi;
  auto finish = prepare_sbi(config, sbi);
  if (!finish) return fail_at("sbi", finish.error());
  return [this, config, sbi = std::move(sbi), finish = std::move(*finish)] {
    finish();
    return replace(config, sbi);
  };
}

void Links::leave(const io::Task& done) {
  const auto count_down = [waiting = std::make_shared<std::size_t>(entries_.size() + 1), done] {
    if (--*waiting == 0) done();
  };
  for (const Entry& entry : entries_) entry.link->leave(count_down);
  count_down();
}

Result<io::Task> Links::prepare_sbi(const config::Config& config, SbiParts& next) {
  if (!config.sbi) return [] {};
  const http::ServerOptions& server = config.sbi->server;
  const namf::InboxOptions options{
      .server = server, .url = config.sbi->url, .max_message = config.limits.peer_message_bytes};
  next = {sbi_.inbox,        server.address,      server.port, server.tls.has_value(),
          config.sbi->nf_id, config.core.response};
  if (sbi_.inbox && next.address == sbi_.address && next.port == sbi_.port) {
    if (next.tls != sbi_.tls)
      return fail("invalid_config", "adding or removing TLS on this port needs a restart");
    return sbi_.inbox->prepare(options);
  }
  auto inbox = namf::Inbox::open(loop_, options);
  if (!inbox) return fail(inbox.error());
  next.inbox = std::move(*inbox);
  return [address = server.address, port = next.inbox->port()] {
    spdlog::info("notifications from AMFs come to {}:{}", address, port);
  };
}

std::vector<bool> Links::replace(const config::Config& config, SbiParts sbi) {
  std::vector<Entry> entries;
  std::vector<bool> same_link;
  for (std::size_t index = 0; index < config.peers.size(); ++index) {
    const config::Peer& peer = config.peers[index];
    const std::string& name = config.core.peers[index].name;
    const auto old = std::ranges::find(entries_, name, &Entry::name);
    same_link.push_back(old != entries_.end() && old->peer == peer &&
                        (sbi == sbi_ || !std::holds_alternative<config::Amf>(peer)));
    entries.push_back({name, peer, same_link.back() ? std::move(old->link) : nullptr});
  }
  // The links that end do so first, so that no peer sees two.
  entries_ = std::move(entries);
  sbi_ = std::move(sbi);
  for (Entry& entry : entries_) {
    if (!entry.link)
      entry.link =
          std::visit([&](const auto& peer) { return connect(entry.name, peer, config); }, entry.peer);
  }
  return same_link;
}

std::unique_ptr<Link> Links::connect(const std::string& name, const config::Mme& mme,
                                     const config::Config& config) {
  sbcap::LinkOptions options{.name = name,
                             .endpoint = mme.endpoint,
                             .sctp = {.max_message = config.limits.peer_message_bytes},
                             .reconnect_delay = config.core.retry,
                             .mnc_order = mme.mnc_order.value_or(per::MncOrder::ts_24008)};
  options.tap = tap({mme.endpoint.addresses.front(), mme.endpoint.port, options.sctp.ppid});
  return sbcap::make_link(loop_, std::move(options), handler_for(name));
}

std::unique_ptr<Link> Links::connect(const std::string& name, const config::Amf& amf,
                                     const config::Config& config) {
  namf::LinkOptions options = options_for(name, amf, config);
  options.tap = tap({options.url.host, options.url.port, kNgapPpid});
  return namf::make_link(loop_, sbi_.inbox, std::move(options), handler_for(name));
}

/// By name, since a reload moves the peers' places.
Link::ReportHandler Links::handler_for(const std::string& name) {
  return [this, name](core::Report report) {
    const auto entry = std::ranges::find(entries_, name, &Entry::name);
    on_report_(static_cast<std::size_t>(entry - entries_.begin()), std::move(report));
  };
}

trace::Tap Links::tap(const trace::Peer& peer) const { return trace_ ? trace_->tap(peer) : nullptr; }

}  // namespace cbc::service
