#pragma once

#include <boost/json/object.hpp>
#include <set>

#include "fields.hpp"
#include "mme_server.hpp"

namespace cbc::sim {

/// The JSON object in a control request. An empty body is an empty object.
class Order final : public Fields {
 public:
  explicit Order(std::string_view body);

  std::optional<bool> flag(std::string_view key) override;
  std::optional<std::string> text(std::string_view key) override;
  std::optional<std::vector<std::string>> texts(std::string_view key) override;
  std::optional<Bytes> hex(std::string_view key);
  std::bitset<kMaxSegments> segments(std::string_view key);
  void finish() override;
  [[noreturn]] void reject(std::string_view key, std::string_view problem) const override;

 private:
  std::optional<std::int64_t> integer(std::string_view key, std::int64_t least, std::int64_t most) override;
  const boost::json::value* find(std::string_view key);

  boost::json::object object_;
  std::set<std::string, std::less<>> asked_;
};

Answering read_answering(Order& order);
Interference read_interference(Order& order);
sbcap::ErrorIndication read_error(Order& order);
Tampering read_tampering(Order& order);

}  // namespace cbc::sim
