#pragma once

#include "cbc/core/signals.hpp"
#include "cbc/namf/bodies.hpp"
#include "cbc/ngap/messages.hpp"

/// The CBCF's side of Namf_Communication, between the core's terms and HTTP bodies, without state or I/O.
namespace cbc::namf {

struct Transfer {
  /// For a POST to `kTransferPath`.
  Body body;
  /// The PDU within it.
  Bytes ngap;
};

/// Fails with `unencodable`.
Result<Transfer> to_transfer(const core::Request& request, std::string_view nf_id,
                             per::MncOrder mnc_order = ngap::kMncOrder);

struct Answer {
  /// One Response. For a malformed answer, which says nothing of the request's fate, a ProtocolError instead.
  std::vector<core::Report> reports;
  /// The AMF was asked for the RAN's responses, and has no subscription to send them to.
  bool subscription_missing = false;
};

/// What the answer to a transfer means. A redirect counts as one that could not be followed.
Answer from_answer(core::Procedure procedure, MessageKey key, int status, std::string_view content_type,
                   std::string_view body);

/// What a notification means. An error is for `to_problem` and a ProtocolError.
Result<std::vector<core::Report>> from_notification(const Notification& notification,
                                                    per::MncOrder mnc_order = ngap::kMncOrder);

}  // namespace cbc::namf
