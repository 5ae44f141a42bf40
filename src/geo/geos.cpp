#include "geos.hpp"

namespace cbc::geo::geos {
namespace {

struct Context {
  Context() {
    GEOSContext_setErrorMessageHandler_r(
        handle, [](const char* message, void* self) { static_cast<Context*>(self)->error = message; }, this);
  }
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() { GEOS_finish_r(handle); }

  GEOSContextHandle_t handle = GEOS_init_r();
  std::string error;
};

Context& this_thread() {
  thread_local Context own;
  return own;
}

}  // namespace

GEOSContextHandle_t context() { return this_thread().handle; }
const std::string& last_error() { return this_thread().error; }

}  // namespace cbc::geo::geos
