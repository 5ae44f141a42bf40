#include "cbc/store/store.hpp"

#include <gtest/gtest.h>
#include <sqlite3.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace cbc::store {
namespace {

namespace fs = std::filesystem;

// Each of these names all the fields of a record, so a new field stops the build until it is compared too.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FIELDS(Type, ...)               \
  auto fields(const Type& record) {     \
    const auto& [__VA_ARGS__] = record; \
    return std::tie(__VA_ARGS__);       \
  }
// NOLINTEND(bugprone-macro-parentheses)
FIELDS(Notice, a, b)
FIELDS(Payload, a, b, c, d)
FIELDS(plan::Reference, a, b)
FIELDS(plan::Timing, a, b, c, d)
FIELDS(plan::Info, a, b, c, d, e, f, g, h, i, j)
FIELDS(core::Held, a, b, c, d, e)
FIELDS(core::Broadcast, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
FIELDS(core::Alert, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
FIELDS(core::Causes, a)
FIELDS(core::MemberProgress, a, b, c, d, e, f)
FIELDS(core::LegProgress, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)
FIELDS(core::Stranger, a, b, c, d)
FIELDS(core::Progress, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u)
FIELDS(core::AlertRecord, a, b, c, d)
FIELDS(core::MessageRecord, a, b, c, d, e, f, g, h, i, j)
FIELDS(core::SerialUse, a, b)
FIELDS(core::NetworkRecord, a, b, c, d)
/// An area's shapes are not stored, and an event's body is read on its own.
auto fields(const plan::Area& area) { return std::tie(area.cells, area.whole_network, area.geojson); }
auto fields(const core::Event& it) {
  return std::tie(it.time, it.type, it.alert, it.owner, it.client, it.peer, it.subject, it.detail, it.objects,
                  it.remote);
}

/// Also requires that `sent` leaves no field at its default, where a loss would not show.
template <class Value>
void expect_kept(const Value& sent, const Value& read, const std::string& place) {
  if constexpr (requires { fields(sent); }) {
    [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      (expect_kept(std::get<Index>(fields(sent)), std::get<Index>(fields(read)),
                   place + "." + std::to_string(Index)),
       ...);
    }(std::make_index_sequence<std::tuple_size_v<decltype(fields(sent))>>());
  } else if constexpr (requires { *sent; }) {
    ASSERT_TRUE(sent && read) << place;
    expect_kept(*sent, *read, place);
  } else if constexpr (requires { sent.second; }) {
    expect_kept(sent.first, read.first, place + " key");
    expect_kept(sent.second, read.second, place);
  } else if constexpr (std::ranges::range<Value> && !std::is_same_v<Value, std::string>) {
    ASSERT_TRUE(!sent.empty() && sent.size() == read.size()) << place;
    auto other = read.begin();
    for (const auto& item : sent) expect_kept(item, *other++, place + "[]");
  } else {
    EXPECT_TRUE(sent != Value{}) << place << " is not set by the test";
    EXPECT_TRUE(sent == read) << place;
  }
}

WallTime at(std::int64_t offset) { return WallTime{Millis{1'800'000'000'000 + offset}}; }

core::Alert full_alert(const std::string& id) {
  Page page{.length = 82};
  page.octets.fill(0xA5);
  core::Broadcast broadcast{7, {4371, 0x4012}, "de-DE", Level::severe, "Überflutung"};
  broadcast.payload =
      std::make_shared<const Payload>(Payload{0x11, {page}, WarningType{2, false, true}, {9}});
  broadcast.timing = {at(1), at(2), Seconds{131071}, 5};
  broadcast.number_of_broadcasts = 65535;
  broadcast.revision = 3;
  broadcast.rank = std::uint64_t{1} << 40;
  broadcast.cells = CellSet::range(0, 70000);
  broadcast.withdrawn = {70001};
  broadcast.geojson = std::make_shared<const std::string>("{}");
  broadcast.whole_network = broadcast.ended = broadcast.replaced = true;
  const plan::Info info{"fr",
                        true,
                        Level::amber,
                        4379,
                        "Texte",
                        *broadcast.payload,
                        broadcast.timing,
                        plan::Area{{1}, true, "{}"},
                        true,
                        9};
  return {id,
          "agency",
          "flood@example.org",
          "first",
          plan::Status::exercise,
          at(3),
          at(4),
          {{"a", "b"}},
          {{"code", "detail"}},
          {broadcast},
          8,
          true,
          true,
          core::Held{"other", "second", at(8), {info}, {"B"}},
          true,
          true};
}

core::Causes causes(CellIndex cell) { return {{{"cause", CellSet{cell}}}}; }

core::Progress full_progress() {
  const Plmn plmn = Plmn::parse("262-01").value_or(Plmn{});
  const core::MemberProgress member{
      "mme-a", {CellSet{1}, CellSet{2}}, core::PeerState::rejected, "cause", "why", {3}};
  const core::LegProgress leg{"north", {member}, {4},  {5},  {6},  {7},  {8},     {9},
                              {10},    {11},     {12}, {13}, {14}, {15}, "mme-b", {causes(27), causes(28)},
                              "bsc-a", at(9)};
  const core::Stranger stranger{NodeId(plmn, 2, 28), core::Stranger::State::failed, "mme-c", "cause"};
  return {true,
          true,
          true,
          1,
          2,
          3,
          WallTime::max(),
          {leg},
          {16},
          {17},
          {18},
          {19},
          {20},
          {21},
          {25},
          {{NodeId(plmn, 1), "mme-d"}},
          {{CellId(plmn, 2), stranger}},
          {22},
          {23},
          {core::kEverywhere},
          {26}};
}

core::Write full_write(const std::string& id) {
  return {.alerts = {{std::make_shared<const core::Alert>(full_alert(id)),
                      {{7, full_progress()}},
                      core::AlertState::partial,
                      true}},
          .messages = {{"agency", "flood@example.org", "name-" + id, "digest", plan::MessageType::cancel,
                        plan::Status::test, true, id, at(5),
                        std::make_shared<const std::string>("\xFF\xFE<\0a\0", 6)}},
          .serials = {{{4371, 0xFFFF}, at(6)}},
          .network =
              core::NetworkRecord{
                  {24}, {std::set<std::string>{"mme-a"}, {"mme-b"}}, causes(29), {{"bsc-a", {30}}}},
          .events = {{at(7),
                      "type",
                      id,
                      "owner",
                      "client",
                      "peer",
                      "subject",
                      "detail",
                      {"one", "two"},
                      "127.0.0.1:1"}}};
}

class StoreTest : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = fs::temp_directory_path() / "cbc-store-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    path = fs::path(name) / "cbcd.db";
  }
  void TearDown() override { fs::remove_all(path.parent_path()); }

  void reopen() {
    reader.reset();
    store.reset();
    store = Store::open(path).value();
    reader = Reader::open(path).value();
  }
  Result<> commit(const std::vector<core::Write>& writes) const { return store->commit(writes); }

  /// Goes past the store. Returns the last value that the statements gave.
  std::string sql(const char* statements) const {
    sqlite3* handle = nullptr;
    std::string last;
    const auto keep = [](void* into, int, char** values, char**) {
      *static_cast<std::string*>(into) = *values;
      return 0;
    };
    sqlite3_open(path.c_str(), &handle);
    EXPECT_EQ(sqlite3_exec(handle, statements, keep, &last, nullptr), SQLITE_OK) << sqlite3_errmsg(handle);
    sqlite3_close(handle);
    return last;
  }

  std::string content() const {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  void expect_refused(std::string_view cause) const {
    const std::string before = content();
    const auto opened = Store::open(path);
    ASSERT_FALSE(opened) << cause;
    EXPECT_EQ(opened.error().code, "store_unavailable");
    EXPECT_NE(opened.error().detail.find(cause), std::string::npos) << opened.error().detail;
    EXPECT_NE(opened.error().detail.find(path.string()), std::string::npos) << opened.error().detail;
    EXPECT_TRUE(content() == before) << "the file was changed";
  }

  fs::path path;
  std::unique_ptr<Store> store;
  std::unique_ptr<Reader> reader;
};

TEST_F(StoreTest, EveryFieldSurvives) {
  reopen();
  const core::Write write = full_write("A");
  ASSERT_TRUE(commit({write}));
  reopen();
  expect_kept(write.alerts[0], reader->alert("A").value().value_or(core::AlertRecord{}), "alert");
  expect_kept(write.messages, reader->messages_of("A").value(), "messages");
  expect_kept(write.events[0], reader->events({}).value().at(0).event, "event");
  const core::Snapshot snapshot = reader->snapshot().value();
  expect_kept(write.serials, snapshot.serials, "serials");
  expect_kept(write.network.value_or(core::NetworkRecord{}), snapshot.network, "network");
}

TEST_F(StoreTest, AStartLoadsOnlyWhatIsUnfinished) {
  reopen();
  core::Write live = full_write("A");
  live.alerts[0].finished = false;
  ASSERT_TRUE(commit({live, full_write("B")}));
  const core::Snapshot snapshot = reader->snapshot().value();
  ASSERT_EQ(snapshot.alerts.size(), 1U);
  EXPECT_EQ(snapshot.alerts[0].alert->id, "A");
  EXPECT_EQ(snapshot.last_alert_id, "B");
}

TEST_F(StoreTest, AFailedCommitLeavesNothingAndCanBeRepeated) {
  reopen();
  std::vector writes{full_write("A"), full_write("B")};
  writes[0].alerts[0].finished = false;
  sql("CREATE TRIGGER fault BEFORE INSERT ON events WHEN new.alert = 'B' BEGIN SELECT raise(FAIL, 'no "
      "room'); END");
  const auto failed = commit(writes);
  ASSERT_FALSE(failed);
  EXPECT_EQ(failed.error().detail, "the store failed: no room");
  EXPECT_EQ(sql("SELECT count(*) FROM (SELECT 1 FROM alerts UNION SELECT 1 FROM alert_progress UNION SELECT "
                "1 FROM messages "
                "UNION SELECT 1 FROM serials UNION SELECT 1 FROM facts UNION SELECT 1 FROM events)"),
            "0");

  sql("DROP TRIGGER fault");
  ASSERT_TRUE(commit(writes));
  EXPECT_EQ(reader->alert_ids({}).value(), (std::vector<std::string>{"B", "A"}));
}

TEST_F(StoreTest, ListsTheAlertsThatPassEveryFilter) {
  reopen();
  // Values that alternate, that come in long runs, and that are rare.
  const auto id = [](int n) { return std::to_string(1000 + n); };
  const auto client = [](int n) { return std::to_string(n % 2); };
  const auto sender = [](int n) { return std::to_string(n / 40 % 3); };
  const auto state = [](int n) { return n % 37 < 3 ? core::AlertState::expired : core::AlertState::stopped; };
  const auto name = [](int n) { return std::to_string(n % 25); };
  core::Write write;
  for (int n = 0; n < 300; ++n) {
    const core::Alert alert{.id = id(n), .client = client(n), .sender = sender(n)};
    write.alerts.push_back({std::make_shared<const core::Alert>(alert), {}, state(n), true});
    write.messages.push_back({.identifier = name(n), .alert = id(n)});
  }
  ASSERT_TRUE(commit({write}));

  for (int choice = 0; choice < 32 * 12; ++choice) {
    const int model = choice / 32 * 25;
    const auto maybe = [&](int bit, std::string_view value) {
      return (choice >> bit & 1) != 0 ? std::optional<std::string>(value) : std::nullopt;
    };
    const AlertFilter filter{maybe(0, client(model)), maybe(1, to_string(state(model))),
                             maybe(2, sender(model)), maybe(3, name(model)),
                             maybe(4, id(model)),     30};
    const auto passes = [](const std::optional<std::string>& wanted, std::string_view value) {
      return !wanted || *wanted == value;
    };
    std::vector<std::string> expected;
    for (int n = filter.before ? model - 1 : 299; n >= 0 && expected.size() < filter.limit; --n) {
      if (passes(filter.client, client(n)) && passes(filter.state, to_string(state(n))) &&
          passes(filter.sender, sender(n)) && passes(filter.identifier, name(n)))
        expected.push_back(id(n));
    }
    EXPECT_EQ(reader->alert_ids(filter).value(), expected) << choice;
  }
}

TEST_F(StoreTest, AnUnfinishedBlobIsInvisible) {
  reopen();
  const auto write = [&](std::string_view first, std::string_view second) {
    const std::int64_t version = store->begin_blob("cells").value();
    EXPECT_TRUE(store->put_blob_chunk("cells", version, 0, first));
    EXPECT_TRUE(store->put_blob_chunk("cells", version, first.size(), second));
    return version;
  };
  const std::int64_t version = write("old ", "value");
  EXPECT_EQ(reader->blob("cells").value(), std::nullopt);
  ASSERT_TRUE(store->finish_blob("cells", version));
  write("never to be ", "finished");
  reopen();
  EXPECT_EQ(reader->blob("cells").value(), "old value");
  ASSERT_TRUE(store->finish_blob("cells", write("new ", "one")));
  EXPECT_EQ(reader->blob("cells").value(), "new one");
  for (const bool found : {true, true, false}) EXPECT_EQ(store->trim_blob("cells").value(), found);
  EXPECT_EQ(reader->blob("cells").value(), "new one");
  EXPECT_EQ(sql("SELECT count(*) FROM blob_chunks"), "2");
}

TEST_F(StoreTest, ADamagedRecordIsAnError) {
  reopen();
  ASSERT_TRUE(commit({full_write("A")}));
  sql("UPDATE alerts SET intent = substr(intent, 1, 40)");
  const auto read = reader->alert("A");
  ASSERT_FALSE(read);
  EXPECT_EQ(read.error().code, "store_unavailable");
}

TEST_F(StoreTest, EachMigrationRunsOnce) {
  reopen();
  ASSERT_TRUE(store->put_fact("name", "value"));
  reopen();
  EXPECT_EQ(reader->fact("name").value(), "value");
  const auto files = std::ranges::count_if(
      fs::directory_iterator("db"), [](const auto& file) { return file.path().extension() == ".sql"; });
  EXPECT_EQ(sql("PRAGMA user_version"), std::to_string(files));
  EXPECT_EQ(sql("PRAGMA journal_mode"), "wal");
}

TEST_F(StoreTest, RefusesADatabaseInUse) {
  reopen();
  expect_refused("in use by another cbcd");
}

TEST_F(StoreTest, RefusesANewerDatabase) {
  ASSERT_TRUE(Store::open(path));
  sql("PRAGMA user_version = 9999");
  expect_refused("format 9999 of a newer release");
}

TEST_F(StoreTest, RefusesAForeignFile) {
  for (const char* making :
       {"CREATE TABLE songs (title)", "PRAGMA application_id = 7", "PRAGMA user_version = 1"}) {
    sql(making);
    expect_refused("another program");
    fs::remove(path);
  }
  std::ofstream(path) << std::string(200, 'x');
  expect_refused("not a database");
}

}  // namespace
}  // namespace cbc::store
