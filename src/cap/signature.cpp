#include "signature.hpp"

#include <fmt/core.h>
#include <libxml/parser.h>
#include <libxml/valid.h>
#include <openssl/err.h>
#include <xmlsec/xmlsec.h>
// The other headers of xmlsec need that one first.
#include <xmlsec/errors.h>
#include <xmlsec/io.h>
#include <xmlsec/openssl/app.h>
#include <xmlsec/openssl/crypto.h>
#include <xmlsec/xmldsig.h>

#include <algorithm>
#include <memory>

#include "cbc/base/text.hpp"
#include "wrapper.hpp"

namespace cbc::cap {
namespace {

constexpr std::string_view kDsig = "http://www.w3.org/2000/09/xmldsig#";

// The work of libxml2 and of canonicalisation grows with the product of these.
constexpr std::size_t kMostSignatures = 4;
constexpr std::size_t kMostTags = 500'000;
constexpr std::size_t kMostAttributes = 64;
constexpr std::size_t kLongestAttribute = 1024;

template <class Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

tl::unexpected<Error> refused(std::string_view cause) {
  return fail("forbidden", fmt::format("this client must sign its messages, and {}", cause));
}

std::string_view view(const xmlChar* text) {
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

/// Without SHA-1, MD5, DSA and HMAC, and without XPath and XSLT, which choose what is signed.
const std::vector<xmlSecTransformId>& allowed_algorithms() {
  static const std::vector<xmlSecTransformId> kAllowed{
      xmlSecTransformEnvelopedId,          xmlSecTransformInclC14NId,
      xmlSecTransformInclC14N11Id,         xmlSecTransformInclC14NWithCommentsId,
      xmlSecTransformExclC14NId,           xmlSecTransformInclC14N11WithCommentsId,
      xmlSecOpenSSLTransformSha256Id,      xmlSecTransformExclC14NWithCommentsId,
      xmlSecOpenSSLTransformSha384Id,      xmlSecOpenSSLTransformSha512Id,
      xmlSecOpenSSLTransformRsaSha256Id,   xmlSecOpenSSLTransformRsaSha384Id,
      xmlSecOpenSSLTransformRsaSha512Id,   xmlSecOpenSSLTransformEcdsaSha256Id,
      xmlSecOpenSSLTransformEcdsaSha384Id, xmlSecOpenSSLTransformEcdsaSha512Id};
  return kAllowed;
}

/// Left alone, both libraries would print pieces of a client's document to stderr.
bool start_libraries() {
  static const bool kStarted = [] {
    xmlInitParser();
    if (xmlSecInit() < 0 || xmlSecCheckVersion() != 1 || xmlSecOpenSSLInit() < 0) return false;
    xmlSecErrorsSetCallback([](const char*, int, const char*, const char*, const char*, int, const char*) {});
    xmlSecIOCleanupCallbacks();
    return true;
  }();
  xmlSetStructuredErrorFunc(nullptr, [](void*, auto) {});  // For this thread.
  return kStarted;
}

bool is_dsig(const Element& element, std::string_view name) {
  return element.name_space == kDsig && element.name == name;
}

std::size_t most_attributes(const Element& element) {
  std::size_t below = 0;
  for (const Element& child : element.children) below = std::max(below, most_attributes(child));
  return below + std::distance(element.node.attributes_begin(), element.node.attributes_end());
}

Result<> check_size(const Document& document) {
  if (static_cast<std::size_t>(std::ranges::count(document.text(), '<')) > kMostTags)
    return fail("too_large", fmt::format("more than the limit of {} tags in a signed message", kMostTags));
  if (most_attributes(document.root()) <= kMostAttributes) return {};
  return fail("too_large", fmt::format("more than the limit of {} attributes on an element and its ancestors "
                                       "in a signed message",
                                       kMostAttributes));
}

void collect(const Element& parent, std::vector<const Element*>& descendants) {
  for (const Element& child : parent.children) {
    descendants.push_back(&child);
    collect(child, descendants);
  }
}

/// What a Reference may name the alert by; empty if it has none.
std::string id_of(const Element& alert) {
  for (const char* name : {"Id", "ID", "id"}) {
    const char* value = alert.node.attribute(name).value();
    if (xmlValidateNCName(BAD_CAST value, 0) == 0) return value;
  }
  return {};
}

Result<> check_part(const Element& part, const Element& alert) {
  for (const pugi::xml_attribute attribute : part.node.attributes()) {
    if (std::string_view(attribute.value()).size() > kLongestAttribute)
      return refused(fmt::format("an attribute of SignedInfo is longer than {} octets", kLongestAttribute));
  }
  if (const auto algorithm = part.node.attribute("Algorithm")) {
    const auto is_it = [&](xmlSecTransformId id) { return view(id->href) == algorithm.value(); };
    if (std::ranges::none_of(allowed_algorithms(), is_it)) {
      return refused(fmt::format(
          "the algorithm {} is not allowed; expected RSA or ECDSA with SHA-256, SHA-384 or SHA-512, "
          "and no transform but enveloped-signature and canonicalisation",
          quote(algorithm.value())));
    }
  }
  if (is_dsig(part, "Transforms") && part.children.size() > 2)
    return refused("the signature has more than two transforms");
  if (!is_dsig(part, "Reference")) return {};
  const std::string_view uri = part.node.attribute("URI").value();
  if (const std::string id = id_of(alert); uri.empty() || (!id.empty() && uri == "#" + id)) return {};
  return refused(fmt::format("the signature refers to {}, which is not the alert", quote(uri)));
}

/// Gives reasons, which xmlsec does not. What is safe does not rest on this reading of the document.
Result<> check_form(const Element& signature, const Element& alert) {
  if (signature.children.empty() || !is_dsig(signature.children.front(), "SignedInfo"))
    return refused("the signature does not start with SignedInfo");
  std::vector<const Element*> parts;
  collect(signature.children.front(), parts);
  if (std::ranges::count_if(parts, [](const Element* part) { return is_dsig(*part, "Reference"); }) != 1)
    return refused("the signature does not have exactly one Reference");
  for (const Element* part : parts) {
    if (auto checked = check_part(*part, alert); !checked) return checked;
  }
  // It would not be read, but would stand in the audit trail as if it had been signed.
  parts.clear();
  collect(signature, parts);
  for (const Element* part : parts) {
    if (!part->name_space.empty() && is_cap_content(*part))
      return refused(
          fmt::format("the CAP element {} stands unsigned inside the signature", quote(part->name)));
  }
  return {};
}

/// `text` is UTF-8, whatever it declares.
Owned<xmlDoc> parse(std::string_view text) {
  const Owned<xmlParserCtxt> parser(xmlNewParserCtxt(), xmlFreeParserCtxt);
  Owned<xmlDoc> tree(nullptr, xmlFreeDoc);
  if (!parser) return tree;
  // Our reader has refused any DOCTYPE that it saw. This holds where the two parsers differ.
  parser->sax->internalSubset = [](void* self, const xmlChar*, const xmlChar*, const xmlChar*) {
    static_cast<xmlParserCtxt*>(self)->wellFormed = 0;
    xmlStopParser(static_cast<xmlParserCtxt*>(self));
  };
  tree.reset(
      xmlCtxtReadMemory(parser.get(), text.data(), static_cast<int>(text.size()), nullptr, "UTF-8",
                        XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_NOERROR | XML_PARSE_NOWARNING));
  if (parser->nsWellFormed == 0) tree.reset();
  return tree;
}

/// The element of `parent` that stands where `node` does among its siblings.
xmlNode* child_like(xmlNode* parent, pugi::xml_node node) {
  xmlNode* child = xmlFirstElementChild(parent);
  while ((node = node.previous_sibling())) {
    if (node.type() == pugi::node_element) child = xmlNextElementSibling(child);
  }
  return child;
}

xmlNode* counterpart(xmlDoc* tree, pugi::xml_node node) {
  if (node.parent().type() == pugi::node_document) return xmlDocGetRootElement(tree);
  return child_like(counterpart(tree, node.parent()), node);
}

/// A document of the alert alone, so that no Reference can lead to anything in a wrapper.
Owned<xmlDoc> isolate(const Document& document, const Element& alert) {
  Owned<xmlDoc> tree = parse(trim(document.text()));
  if (!tree || &alert == &document.root()) return tree;
  Owned<xmlDoc> alone(xmlNewDoc(BAD_CAST "1.0"), xmlFreeDoc);
  xmlNode* copy = alone ? xmlDocCopyNode(counterpart(tree.get(), alert.node), alone.get(), 1) : nullptr;
  if (copy == nullptr) return {nullptr, xmlFreeDoc};
  xmlDocSetRootElement(alone.get(), copy);
  return alone;
}

/// False where another element has taken the alert's id.
bool register_id(xmlDoc* tree, const std::string& id) {
  if (id.empty()) return true;
  xmlNode* root = xmlDocGetRootElement(tree);
  if (xmlGetID(tree, BAD_CAST id.c_str()) == nullptr && root->properties != nullptr)
    xmlAddID(nullptr, tree, BAD_CAST id.c_str(), root->properties);
  const xmlAttr* holder = xmlGetID(tree, BAD_CAST id.c_str());
  return holder != nullptr && holder->parent == root;
}

Owned<xmlSecDSigCtx> make_context(const std::string& certificate) {
  Owned<xmlSecDSigCtx> context(xmlSecDSigCtxCreate(nullptr), xmlSecDSigCtxDestroy);
  if (!context) return context;
  context->flags = XMLSEC_DSIG_FLAGS_IGNORE_MANIFESTS | XMLSEC_DSIG_FLAGS_STORE_SIGNEDINFO_REFERENCES;
  context->enabledReferenceUris = xmlSecTransformUriTypeEmpty | xmlSecTransformUriTypeSameDocument;
  // With a key set, xmlsec does not read KeyInfo.
  context->signKey = xmlSecOpenSSLAppKeyLoadMemory(reinterpret_cast<const xmlSecByte*>(certificate.data()),
                                                   static_cast<xmlSecSize>(certificate.size()),
                                                   xmlSecKeyDataFormatCertDer, nullptr, nullptr, nullptr);
  const auto enable = [&](xmlSecTransformId id) {
    return xmlSecDSigCtxEnableSignatureTransform(context.get(), id) == 0 &&
           xmlSecDSigCtxEnableReferenceTransform(context.get(), id) == 0;
  };
  if (context->signKey == nullptr || !std::ranges::all_of(allowed_algorithms(), enable)) context.reset();
  return context;
}

Result<std::string> verify(xmlNode* signature, std::span<const std::string> certificates) {
  for (const std::string& certificate : certificates) {
    const auto context = make_context(certificate);
    const bool ran = context && signature != nullptr && xmlSecDSigCtxVerify(context.get(), signature) == 0;
    ERR_clear_error();
    if (!ran || xmlSecPtrListGetSize(&context->signedInfoReferences) != 1) continue;
    auto* reference =
        static_cast<xmlSecDSigReferenceCtx*>(xmlSecPtrListGetItem(&context->signedInfoReferences, 0));
    if (reference->status != xmlSecDSigStatusSucceeded)
      return refused("the alert is not what was signed: its digest differs");
    xmlSecBuffer* octets = xmlSecDSigReferenceCtxGetPreDigestBuffer(reference);
    if (context->status == xmlSecDSigStatusSucceeded && octets != nullptr)
      return std::string(reinterpret_cast<const char*>(xmlSecBufferGetData(octets)),
                         xmlSecBufferGetSize(octets));
  }
  return refused("the signature verifies under none of its certificates");
}

}  // namespace

Result<std::string> signed_octets(const Document& document, const Element& alert,
                                  std::span<const std::string> certificates) {
  std::vector<const Element*> signatures;
  for (const Element& child : alert.children) {
    if (is_dsig(child, "Signature")) signatures.push_back(&child);
  }
  if (signatures.empty()) return refused("the alert element has no Signature as a child");
  if (signatures.size() > kMostSignatures)
    return fail("too_large", fmt::format("more than the limit of {} signatures", kMostSignatures));
  if (auto within = check_size(document); !within) return fail(within.error());
  if (!start_libraries()) return refused("xmlsec could not be started");

  const Owned<xmlDoc> tree = isolate(document, alert);
  if (!tree) return refused("the document is not strictly well-formed XML without a DOCTYPE");
  if (!register_id(tree.get(), id_of(alert))) return refused("another element has the alert's id");
  Result<std::string> octets;
  for (const Element* signature : signatures) {
    octets = check_form(*signature, alert).and_then([&] {
      return verify(child_like(xmlDocGetRootElement(tree.get()), signature->node), certificates);
    });
    if (octets) break;
  }
  return octets;
}

}  // namespace cbc::cap
