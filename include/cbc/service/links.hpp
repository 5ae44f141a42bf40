#pragma once

#include <functional>
#include <memory>

#include "cbc/config/config.hpp"
#include "cbc/io/loop.hpp"
#include "cbc/link/link.hpp"

namespace cbc::namf {
class Inbox;
}

namespace cbc::stream {
class Dialect;
class Door;
}  // namespace cbc::stream

namespace cbc::service {

/// Fails where a link, or the server for notifications, could not use the files that `config` names.
Result<> check_link_files(io::Loop& loop, const config::Config& config);

/// The link to each configured peer, of whatever kind, in the order of `config::Config::peers`.
class Links {
 public:
  using ReportHandler = std::function<void(std::size_t peer, core::Report)>;
  /// Puts other peers in force, and tells for each whether its link is the one it had before.
  using Change = std::function<std::vector<bool>()>;

  /// `trace` may be null. There is no link before the first change.
  Links(io::Loop& loop, std::shared_ptr<trace::Trace> trace, ReportHandler on_report)
      : loop_(loop), trace_(std::move(trace)), on_report_(std::move(on_report)) {}

  /// Does all that can fail, and changes nothing.
  Result<Change> prepare(const config::Config& config);
  /// `Link::leave` for them all.
  void leave(const io::Task& done);

  std::size_t size() const { return entries_.size(); }
  const std::string& name(std::size_t peer) const { return entries_[peer].name; }
  Link& operator[](std::size_t peer) { return *entries_[peer].link; }

 private:
  /// What a link to an AMF is made from, beside its own table.
  struct SbiParts {
    std::shared_ptr<namf::Inbox> inbox;
    std::string address;
    std::uint16_t port = 0;
    bool tls = false;
    std::string nf_id;
    Millis response{};
    bool operator==(const SbiParts&) const = default;
  };
  /// The same for a link to a BSC, or to an RNC.
  struct StreamParts {
    /// Null if we do not listen.
    std::shared_ptr<stream::Door> door;
    tcp::Endpoint local;
    Millis response{};
    bool operator==(const StreamParts&) const = default;
  };
  struct Parts {
    SbiParts sbi;
    StreamParts sabp;
    StreamParts cbsp;
  };
  struct Entry {
    std::string name;
    config::Peer peer;
    std::unique_ptr<Link> link;
  };

  /// Fills `next`, and gives what remains to be done for it.
  Result<io::Task> prepare_sbi(const config::Config& config, SbiParts& next);
  Result<StreamParts> prepare_door(const config::Config& config, const std::optional<tcp::Endpoint>& local,
                                   const StreamParts& old, std::shared_ptr<const stream::Dialect> dialect);
  bool are_same_for(Radio radio, const Parts& parts) const;
  std::vector<bool> replace(const config::Config& config, Parts parts);
  std::unique_ptr<Link> connect(const std::string& name, const config::Mme& mme,
                                const config::Config& config);
  std::unique_ptr<Link> connect(const std::string& name, const config::Amf& amf,
                                const config::Config& config);
  std::unique_ptr<Link> connect(const std::string& name, const config::Rnc& rnc,
                                const config::Config& config);
  std::unique_ptr<Link> connect(const std::string& name, const config::Bsc& bsc,
                                const config::Config& config);
  Link::ReportHandler handler_for(const std::string& name);
  trace::Tap tap(const trace::Peer& peer) const;

  io::Loop& loop_;
  std::shared_ptr<trace::Trace> trace_;
  ReportHandler on_report_;
  Parts parts_;
  std::vector<Entry> entries_;
};

}  // namespace cbc::service
