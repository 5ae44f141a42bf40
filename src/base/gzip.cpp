#include "cbc/base/gzip.hpp"

#include <fmt/core.h>

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <vector>

namespace cbc {

Result<std::string> gunzip(std::string_view packed, std::size_t max_bytes, const char* code_if_damaged) {
  constexpr std::size_t kChunk = 1 << 16;
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> guard(&stream, inflateEnd);
  std::string text;
  std::vector<char> chunk(kChunk);
  for (;;) {
    const auto offered = static_cast<uInt>(std::min(packed.size(), kChunk));
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = kChunk;
    const int status = inflate(&stream, Z_NO_FLUSH);
    packed.remove_prefix(offered - stream.avail_in);
    if (text.size() + kChunk - stream.avail_out > max_bytes)
      return fail("too_large", fmt::format("the gzip file unpacks to more than {} octets", max_bytes));
    text.append(chunk.data(), kChunk - stream.avail_out);
    if (status == Z_STREAM_END) {
      if (packed.empty()) return text;
      inflateReset(&stream);  // A file may have several members (RFC 1952 section 2.2).
    } else if (status != Z_OK) {
      return fail(code_if_damaged, fmt::format("the gzip file is damaged: {}",
                                               stream.msg != nullptr ? stream.msg : "it is cut short"));
    }
  }
}

}  // namespace cbc
