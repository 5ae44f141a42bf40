// multipart/related. An input's first line is the content type.

#include "cbc/h2/multipart.hpp"

#include "target.hpp"

namespace cbc::fuzz::multipart_reader {

bool read_parts(Choice choice, std::string_view input) {
  if (choice[0]) {
    const std::vector<h2::Part> parts{{"a/b", "", input}, {"c/d", "id", input.substr(input.size() / 2)}};
    const h2::Body body = h2::write_related(parts);
    require(h2::read_related(body.content_type, body.data) == parts, "a part may hold any octets");
    return true;
  }
  const std::string_view type = input.substr(0, input.find('\n'));
  const std::string_view body = input.substr(std::min(type.size() + 1, input.size()));
  const auto parts = h2::read_related(type, body);
  if (!parts) {
    require_message(parts.error().detail);
    return false;
  }
  require(!parts->empty(), "there is a root");
  for (const h2::Part& part : *parts)
    require(part.data.begin() >= body.begin() && part.data.end() <= body.end(),
            "a part lies within the body");
  return true;
}

Inputs seeds() {
  Inputs inputs;
  for (const std::string type : {"boundary=b", R"(type="a/b"; boundary="\b"; start="<two>")"}) {
    for (const char* body : {"--b\r\nContent-Id: two\r\n\r\n--b--",
                             "preamble\r\n--b \r\n\r\none\r\n--b\r\nContent-Id: <two>\r\nContent-Type: "
                             "a/b;\r\n c=d\r\n\r\n2\r\n--b--",
                             "--b\r\nContent-Id: two\r\nContent-Transfer-Encoding: "
                             "binary\r\n\r\n--cbc-7f3a9c51e8b2d604\r\n--b--"})
      inputs.push_back("multipart/related; " + type + "\n" + body);
  }
  return inputs;
}

const bool kAdded =
    add({"multipart", read_parts, seeds, {0, 1}, "--b Content-Id: Content-Type: \r\n start="});

}  // namespace cbc::fuzz::multipart_reader
