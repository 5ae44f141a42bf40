#pragma once

namespace cbc::alarms {

/// From now on each log line is one JSON object, with `time`, `level` and `message`.
void log_as_json();

}  // namespace cbc::alarms
