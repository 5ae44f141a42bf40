#include <fmt/format.h>

#include "routes.hpp"

// src/console/assets.s
extern "C" const char cbc_console_page[], cbc_console_icon[], cbc_console_script[], cbc_console_styles[];

namespace cbc::api {
namespace {

struct Asset {
  Asset(std::string_view file, std::string_view media_type, std::string_view content)
      : name(file), type(media_type), body(content), digest(std::hash<std::string_view>()(content)) {}

  std::string_view name;
  std::string_view type;
  std::string_view body;
  std::size_t digest;
};

void serve(const Call& call, const Asset& asset) {
  const std::string policy = fmt::format(
      "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data: {}; "
      "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; "
      "trusted-types 'none'",
      call.service.config().console.tiles_origin);
  const std::string tag = fmt::format("\"{:x}\"", asset.digest);
  // A proxy that compresses makes the tag weak.
  const bool cached = call.request.header("if-none-match").value_or("").find(tag) != std::string_view::npos;
  call.respond({.status = cached ? 304 : 200,
                .content_type = std::string(asset.type),
                .body = std::string(cached ? "" : asset.body),
                .headers = {{"ETag", tag},
                            {"Cache-Control", "no-cache"},
                            {"Content-Security-Policy", policy},
                            {"X-Content-Type-Options", "nosniff"},
                            {"X-Frame-Options", "DENY"},
                            {"Referrer-Policy", "no-referrer"},
                            {"Cross-Origin-Resource-Policy", "same-origin"}}});
}

}  // namespace

void get_console(const CallPtr& call) {
  static const Asset kPage("index.html", "text/html; charset=utf-8", cbc_console_page);
  serve(*call, kPage);
}

void get_console_asset(const CallPtr& call) {
  static const std::array kAssets{Asset("console.js", "text/javascript; charset=utf-8", cbc_console_script),
                                  Asset("console.css", "text/css; charset=utf-8", cbc_console_styles),
                                  Asset("icon.svg", "image/svg+xml", cbc_console_icon)};
  const auto* asset = std::ranges::find(kAssets, call->request.path.back(), &Asset::name);
  if (asset == kAssets.end()) return call->refuse({"not_found", "the console has no such file"});
  serve(*call, *asset);
}

}  // namespace cbc::api
