#include "cbc/config/config.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "cbc/base/text.hpp"

namespace cbc::config {
namespace {

const std::string kHash(64, 'a');
/// Five lines each.
const std::string kNetwork =
    "[network]\nplmns = ['262-01']\nlocal_languages = ['DE-at']\n[store]\npath = 'a.db'\n";
const std::string kClient = "[[client]]\nname = 'one'\nrole = 'cbe'\ntoken_sha256 = '" + kHash + "'\n\n";
const std::string kMme = "[[mme]]\nname = 'a'\naddress = '::1'\n";

Result<Config> load_text(const std::string& text) {
  const std::string file = testing::TempDir() + "cbc-config-" + std::to_string(getpid()) + ".toml";
  std::ofstream(file) << text;
  auto config = load(file);
  std::filesystem::remove(file);
  if (!config && config.error().detail.starts_with(file + ":"))
    config.error().detail.erase(0, file.size() + 1);
  return config;
}

std::string fault_of(const std::string& text) {
  const auto config = load_text(text);
  return config ? "no fault" : config.error().detail;
}

std::string read(const char* file) { return (std::ostringstream() << std::ifstream(file).rdbuf()).str(); }

void expect_defaults(const Config& config) {
  const auto& [body, depth, infos, vertices, cell_file, peer_message, rate, requests, waits, bodies] =
      config.limits;
  EXPECT_EQ((std::vector{requests, waits, bodies}), (std::vector<std::size_t>{512, 128, 64 << 20}));
  EXPECT_EQ((std::vector{body, depth, infos, vertices, cell_file, peer_message, rate}),
            (std::vector<std::size_t>{8 << 20, 64, 64, 200'000, 512 << 20, 16 << 20, 200}));
  EXPECT_EQ(
      (std::vector{config.core.response, config.core.indication, config.core.rewrite, config.core.retry}),
      (std::vector{Millis{2000}, Millis{10000}, Millis{60000}, Millis{500}}));
  EXPECT_EQ(config.http.server.port, 8080);
  EXPECT_EQ(config.core.scope, GeographicalScope::plmn);
  EXPECT_EQ(config.broadcast.repetition_period, Seconds{60});
  EXPECT_EQ(config.cells.default_range_m, 2000);
  EXPECT_EQ(config.cells.max_range_m, 50000);
  EXPECT_TRUE(config.core.indications);
  EXPECT_FALSE(config.http.open_metrics || config.http.server.tls || config.clients[0].nationwide ||
               config.clients[0].planning->below_threshold || config.clients[0].planning->cancel_by_area ||
               config.broadcast.warning_area_coordinates);
}

TEST(Config, LoadsTheExample) {
  const auto config = load("config/cbcd.example.toml");
  ASSERT_TRUE(config) << config.error().detail;
  expect_defaults(*config);
  EXPECT_EQ(config->store.path, std::filesystem::current_path() / "config/cbcd.db");
  EXPECT_EQ(config->clients[1].role, Role::operator_);
  EXPECT_EQ(std::get<Mme>(config->peers[0]).endpoint,
            (sctp::Endpoint{sctp::Transport::kernel, {"127.0.0.1", "127.0.0.2"}}));
  EXPECT_EQ(std::get<Mme>(config->peers[1]).endpoint,
            (sctp::Endpoint{sctp::Transport::udp, {"127.0.0.1"}, 29168, 9899}));
  EXPECT_EQ(config->core.peers[1].pool, "north");
  EXPECT_EQ(to_string(config->core.peers[1].areas[1].last), "262-01-19");
  EXPECT_EQ(config->snmp_receivers[0].port, 162);
}

TEST(Config, TheExampleShowsTheTrueDefaults) {
  const std::string example = read("config/cbcd.example.toml");
  std::string uncommented;
  for (const auto line : split(example, '\n')) {
    uncommented.append(line.substr(line.starts_with('#') && !line.starts_with("# ") ? 1 : 0)) += '\n';
  }
  const auto config = load_text(uncommented);
  ASSERT_TRUE(config) << config.error().detail;
  expect_defaults(*config);
}

TEST(Config, TheReferenceHasEveryKey) {
  const std::string reference = read("docs/configuration.md");
  for (const std::string table :
       {"[http]", "[http.tls]", "[[client]]", "[cap]", "[broadcast]", "[timers]", "[cells]", "[limits]",
        "[log]", "[console]", "[[mme]]", "[[amf]]", "[sbi]", "[[snmp.receiver]]"}) {
    const std::string fault = fault_of((kNetwork + kClient).append(table).append("\nx = 1"));
    const auto keys = fault.find("one of ");
    ASSERT_NE(keys, std::string::npos) << fault;
    for (const auto key : split(std::string_view(fault).substr(keys + 7), ',')) {
      if (trim(key) == "tls") continue;
      EXPECT_NE(reference.find("| `" + std::string(trim(key)) + "` |", reference.find(table)),
                std::string::npos)
          << table << key;
    }
  }
}

TEST(Config, TakesOnlyTilesWhoseOriginCanGoIntoAHeader) {
  const auto with = [](const std::string& url) {
    return kNetwork + kClient + "[console]\ntiles_url = '" + url + "'";
  };
  const auto config = load_text(with("https://{s}.Example.org:8443/t/{z}/{x}/{y}.png?key=1"));
  ASSERT_TRUE(config) << config.error().detail;
  EXPECT_EQ(config->console.tiles_origin, "https://*.example.org:8443");
  for (const char* url :
       {"ftp://example.org/{z}/{x}/{y}", "https://example.org/{z}/{x}", "https:///{z}/{x}/{y}",
        "https://example.org; img-src/{z}/{x}/{y}", "https://me@example.org/{z}/{x}/{y}"})
    EXPECT_NE(fault_of(with(url)).find("console.tiles_url"), std::string::npos) << url;
}

TEST(Config, ReadsWhatIsNotTheDefault) {
  const auto config = load_text(kNetwork + kClient + kMme + R"(
    [http]
    listen = "[::1]:0"
    tls = {certificate = "/etc/a.pem", key = "a.key"}
    [cap]
    profile = "uk"
    text_overflow = "truncate"
    below_threshold = "operator"
    cancel_by_area = false
    [broadcast]
    geographical_scope = "tracking_area"
    [timers]
    reconnect_ms = 7)");
  ASSERT_TRUE(config) << config.error().detail;
  EXPECT_EQ(config->network.local_languages[0], "de");
  EXPECT_EQ(config->http.server.address, "::1");
  EXPECT_EQ(config->http.server.tls->certificate, "/etc/a.pem");
  EXPECT_EQ(config->http.server.tls->key, testing::TempDir() + "a.key");
  const plan::Settings& planning = *config->clients[0].planning;
  EXPECT_EQ(planning.local_languages, (std::vector<std::string>{"de", "en", "cy"}));
  EXPECT_EQ(planning.text_overflow, plan::TextOverflow::truncate);
  EXPECT_EQ(planning.below_threshold, Level::operator_defined);
  EXPECT_FALSE(planning.cancel_by_area);
  EXPECT_EQ(config->core.scope, GeographicalScope::tracking_area);
  EXPECT_EQ(config->core.retry, Millis{7});
  EXPECT_EQ(config->core.peers[0].pool, "a");
  EXPECT_TRUE(config->core.peers[0].areas == std::vector{core::every_area(Radio::lte)});
}

TEST(Config, NamesTheLineAndWhatIsExpected) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"[http", "11: not valid TOML"},
      {"[htp]", "11: htp: unknown key; expected one of network, store, http"},
      {"[[mme]]\nnam = 'a'", "12: mme.nam: unknown key"},
      {"[[mme]]\nname = 'a'", "11: mme.address: missing"},
      {"[mme]", "11: mme: expected one or more [[mme]] tables, found a table"},
      {"[http]\nopen_metrics = 'yes'", "12: http.open_metrics: expected true or false, found \"yes\""},
      {"[http]\nlisten = '127.0.0.1:65536'", "12: http.listen: expected an address and port"},
      {"[http]\nlisten = '8080'", "12: http.listen: expected an address and port"},
      {"[timers]\nresponse_ms = 0",
       "12: timers.response_ms: expected an integer from 1 to 86400000, found 0"},
      {"[timers]\nresponse_ms = 2.0", "12: timers.response_ms: expected an integer"},
      {"[cap]\nbelow_threshold = 'low'",
       "12: cap.below_threshold: expected one of \"reject\", \"presidential\""},
      {"[cells]\nmax_range_m = 5\ndefault_range_m = 6",
       "13: cells.default_range_m: expected an integer from 1 to 5"},
      {kClient, "12: client.name: expected a value of its own"},
      {"[[client]]\ntoken_sha256 = '" + std::string(64, 'A') + "'",
       "12: client.token_sha256: expected a value of its own"},
      {kMme + kMme, "15: mme.name: expected a value of its own"},
      {kMme + "transport = 'tcp'",
       "14: mme.transport: expected one of \"sctp\", \"sctp-udp\", found \"tcp\""},
      {kMme + "tais = []", "14: mme.tais: expected a list of one or more"},
      {kMme + "tais = ['262-01-1',\n'262-001-1']",
       "15: mme.tais: expected a tracking area of a PLMN in network.plmns"},
      {kMme + "tais = ['nr:262-01-1']", "14: mme.tais: expected an LTE tracking area"},
      {"[[mme]]\naddress = 'mme.example'", "12: mme.address: expected a numeric"},
      {"[[snmp.receiver]]\nversion = '1'", "12: snmp.receiver.version: expected one of \"2c\""},
  };
  const std::string start = kNetwork + kClient;
  for (const auto& [text, expected] : faults)
    EXPECT_EQ(fault_of(start + text).substr(0, expected.size()), expected);
  EXPECT_TRUE(fault_of(kNetwork).starts_with("1: client: missing"));
  EXPECT_TRUE(fault_of("").starts_with("1: network: missing"));
}

const std::string kSbi = "[sbi]\nlisten = '127.0.0.1:7777'\n";
const std::string kAmf = "[[amf]]\nname = 'b'\nurl = 'http://127.0.0.1:80/root/'\n";

TEST(Config, ReadsAmfsBesideMmes) {
  const std::string text = kNetwork + kClient + kSbi + kAmf + "tais = ['nr:262-01-16777215']\n" + kMme;
  const auto config = load_text(text);
  ASSERT_TRUE(config) << config.error().detail;
  EXPECT_EQ(config->radios(), (std::vector{Radio::lte, Radio::nr}));
  EXPECT_EQ(config->core.peers[1].name, "b");
  EXPECT_EQ(config->core.peers[1].areas[0].last.code(), 0xFFFFFFU);
  EXPECT_EQ(std::get<Amf>(config->peers[1]).url, "http://127.0.0.1:80/root");
  EXPECT_TRUE(load_text(kNetwork + kClient + kSbi + "nf_id = '" + config->sbi->nf_id + "'"));
  EXPECT_EQ(config->sbi->nf_id.substr(13, 2), "-4");
  EXPECT_EQ(load_text(text)->sbi->nf_id, config->sbi->nf_id);
  EXPECT_NE(load_text(kNetwork + kClient + "[sbi]\nlisten = '127.0.0.1:7778'")->sbi->nf_id,
            config->sbi->nf_id);
  EXPECT_EQ(load_text(kNetwork + kClient + kSbi + kAmf)->radios(), std::vector{Radio::nr});
}

TEST(Config, RefusesWhatNoAmfCouldWorkWith) {
  const std::string secure = kSbi + "[[amf]]\nname = 'b'\nurl = 'https://127.0.0.1'\n";
  const std::vector<std::pair<std::string, std::string>> faults{
      {kAmf, "11: amf: expected [sbi] too"},
      {"[sbi]\nlisten = '[::]:80'", "12: sbi.listen: no AMF can connect to a wildcard address"},
      {"[sbi]\nlisten = '0.0.0.0:80'", "12: sbi.listen: no AMF can connect to a wildcard address"},
      {kSbi + "nf_id = '3fa85f6457174562b3fc2c963f66afa6'", "13: sbi.nf_id: expected a UUID"},
      {kSbi + "url = 'http://127.0.0.1/?a'", "13: sbi.url: expected a URL without a query"},
      {kSbi + kAmf + "tais = ['262-01-7']",
       "16: amf.tais: expected an NR tracking area such as \"nr:262-01-7\""},
      {kSbi + kAmf + "pool = 'a'\n" + kMme, "16: amf.pool: expected a pool with one kind of peer"},
      {kSbi + kAmf + kMme + "pool = 'b'", "14: amf.name: expected a pool with one kind of peer"},
      {kSbi + kAmf + "ca_file = 'a.pem'", "16: amf.ca_file: this needs an https url"},
      {secure + "certificate = 'a.pem'", "13: amf.key: missing"},
      {secure + "key = 'a.key'", "13: amf.certificate: missing"},
      {secure + "certificate_sha256 = '" + std::string(64, 'a') + "'",
       "16: amf.certificate_sha256: expected sbi.tls.client_ca too"},
  };
  const std::string start = kNetwork + kClient;
  for (const auto& [text, expected] : faults)
    EXPECT_EQ(fault_of(start + text).substr(0, expected.size()), expected);
}

const std::string kBsc = "[[bsc]]\nname = 'c'\naddress = '127.0.0.1'\n";
const std::string kRnc = "[[rnc]]\nname = 'd'\naddress = '127.0.0.1'\n";

TEST(Config, ReadsBscsAndRncs) {
  const auto config = load_text(kNetwork + kClient + kBsc + "lacs = ['262-01-30..39']\n" + kRnc);
  ASSERT_TRUE(config) << config.error().detail;
  EXPECT_EQ(config->radios(), (std::vector{Radio::umts, Radio::gsm}));
  EXPECT_EQ(std::get<Rnc>(config->peers[0]).endpoint.port, 3452);
  EXPECT_EQ(std::get<Bsc>(config->peers[1]).endpoint.port, 48049);
  EXPECT_EQ(to_string(config->core.peers[1].areas[0].last), "gsm:262-01-39");
}

TEST(Config, RefusesWhatNoBscOrRncCouldWorkWith) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {kBsc + "connect = false", "14: bsc.connect: expected [cbsp] too"},
      {kBsc + "lacs = ['umts:262-01-7']", "14: bsc.lacs: expected a location area such as"},
      {kBsc + "lacs = ['262-01-65536']", "14: bsc.lacs: expected a location area such as"},
      {kBsc + "max_cells_per_request = 6001", "14: bsc.max_cells_per_request: expected"},
      {kBsc + "period_coding = 'odd'", "14: bsc.period_coding: expected one of"},
      {kRnc + "keep_alive_s = 5", "14: rnc.keep_alive_s: unknown key"},
      {"[sabp]\nlisten = '127.0.0.1:3452'\n" + kRnc + "[[rnc]]\nname = 'e'\naddress = '127.0.0.1'",
       "18: rnc.address: expected an address of its own"},
  };
  const std::string start = kNetwork + kClient;
  for (const auto& [text, expected] : faults)
    EXPECT_EQ(fault_of(start + text).substr(0, expected.size()), expected);
}

TEST(Config, NeverShowsATokenGivenInPlaceOfItsHash) {
  EXPECT_EQ(fault_of(kNetwork + "[[client]]\ntoken_sha256 = 'secret'"),
            "7: client.token_sha256: expected the SHA-256 of the token, as 64 hex digits");
}

TEST(Config, SaysWhyAFileCannotBeRead) {
  EXPECT_EQ(load("absent.toml").error().detail, "absent.toml: cannot be read: No such file or directory");
  EXPECT_EQ(load("config").error().detail, "config: cannot be read: Is a directory");
}

}  // namespace
}  // namespace cbc::config
