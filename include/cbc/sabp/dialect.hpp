#pragma once

#include "cbc/sabp/codec.hpp"
#include "cbc/stream/dialect.hpp"

namespace cbc::sabp {

/// The CBC's side of SABP.
std::shared_ptr<const stream::Dialect> make_dialect(MncOrder mnc_order = kMncOrder);

}  // namespace cbc::sabp
