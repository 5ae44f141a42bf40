#include "cbc/service/service.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/cap/reader.hpp"
#include "cbc/plan/planner.hpp"
#include "webhook.hpp"

namespace cbc::service {
namespace {

/// Refuses a transport that this machine lacks, and keeps requests within what it can send.
Result<> fit_to_transports(config::Config& config) {
  // A cell takes 7 octets and may bring a tracking area of 6; the rest of a request is under 4 KiB.
  constexpr std::size_t kOctetsPerCell = 13;
  constexpr std::size_t kOtherOctets = 4096;
  const bool has_long_mnc = std::ranges::count(config.network.plmns, 3, &Plmn::mnc_digits) > 0;
  for (std::size_t index = 0; index < config.mmes.size(); ++index) {
    const config::Mme& mme = config.mmes[index];
    if (const auto available = sctp::check_available(mme.endpoint.transport); !available) {
      return fail(available.error().code, fmt::format("MME {}: {}", mme.name, available.error().detail));
    }
    const std::size_t octets = sctp::send_limit(mme.endpoint.transport, {});
    const std::size_t cells = (std::max(octets, 2 * kOtherOctets) - kOtherOctets) / kOctetsPerCell;
    if (std::size_t& most = config.core.peers[index].max_cells_per_request; cells < most) {
      most = cells;
      spdlog::warn(
          "MME {}: the kernel sends at most {} octets, so requests hold at most {} cells; raise "
          "net.core.wmem_max",
          mme.name, octets, cells);
    }
    if (has_long_mnc && !mme.mnc_order)
      spdlog::warn("MME {}: MMEs differ in how they pack a three-digit MNC; set mnc_order", mme.name);
  }
  return {};
}

/// A sender may compare references as text, so its own spelling of the time is kept where it can be found.
std::string sent_as_written(std::string_view body, WallTime sent) {
  constexpr std::string_view kTag = "sent>";
  const std::size_t tag = body.find(kTag);
  const std::string_view rest = tag == std::string_view::npos ? "" : body.substr(tag + kTag.size());
  const std::string_view written = trim(rest.substr(0, rest.find('<')));
  return parse_time(written) == sent ? std::string(written) : format_time(sent).substr(0, 19) + "-00:00";
}

}  // namespace

Result<std::unique_ptr<Service>> Service::start(io::Loop& loop, config::Config config) {
  if (const auto fitted = fit_to_transports(config); !fitted) return fail(fitted.error());
  auto store = store::Store::open(config.store.path);
  if (!store) return fail(store.error());
  auto reader = store::Reader::open(config.store.path);
  if (!reader) return fail(reader.error());
  auto snapshot = (*reader)->snapshot();
  if (!snapshot) return fail(snapshot.error());
  auto database = CellKeeper::load(**reader);
  if (!database) return fail(database.error());
  auto catalogue = GeocodeKeeper::load(**reader);
  if (!catalogue) return fail(catalogue.error());
  auto snmp = alarms::SnmpNotifier::open(config.snmp_receivers, config.snmp);
  if (!snmp) return fail(snmp.error());
  auto pcap = trace::Trace::open(config.trace);
  if (!pcap) return fail(pcap.error());

  Centre::Parts parts{std::move(*store),    std::move(*reader), std::move(*snapshot),
                      (*database)->table(), std::move(*snmp),   std::move(*pcap)};
  std::unique_ptr<Service> service(
      new Service(loop, std::move(config), std::move(parts), std::move(*database), std::move(*catalogue)));
  for (const config::Client& client : service->config_.clients) {
    auto webhook = Webhook::start(loop, service->centre_, client, service->config_.core.retry);
    if (!webhook) return fail(webhook.error());
    if (*webhook) service->webhooks_.push_back(std::move(*webhook));
  }
  return service;
}

Service::~Service() = default;

Service::Service(io::Loop& loop, config::Config config, Centre::Parts parts,
                 std::shared_ptr<const cells::Database> database, geocodes::Catalogue catalogue)
    : loop_(loop),
      config_(std::move(config)),
      centre_(loop, config_, std::move(parts)),
      cells_(loop, centre_, std::move(database)),
      geocodes_(loop, centre_, std::move(catalogue)) {}

void Service::plan(std::shared_ptr<const std::string> body, std::string charset, const config::Client& client,
                   WallTime at, std::function<void(Result<core::Post>)> done) {
  planners_.post([this, body = std::move(body), charset = std::move(charset), settings = client.planning,
                  sender = plan::Sender{client.nationwide}, database = cells_.database(),
                  catalogue = geocodes_.catalogue(), at, done = std::move(done)]() mutable {
    auto post = plan::make_plan(*body, *settings, sender, *database, at, catalogue, charset)
                    .map([&](plan::Plan&& plan) { return core::Post{std::move(plan), body}; });
    loop_.post([post = std::move(post), done = std::move(done)]() mutable { done(std::move(post)); });
  });
}

void Service::identify(std::shared_ptr<const std::string> body, std::function<void(std::string)> done) {
  planners_.post([this, body = std::move(body), done = std::move(done)]() mutable {
    std::string reference;
    const cap::Limits limits{.xml_depth = config_.limits.xml_depth,
                             .infos = config_.limits.infos,
                             .body_bytes = config_.limits.cap_body_bytes};
    // Only the header matters here, so any code page will do for a document that names none.
    if (const auto message = cap::read(*body, limits, "windows-1252")) {
      reference = fmt::format("{},{},{}", message->sender, message->identifier,
                              sent_as_written(*body, message->sent));
    }
    loop_.post([reference = std::move(reference), done = std::move(done)] { done(reference); });
  });
}

void Service::offload(std::function<io::Task()> work) {
  // `work` goes back to the loop to be destroyed, since it may hold a client's connection.
  background_.post([this, work = std::move(work)]() mutable {
    io::Task then = work();
    loop_.post([then = std::move(then), work = std::move(work)] { then(); });
  });
}

}  // namespace cbc::service
