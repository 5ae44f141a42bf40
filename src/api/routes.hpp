#pragma once

#include "call.hpp"

/// The handlers, a file for each group. router.cpp has their paths, roles and parameters.
namespace cbc::api {

void post_alert(const CallPtr& call);
void list_alerts(const CallPtr& call);
void get_alert(const CallPtr& call);
void list_alert_cells(const CallPtr& call);
void delete_alert(const CallPtr& call);
void stop_all(const CallPtr& call);
/// Submits a command on one alert, and answers with that alert.
void change_alert(const CallPtr& call, core::Command command);

void approve_alert(const CallPtr& call);
void refuse_alert(const CallPtr& call);
void resume_alert(const CallPtr& call);

void get_alert_geojson(const CallPtr& call);
void get_alert_cap(const CallPtr& call);

void get_map(const CallPtr& call);
void get_alert_map(const CallPtr& call);
void get_outlines(const CallPtr& call);
void list_alert_nodes(const CallPtr& call);
void count_pages(const CallPtr& call);
void get_session(const CallPtr& call);

void import_cells(const CallPtr& call);
void list_cells(const CallPtr& call);

void import_geocodes(const CallPtr& call);
void delete_geocodes(const CallPtr& call);
void list_geocodes(const CallPtr& call);
void get_geocodes(const CallPtr& call);

void list_events(const CallPtr& call);
void list_alert_events(const CallPtr& call);
void get_event_cap(const CallPtr& call);

void post_ecbe_message(const CallPtr& call);
void delete_ecbe_message(const CallPtr& call);

void get_backup(const CallPtr& call);

void get_console(const CallPtr& call);
void get_console_asset(const CallPtr& call);

void get_peer_load(const CallPtr& call);
void get_peer_status(const CallPtr& call);
void reset_peer(const CallPtr& call);
void set_peer_drx(const CallPtr& call);

void list_peers(const CallPtr& call);
void list_alarms(const CallPtr& call);
void get_metrics(const CallPtr& call);
void get_health(const CallPtr& call);
void get_readiness(const CallPtr& call);

}  // namespace cbc::api
