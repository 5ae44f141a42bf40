#pragma once

#include "cbc/config/config.hpp"
#include "cbc/config/reader.hpp"

namespace cbc::config {

/// The `tls` table within a server's `table`.
void read_tls(http::ServerOptions& server, Table& table);

/// The peers of every kind, and `[sbi]`. It needs `[network]` and `[store]` to have been read.
void read_peers(Config& config, Table& root);

}  // namespace cbc::config
