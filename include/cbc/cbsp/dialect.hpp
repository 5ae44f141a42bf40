#pragma once

#include "cbc/cbsp/messages.hpp"
#include "cbc/stream/dialect.hpp"

namespace cbc::cbsp {

/// The CBC's side of CBSP. It uses the basic channel, and names cells by their whole identity.
std::shared_ptr<const stream::Dialect> make_dialect(PeriodCoding coding = {});

}  // namespace cbc::cbsp
