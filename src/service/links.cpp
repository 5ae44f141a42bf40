#include "cbc/service/links.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/cbsp/dialect.hpp"
#include "cbc/namf/link.hpp"
#include "cbc/sabp/dialect.hpp"
#include "cbc/sbcap/link.hpp"
#include "cbc/stream/link.hpp"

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

stream::LinkOptions options_for(const std::string& name, const config::Controller& peer,
                                const config::Config& config) {
  const auto& plmns = config.network.plmns;
  return {.name = name,
          .endpoint = peer.endpoint,
          .connect = peer.connect,
          .plmn = plmns.size() == 1 ? std::optional(plmns.front()) : std::nullopt,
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
  const auto sabp = prepare_door(config, config.sabp, parts_.sabp, sabp::make_dialect());
  if (!sabp) return fail_at("sabp", sabp.error());
  const auto cbsp = prepare_door(config, config.cbsp, parts_.cbsp, cbsp::make_dialect());
  if (!cbsp) return fail_at("cbsp", cbsp.error());
  return [this, config, parts = Parts{std::move(sbi), *sabp, *cbsp}, finish = std::move(*finish)] {
    finish();
    return replace(config, parts);
  };
}

Result<Links::StreamParts> Links::prepare_door(const config::Config& config,
                                               const std::optional<tcp::Endpoint>& local,
                                               const StreamParts& old,
                                               std::shared_ptr<const stream::Dialect> dialect) {
  if (!local) return StreamParts{.response = config.core.response};
  if (old.door && old.local == *local) return StreamParts{old.door, *local, config.core.response};
  const auto door =
      stream::Door::open(loop_, *local, std::move(dialect),
                         {.max_message = config.limits.peer_message_bytes, .patience = config.core.response});
  if (!door) return fail(door.error());
  return StreamParts{*door, *local, config.core.response};
}

bool Links::are_same_for(Radio radio, const Parts& parts) const {
  if (radio == Radio::nr) return parts.sbi == parts_.sbi;
  if (radio == Radio::umts) return parts.sabp == parts_.sabp;
  return radio != Radio::gsm || parts.cbsp == parts_.cbsp;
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
  next = {parts_.sbi.inbox,       server.address,    server.port,
          server.tls.has_value(), config.sbi->nf_id, config.core.response};
  if (parts_.sbi.inbox && next.address == parts_.sbi.address && next.port == parts_.sbi.port) {
    if (next.tls != parts_.sbi.tls)
      return fail("invalid_config", "adding or removing TLS on this port needs a restart");
    return parts_.sbi.inbox->prepare(options);
  }
  auto inbox = namf::Inbox::open(loop_, options);
  if (!inbox) return fail(inbox.error());
  next.inbox = std::move(*inbox);
  return [address = server.address, port = next.inbox->port()] {
    spdlog::info("notifications from AMFs come to {}:{}", address, port);
  };
}

std::vector<bool> Links::replace(const config::Config& config, Parts parts) {
  std::vector<Entry> entries;
  std::vector<bool> same_link;
  for (std::size_t index = 0; index < config.peers.size(); ++index) {
    const config::Peer& peer = config.peers[index];
    const std::string& name = config.core.peers[index].name;
    const auto old = std::ranges::find(entries_, name, &Entry::name);
    same_link.push_back(old != entries_.end() && old->peer == peer &&
                        are_same_for(config::kind_of(peer).radio, parts));
    entries.push_back({name, peer, same_link.back() ? std::move(old->link) : nullptr});
  }
  // The links that end do so first, so that no peer sees two.
  entries_ = std::move(entries);
  parts_ = std::move(parts);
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
  return namf::make_link(loop_, parts_.sbi.inbox, std::move(options), handler_for(name));
}

std::unique_ptr<Link> Links::connect(const std::string& name, const config::Rnc& rnc,
                                     const config::Config& config) {
  stream::LinkOptions options = options_for(name, rnc, config);
  options.dialect = sabp::make_dialect(rnc.mnc_order);
  options.door = parts_.sabp.door;
  options.tap = tap({.address = rnc.endpoint.address, .port = sabp::kPort, .tcp = true});
  return stream::make_link(loop_, std::move(options), handler_for(name));
}

std::unique_ptr<Link> Links::connect(const std::string& name, const config::Bsc& bsc,
                                     const config::Config& config) {
  stream::LinkOptions options = options_for(name, bsc, config);
  options.dialect = cbsp::make_dialect(bsc.period_coding.value_or(cbsp::PeriodCoding::plain));
  if (may_call(bsc)) options.door = parts_.cbsp.door;
  options.keep_alive = bsc.keep_alive;
  options.tap = tap({.address = bsc.endpoint.address, .port = cbsp::kPort, .tcp = true});
  return stream::make_link(loop_, std::move(options), handler_for(name));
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
