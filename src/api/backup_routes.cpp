#include <spdlog/spdlog.h>

#include "routes.hpp"

namespace cbc::api {
namespace {

using Copy = std::shared_ptr<service::Backups::Copy>;

/// Reads a piece only once the last has been written. The connection owns it.
class Download : public std::enable_shared_from_this<Download> {
 public:
  Download(service::Backups& backups, Copy copy, std::shared_ptr<http::Stream> stream)
      : backups_(backups), copy_(std::move(copy)), stream_(std::move(stream)) {}

  void next() {
    backups_.read(copy_, [weak = weak_from_this()](Result<std::string> piece) {
      if (const auto self = weak.lock()) self->send(std::move(piece));
    });
  }

 private:
  void send(Result<std::string> piece) {
    if (!piece) {
      spdlog::error("a backup is cut short: {}", piece.error().detail);
      stream_->abort();
    }
    if (!piece || piece->empty()) {
      copy_.reset();
      stream_.reset();
      return;
    }
    stream_->write(std::move(*piece), [weak = weak_from_this()](bool sent) {
      if (const auto self = weak.lock(); self && sent) self->next();
    });
  }

  service::Backups& backups_;
  Copy copy_;
  std::shared_ptr<http::Stream> stream_;
};

void send_copy(const Call& call, Copy copy) {
  std::string stamp = format_time(std::chrono::floor<Seconds>(Now::from_clocks().wall));
  std::erase_if(stamp, [](char c) { return c == ':' || c == '-'; });
  call.centre().record({.type = "backup_made", .client = call.client.name, .remote = call.request.remote});
  const auto stream = call.stream(
      {.content_type = "application/vnd.sqlite3",
       .headers = {{"Content-Disposition", fmt::format("attachment; filename=\"cbcd-{}.db\"", stamp)},
                   {"Cache-Control", "no-store"}}});
  const auto download = std::make_shared<Download>(call.service.backups(), std::move(copy), stream);
  stream->retain(download);
  download->next();
}

}  // namespace

void get_backup(const CallPtr& call) {
  call->centre().when_saved([call] {
    call->service.backups().make([call](Result<Copy> copy) {
      if (copy) return send_copy(*call, std::move(*copy));
      spdlog::warn("no backup for client {}: {}", call->client.name, copy.error().detail);
      call->refuse(copy.error());
    });
  });
}

}  // namespace cbc::api
