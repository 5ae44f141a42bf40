#include "cbc/trace/trace.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <atomic>

#include "cbc/io/loop.hpp"
#include "pcap.hpp"

namespace cbc::trace {
namespace {

/// What may wait for a slow disk. Each message counts for some octets more, for its task.
constexpr std::size_t kMaxWaitingOctets = std::size_t{64} << 20;
constexpr std::size_t kTaskOctets = 256;

/// The present file. A message is in it whole or not at all.
class File {
 public:
  explicit File(Options options) : options_(std::move(options)) {}
  ~File() { shut(); }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  Result<> rotate() {
    shut();
    std::error_code error;
    const auto status = std::filesystem::symlink_status(options_.path, error);
    if (exists(status)) {
      if (!is_regular_file(status)) return refuse("it is not a regular file");
      // A file without a message is not worth the older one.
      const bool empty = std::filesystem::file_size(options_.path, error) <= header_.size();
      if (!empty) std::filesystem::rename(options_.path, options_.path.string() + ".1", error);
      if (error) return refuse(error.message());
    }
    fd_ = ::open(options_.path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0640);
    if (fd_ < 0) return refuse(std::generic_category().message(errno));
    size_ = 0;
    return append(header_).or_else([this](const Error&) { shut(); });
  }

  Result<> write(ByteView records) {
    if (header_.size() + records.size() > options_.max_bytes) return refuse("a message exceeds max_bytes");
    if (fd_ < 0 || size_ + records.size() > options_.max_bytes) {
      if (auto rotated = rotate(); !rotated) return rotated;
    }
    return append(records);
  }

 private:
  Result<> append(ByteView bytes) {
    for (std::size_t done = 0; done < bytes.size();) {
      const ssize_t count = pwrite(fd_, &bytes[done], bytes.size() - done, static_cast<off_t>(size_ + done));
      if (count <= 0) {
        const std::string why = std::generic_category().message(errno);
        if (ftruncate(fd_, static_cast<off_t>(size_)) != 0) shut();
        return refuse(why);
      }
      done += count;
    }
    size_ += bytes.size();
    return {};
  }

  Result<> refuse(std::string_view why) const {
    return fail("trace_failure", fmt::format("cannot write the trace {}: {}", options_.path.string(), why));
  }

  void shut() {
    if (fd_ >= 0) close(std::exchange(fd_, -1));
  }

  Options options_;
  Bytes header_ = file_header();
  int fd_ = -1;
  std::size_t size_ = 0;
};

class PcapTrace final : public Trace, public std::enable_shared_from_this<PcapTrace> {
 public:
  explicit PcapTrace(const Options& options) : file_(options) {}

  Result<> start() { return file_.rotate(); }

  Tap tap(const Peer& peer) override {
    return std::bind_front(&PcapTrace::record, shared_from_this(),
                           std::make_shared<Flow>(peer, next_port_++));
  }

 private:
  void record(const std::shared_ptr<Flow>& flow, bool sent, ByteView message) {
    const std::size_t weight = message.size() + kTaskOctets;
    if (waiting_ + weight > kMaxWaitingOctets) {
      ++skipped_;
      return;
    }
    waiting_ += weight;
    writer_.post([this, flow, sent, weight, copy = Bytes(message.begin(), message.end()),
                  time = std::chrono::system_clock::now()] {
      write(flow->records(sent, copy, time));
      waiting_ -= weight;
    });
  }

  void write(ByteView records) {
    const auto written = file_.write(records);
    if (!written) {
      if (!std::exchange(failing_, true)) spdlog::warn("{}", written.error().detail);
      ++skipped_;
      return;
    }
    failing_ = false;
    if (const std::size_t count = skipped_.exchange(0); count > 0)
      spdlog::warn("the trace lacks {} messages", count);
  }

  File file_;
  bool failing_ = false;
  std::uint16_t next_port_ = 49152;
  std::atomic<std::size_t> waiting_ = 0;
  std::atomic<std::size_t> skipped_ = 0;
  /// Last, so that it finishes while the rest is still there.
  io::Workers writer_{1};
};

}  // namespace

Result<std::shared_ptr<Trace>> Trace::open(const Options& options) {
  if (options.path.empty()) return nullptr;
  auto trace = std::make_shared<PcapTrace>(options);
  if (const auto started = trace->start(); !started) return fail(started.error());
  return trace;
}

}  // namespace cbc::trace
