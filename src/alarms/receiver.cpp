#include "receiver.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>

#include <array>

namespace cbc::alarms {
namespace {

constexpr Millis kBurstPause{50};

std::string last_error(netsnmp_session* session) {
  char* text = nullptr;
  snmp_error(session, nullptr, nullptr, &text);
  const std::unique_ptr<char, decltype(&std::free)> owner(text, std::free);
  return text != nullptr ? text : "unknown error";
}

/// `session` borrows the user's name.
bool set_user(netsnmp_session& session, SnmpUser& user) {
  constexpr std::array kAuth{NETSNMP_USMAUTH_HMACSHA1, NETSNMP_USMAUTH_HMAC128SHA224,
                             NETSNMP_USMAUTH_HMAC192SHA256, NETSNMP_USMAUTH_HMAC256SHA384,
                             NETSNMP_USMAUTH_HMAC384SHA512};
  constexpr std::array kPrivacy{USM_CREATE_USER_PRIV_AES, USM_CREATE_USER_PRIV_AES192,
                                USM_CREATE_USER_PRIV_AES256};
  session.version = SNMP_VERSION_3;
  session.securityModel = SNMP_SEC_MODEL_USM;
  session.securityLevel = SNMP_SEC_LEVEL_AUTHPRIV;
  session.securityName = user.name.data();
  session.securityNameLen = user.name.size();
  session.securityAuthProto =
      sc_get_auth_oid(kAuth.at(static_cast<std::size_t>(user.auth)), &session.securityAuthProtoLen);
  session.securityPrivProto =
      sc_get_priv_oid(kPrivacy.at(static_cast<std::size_t>(user.privacy)), &session.securityPrivProtoLen);
  const auto derive = [&](const std::string& passphrase, u_char* key, std::size_t& size) {
    return generate_Ku(session.securityAuthProto, static_cast<u_int>(session.securityAuthProtoLen),
                       reinterpret_cast<const u_char*>(passphrase.data()), passphrase.size(), key,
                       &size) == SNMPERR_SUCCESS;
  };
  session.securityAuthKeyLen = sizeof session.securityAuthKey;
  session.securityPrivKeyLen = sizeof session.securityPrivKey;
  return session.securityAuthProto != nullptr && session.securityPrivProto != nullptr &&
         derive(user.auth_passphrase, session.securityAuthKey, session.securityAuthKeyLen) &&
         derive(user.privacy_passphrase, session.securityPrivKey, session.securityPrivKeyLen);
}

/// RFC 3414 section 4: the report that refuses this request names the receiver's engine.
Pdu make_discovery() {
  Pdu pdu(snmp_pdu_create(SNMP_MSG_GET));
  pdu->version = SNMP_VERSION_3;
  pdu->securityModel = SNMP_SEC_MODEL_USM;
  pdu->securityLevel = SNMP_SEC_LEVEL_NOAUTH;
  pdu->securityName = strdup("");
  return pdu;
}

}  // namespace

Receiver::Receiver(SnmpReceiver settings)
    : settings_(std::move(settings)),
      name_(settings_.address.find(':') == std::string::npos
                ? fmt::format("udp:{}:{}", settings_.address, settings_.port)
                : fmt::format("udp6:[{}]:{}", settings_.address, settings_.port)) {}

Result<std::unique_ptr<Receiver>> Receiver::open(const SnmpReceiver& settings, const Engine& engine) {
  std::unique_ptr<Receiver> self(new Receiver(settings));
  const auto refuse = [&](std::string_view why) {
    return fail("snmp_failure", fmt::format("cannot use the SNMP receiver {}: {}", self->name_, why));
  };
  Bytes engine_id = engine.id;
  netsnmp_session wanted{};
  snmp_sess_init(&wanted);
  wanted.peername = self->name_.data();
  wanted.timeout = std::chrono::microseconds(settings.timeout).count();
  wanted.retries = settings.retries;
  // Net-SNMP's own discovery waits for the answer.
  wanted.flags |= SNMP_FLAGS_DONT_PROBE;
  if (auto& user = self->settings_.user) {
    if (!set_user(wanted, *user)) return refuse("Net-SNMP cannot make keys for these protocols");
    wanted.contextEngineID = engine_id.data();
    wanted.contextEngineIDLen = engine_id.size();
    if (!settings.inform) {
      wanted.securityEngineID = engine_id.data();
      wanted.securityEngineIDLen = engine_id.size();
    }
  } else {
    wanted.version = SNMP_VERSION_2c;
    wanted.community = reinterpret_cast<u_char*>(self->settings_.community.data());
    wanted.community_len = settings.community.size();
  }
  self->session_ = snmp_open(&wanted);
  if (self->session_ == nullptr) return refuse(last_error(&wanted));
  self->session_->flags |= SNMP_FLAGS_DONT_PROBE;
  if (settings.user && !settings.inform && usm_create_user_from_session(self->session_) != SNMPERR_SUCCESS)
    return refuse("Net-SNMP cannot localise the keys");
  fcntl(snmp_sess_transport(snmp_sess_pointer(self->session_))->sock, F_SETFL, O_NONBLOCK);
  return self;
}

Receiver::~Receiver() {
  if (session_ != nullptr) snmp_close(session_);
}

void Receiver::add(std::shared_ptr<const Notification> notification, SteadyTime now) {
  if (queue_.size() == kMaxQueued) {
    queue_.pop_front();
    fault_ = "too many notifications wait";
    note_outcome(false);
  }
  queue_.push_back({std::move(notification), now});
}

void Receiver::advance(SteadyTime now) {
  if (!settings_.inform) return send_traps(now);
  while (exchange_ != Exchange::open) {
    conclude_exchange(now);
    if (idle()) return;
    start_exchange();
  }
}

void Receiver::send_traps(SteadyTime now) {
  if (now >= burst_end_) {
    burst_end_ = now + kBurstPause;
    sent_in_burst_ = 0;
  }
  for (; sent_in_burst_ < burst_ && !queue_.empty(); ++sent_in_burst_) {
    note_outcome(send(make_pdu(SNMP_MSG_TRAP2, *queue_.front().notification)));
    queue_.pop_front();
  }
}

void Receiver::start_exchange() {
  if (!current_) {
    current_ = std::move(queue_.front().notification);
    queue_.pop_front();
  }
  exchange_ = Exchange::open;
  const bool discover = settings_.user && !knows_engine_;
  if (!send(discover ? make_discovery() : make_pdu(SNMP_MSG_INFORM, *current_))) exchange_ = Exchange::failed;
}

void Receiver::conclude_exchange(SteadyTime now) {
  const Exchange outcome = std::exchange(exchange_, Exchange::none);
  if (outcome == Exchange::none) return;
  if (outcome == Exchange::acknowledged) {
    engine_is_old_ = knows_engine_;
    current_.reset();
    return note_outcome(true);
  }
  if (outcome == Exchange::discovered) {
    knows_engine_ =
        session_->securityEngineIDLen > 0 && usm_create_user_from_session(session_) == SNMPERR_SUCCESS;
    if (knows_engine_) return;
    fault_ = "it names no usable engine";
  }
  forget_engine();
  if (std::exchange(engine_is_old_, false)) return;
  current_.reset();
  note_outcome(false);
  // These have waited through as many tries as they would get themselves.
  const Millis patience = settings_.timeout * (settings_.retries + 1);
  for (; !queue_.empty() && now - queue_.front().since >= patience; ++lost_) queue_.pop_front();
}

int Receiver::on_answer(int operation, netsnmp_session* /*session*/, int /*request*/, netsnmp_pdu* pdu,
                        void* self) {
  Receiver& receiver = *static_cast<Receiver*>(self);
  if (receiver.exchange_ != Exchange::open || operation == NETSNMP_CALLBACK_OP_RESEND) return 1;
  // Net-SNMP 5.9 hands over a report as a security error.
  const bool is_report = pdu != nullptr && pdu->command == SNMP_MSG_REPORT;
  if (operation != NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE && !is_report) {
    receiver.exchange_ = Exchange::failed;
    receiver.fault_ =
        operation == NETSNMP_CALLBACK_OP_TIMED_OUT ? "no acknowledgement" : "the exchange failed";
  } else if (receiver.settings_.user && !receiver.knows_engine_) {
    receiver.exchange_ = Exchange::discovered;
  } else if (pdu->command == SNMP_MSG_RESPONSE) {
    receiver.exchange_ = Exchange::acknowledged;
  } else if (const int report = snmpv3_get_report_type(pdu);
             report != SNMPERR_NOT_IN_TIME_WINDOW || operation != NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE) {
    // Any report ends it, but for one on the time that Net-SNMP goes on to act on by sending again.
    receiver.exchange_ = Exchange::failed;
    receiver.fault_ = snmp_api_errstring(report);
  }
  return 1;
}

bool Receiver::send(Pdu pdu) {
  // Net-SNMP frees a PDU that it has sent, and only that.
  netsnmp_pdu* const given = pdu.release();
  if (snmp_async_send(session_, given, settings_.inform ? on_answer : nullptr, this) != 0) return true;
  pdu.reset(given);
  fault_ = last_error(session_);
  return false;
}

/// A receiver that was set up anew has another engine id, or counts its boots from 1 again.
void Receiver::forget_engine() {
  knows_engine_ = false;
  if (session_->securityEngineIDLen == 0) return;
  if (usmUser* user =
          usm_get_user(session_->securityEngineID, session_->securityEngineIDLen, session_->securityName)) {
    usm_remove_user(user);
    usm_free_user(user);
  }
  // `free_enginetime` would also drop other engines with the same hash, which may include ours.
  if (auto* known = search_enginetime_list(session_->securityEngineID,
                                           static_cast<u_int>(session_->securityEngineIDLen))) {
    known->engineBoot = known->engineTime = known->authenticatedFlag = 0;
  }
  std::free(std::exchange(session_->securityEngineID, nullptr));
  session_->securityEngineIDLen = 0;
  session_->flags &= ~u_long{SNMP_FLAGS_USER_CREATED};
}

void Receiver::note_outcome(bool delivered) {
  if (!delivered) ++lost_;
  // A receiver that works but lags would otherwise be logged twice for each notification.
  if (delivered && queue_.size() > kMaxQueued / 2) return;
  if (std::exchange(failing_, !delivered) != delivered) return;
  if (delivered) {
    spdlog::info("the SNMP receiver {} is notified again, after {} lost notifications", name_,
                 std::exchange(lost_, 0));
  } else {
    spdlog::warn("cannot notify the SNMP receiver {}: {}", name_, fault_);
  }
}

}  // namespace cbc::alarms
