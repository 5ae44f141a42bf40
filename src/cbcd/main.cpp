#include <malloc.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "cbc/alarms/log.hpp"
#include "cbc/api/api.hpp"
#include "cbc/service/notifier.hpp"
#include "cbc/service/service.hpp"
#include "cbc/store/backup.hpp"

namespace cbc {
namespace {

void start_logging(const config::Log& log) {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("cbcd"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
  if (log.format == config::Log::Format::json) alarms::log_as_json();
  spdlog::set_level(spdlog::level::from_str(log.level));
}

/// By default glibc maps and unmaps each long list of cells, whose page faults cost more than coding it.
void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 2 << 20);
  mallopt(M_TRIM_THRESHOLD, 32 << 20);
  // Touched now, so that the first large alert pays no more than later ones.
  const std::vector pieces(24, std::vector<char>(1 << 20, 1));
}

Result<> serve(const std::string& file, config::Config config) {
  keep_freed_memory();
  start_logging(config.log);
  io::Loop loop;
  service::Notifier notifier(loop);
  std::unique_ptr<service::Service> service;
  std::unique_ptr<http::Server> server;
  loop.on_signals({SIGTERM, SIGINT, SIGHUP}, [&](int signal) {
    // Without a server, it is stopping.
    if (!server) return;
    if (signal == SIGHUP) {
      notifier.reloading();
      service->reload(file, *server);
      notifier.ready();
      return;
    }
    spdlog::info("stopping on signal {}; live broadcasts stay on air", signal);
    notifier.stopping();
    server.reset();
    service->centre().refusals().flush();
    service->centre().links().leave([&] { service->centre().when_saved([&] { loop.stop(); }); });
  });

  auto started = service::Service::start(loop, std::move(config));
  if (!started) return fail(started.error());
  service = std::move(*started);
  const http::ServerOptions& options = service->config().http.server;
  auto listening = http::Server::listen(loop, options, api::make_dispatcher(*service));
  if (!listening) return fail(listening.error());
  server = std::move(*listening);

  spdlog::info("cbcd {} listens on {}:{}, with {} cells", CBC_VERSION, options.address, server->port(),
               service->cells().database()->table()->current().size());
  notifier.ready();
  loop.run();
  return {};
}

Result<> restore(const std::string& file, const std::string& backup) {
  const auto config = config::load(file);
  if (!config) return fail(config.error());
  return store::restore(backup, config->store.path).map([&](const auto& kept) {
    fmt::print("{} is restored; its live alerts will wait for an operator\n", config->store.path.string());
    if (kept) fmt::print("the old database is kept as {}\n", kept->string());
  });
}

Result<> run(const std::string& file, bool check_only) {
  auto config = config::load(file);
  if (!config) return fail(config.error());
  if (const auto& tls = config->http.server.tls) {
    if (const auto usable = http::check_tls(*tls); !usable) return fail(usable.error());
  }
  if (!check_only) return serve(file, std::move(*config));
  io::Loop loop;
  if (const auto usable = service::check_link_files(loop, *config); !usable) return fail(usable.error());
  fmt::print("{} is valid\n", file);
  return {};
}

}  // namespace
}  // namespace cbc

int main(int argc, char** argv) {
  CLI::App app("Cell Broadcast Centre: takes CAP alerts over HTTP and has the mobile network broadcast them",
               "cbcd");
  std::string file;
  bool check_only = false;
  app.add_option("-c,--config", file, "The configuration, in TOML")->required()->type_name("FILE");
  auto* check = app.add_flag("--check", check_only, "Validate the configuration and exit");
  std::string backup;
  const auto* restore =
      app.add_option("--restore", backup, "Put this backup in place of the database and exit")
          ->type_name("BACKUP")
          ->excludes(check);
  app.set_version_flag("--version", "cbcd " CBC_VERSION);
  CLI11_PARSE(app, argc, argv);

  // A client that leaves, and a file at its size limit, are errors of the call that met them.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Until the loop takes it over.
  std::signal(SIGHUP, SIG_IGN);
  const auto result = restore->count() > 0 ? cbc::restore(file, backup) : cbc::run(file, check_only);
  if (!result) fmt::print(stderr, "cbcd: {}\n", result.error().detail);
  return result ? 0 : 1;
}
