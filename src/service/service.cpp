#include "cbc/service/service.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/cap/reader.hpp"
#include "cbc/plan/planner.hpp"
#include "cbc/policy/policy.hpp"
#include "machine.hpp"
#include "retention.hpp"
#include "urgency.hpp"
#include "webhook.hpp"

namespace cbc::service {
namespace {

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
  if (const auto fitted = fit_to_machine(config); !fitted) return fail(fitted.error());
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
  const auto connect = service->centre_.links().prepare(service->config_);
  if (!connect) return fail(connect.error());
  const auto webhooks = service->webhooks_->prepare(service->config_);
  if (!webhooks) return fail(webhooks.error());
  (*connect)();
  (*webhooks)();
  service->retention_ = std::make_unique<Retention>(*service);
  return service;
}

Service::~Service() = default;

Service::Service(io::Loop& loop, config::Config config, Centre::Parts parts,
                 std::shared_ptr<const cells::Database> database, geocodes::Catalogue catalogue)
    : loop_(loop),
      config_(std::move(config)),
      centre_(loop, config_, std::move(parts)),
      cells_(loop, centre_, std::move(database)),
      geocodes_(loop, centre_, std::move(catalogue)),
      webhooks_(std::make_unique<Webhooks>(loop, centre_)) {}

void Service::plan(std::shared_ptr<const std::string> body, std::string charset, const config::Client& client,
                   WallTime at, std::function<void(Result<core::Post>)> done) {
  const unsigned urgency = guess_urgency(*body, client.planning->profile);
  planners_.post(
      client.name, urgency,
      [this, body = std::move(body), charset = std::move(charset), settings = client.planning,
       nationwide = client.nationwide, bounds = client.policy, database = cells_.database(),
       catalogue = geocodes_.catalogue(), at, done = std::move(done)]() mutable {
        const plan::Sender sender{nationwide, bounds->require_shapes, bounds->signing_certificates};
        auto post = plan::make_plan(*body, *settings, sender, *database, at, catalogue, charset)
                        .and_then([&](plan::Plan&& plan) {
                          return policy::enforce(*bounds, std::move(plan), database);
                        })
                        .map([&](plan::Plan&& plan) {
                          const bool hold = policy::must_hold(*bounds, plan);
                          return core::Post{.plan = std::move(plan), .body = body, .hold = hold};
                        });
        loop_.post([post = std::move(post), done = std::move(done)]() mutable { done(std::move(post)); });
      });
}

void Service::identify(const std::string& client, std::shared_ptr<const std::string> body,
                       std::function<void(std::string)> done) {
  const cap::Limits limits{.xml_depth = config_.limits.xml_depth,
                           .infos = config_.limits.infos,
                           .body_bytes = config_.limits.cap_body_bytes};
  planners_.post(client, 0, [this, limits, body = std::move(body), done = std::move(done)]() mutable {
    std::string reference;
    // Only the header matters here, so any code page will do for a document that names none.
    if (const auto message = cap::read(*body, limits, "windows-1252")) {
      reference = fmt::format("{},{},{}", message->sender, message->identifier,
                              sent_as_written(*body, message->sent));
    }
    loop_.post([reference = std::move(reference), done = std::move(done)] { done(reference); });
  });
}

std::string Service::render_metrics() {
  centre_.metrics().set_queue_length("planning", planners_.waiting());
  return centre_.render_metrics();
}

void Service::offload(std::function<io::Task()> work) { run_on(background_, std::move(work)); }

void Service::offload_view(std::function<io::Task()> work) { run_on(views_, std::move(work)); }

void Service::run_on(io::Workers& workers, std::function<io::Task()> work) {
  // `work` goes back to the loop to be destroyed, since it may hold a client's connection.
  workers.post([this, work = std::move(work)]() mutable {
    io::Task then = work();
    loop_.post([then = std::move(then), work = std::move(work)] { then(); });
  });
}

}  // namespace cbc::service
