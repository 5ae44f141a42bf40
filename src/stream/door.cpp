#include <spdlog/spdlog.h>

#include <map>

#include "cbc/base/allowance.hpp"
#include "cbc/stream/link.hpp"

namespace cbc::stream {
namespace {

constexpr Allowance::Rate kStrangerLines{10, 0.1};

class OpenDoor final : public Door {
 public:
  explicit OpenDoor(std::string_view protocol) : protocol_(protocol) {}

  std::uint16_t port() const override { return listener->endpoint().port; }

  void expect(const std::string& address, std::weak_ptr<tcp::Listener::AcceptHandler> handler) override {
    std::erase_if(expected_, [](const auto& entry) { return entry.second.expired(); });
    expected_[tcp::canonical(address)] = std::move(handler);
  }

  tcp::Connection::Handlers admit(std::unique_ptr<tcp::Connection> connection) {
    const std::string address = connection->remote().address;
    const auto found = expected_.find(address);
    if (const auto handler = found == expected_.end() ? nullptr : found->second.lock())
      return (*handler)(std::move(connection));
    if (lines_.take(1, kStrangerLines, Now::from_clocks().steady))
      spdlog::warn("closed a {} connection from {}: no peer is expected from that address", protocol_,
                   address);
    return {};
  }

  std::unique_ptr<tcp::Listener> listener;

 private:
  std::string_view protocol_;
  std::map<std::string, std::weak_ptr<tcp::Listener::AcceptHandler>> expected_;
  Allowance lines_;
};

}  // namespace

Result<std::shared_ptr<Door>> Door::open(io::Loop& loop, const tcp::Endpoint& local,
                                         std::shared_ptr<const Dialect> dialect, tcp::Options options) {
  auto door = std::make_shared<OpenDoor>(dialect->traits().name);
  options.framer = std::bind_front(&Dialect::frame, std::move(dialect));
  auto listener = tcp::listen(loop, local, options, std::bind_front(&OpenDoor::admit, door.get()));
  if (!listener) return fail(listener.error());
  door->listener = std::move(*listener);
  return door;
}

}  // namespace cbc::stream
