#include "cbc/http/client.hpp"

#include <fmt/core.h>

#include "cbc/http/wire.hpp"
#include "parser.hpp"

namespace cbc::http {
namespace {

std::string format_request(const ClientRequest& request) {
  std::string data = fmt::format("{} {} HTTP/1.1\r\n", request.method, request.url.target);
  add_field(data, "Host", request.url.authority);
  add_field(data, "Connection", "close");
  if (!request.body.empty() || (request.method != "GET" && request.method != "HEAD"))
    add_field(data, "Content-Length", std::to_string(request.body.size()));
  for (const auto& [name, value] : request.headers) add_field(data, name, value);
  return data.append("\r\n").append(request.body);
}

class WireExchange final : public Exchange, public std::enable_shared_from_this<WireExchange> {
 public:
  WireExchange(io::Loop& loop, ClientRequest request, Client::Done done)
      : request_(std::move(request)),
        done_(std::move(done)),
        deadline_(loop),
        parser_(request_.method == "HEAD") {}
  ~WireExchange() override {
    if (wire_) wire_->close();
  }

  void start(Dialer& dialer) {
    output_ = std::make_shared<const std::string>(format_request(request_));
    request_.body = std::string();
    set_deadline();
    wire_ = dialer.dial(request_.url, step(&WireExchange::on_connected));
  }

 private:
  /// A handler that does nothing once the exchange has ended or been dropped.
  template <class Argument>
  std::function<void(Argument)> step(void (WireExchange::*method)(Argument)) {
    return [weak = weak_from_this(), output = output_, method](Argument argument) {
      if (const auto self = weak.lock(); self && self->done_) (*self.*method)(argument);
    };
  }

  void set_deadline() {
    deadline_.after(request_.timeout, [this] {
      finish(fail("timeout", fmt::format("no answer within {} ms", request_.timeout.count())));
    });
  }

  void on_connected(const Result<>& outcome) {
    if (!outcome) return finish(fail(outcome.error()));
    // Both at once, since a server may refuse a request before it has read the body.
    write();
    read();
  }

  void write() { wire_->write(std::string_view(*output_).substr(written_), step(&WireExchange::on_written)); }
  void read() { wire_->read(step(&WireExchange::on_read)); }

  /// A failure shows in the read.
  void on_written(std::size_t size) {
    written_ += size;
    if (size > 0 && written_ < output_->size()) write();
  }

  void on_read(std::string_view data) {
    if (const auto fed = parser_.feed(data); !fed) return finish(fail(fed.error()));
    Response& response = parser_.response();
    if (parser_.has_head() && request_.on_head) sink_ = std::exchange(request_.on_head, {})(response);
    if (sink_) {
      set_deadline();
      if (!response.body.empty() && !is_dropped()) sink_(std::exchange(response.body, {}));
    }
    if (is_dropped()) return;
    if (response.body.size() > request_.body_limit) {
      return finish(
          fail("too_large", fmt::format("the response exceeds the limit of {} octets", request_.body_limit)));
    }
    parser_.is_done() ? finish(std::move(response)) : read();
  }

  /// Within a step, whose own reference is then the last.
  bool is_dropped() const { return weak_from_this().use_count() == 1; }

  void finish(Result<Response> outcome) {
    deadline_.cancel();
    wire_->close();
    if (!outcome) outcome.error().detail.insert(0, request_.url.authority + ": ");
    std::exchange(done_, {})(std::move(outcome));
  }

  ClientRequest request_;
  Client::Done done_;
  ClientRequest::Sink sink_;
  io::Timer deadline_;
  ResponseParser parser_;
  std::shared_ptr<Wire> wire_;
  std::shared_ptr<const std::string> output_;
  std::size_t written_ = 0;
};

}  // namespace

Result<Client> Client::make(io::Loop& loop, const std::optional<std::filesystem::path>& ca_file) {
  auto dialer = Dialer::make(loop, {ca_file});
  if (!dialer) return fail(dialer.error());
  return Client(loop, std::move(*dialer));
}

std::shared_ptr<Exchange> Client::send(ClientRequest request, Done done) const {
  auto exchange = std::make_shared<WireExchange>(*loop_, std::move(request), std::move(done));
  exchange->start(*dialer_);
  return exchange;
}

}  // namespace cbc::http
