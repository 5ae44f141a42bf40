# The core does no I/O: it links neither Asio nor SQLite.
cbc_module(core
  SOURCES admission.cpp answers.cpp approval.cpp causes.cpp commands.cpp controllers.cpp places.cpp core.cpp delivery.cpp dispatch.cpp
          exchange.cpp findings.cpp floods.cpp recovery.cpp references.cpp
          journal.cpp network.cpp node_list.cpp radio.cpp radios.cpp reconcile.cpp reports.cpp requests.cpp
          revision.cpp roster.cpp
          serials.cpp stall.cpp status.cpp timers.cpp tracked_alert.cpp verdict.cpp
  PUBLIC cbc::base cbc::cell_table)
