// Two firms on QuickFIX trade a series, and then meet in a COPIP that the second finds on the feed.
// Prints what each firm receives, and the feed's trade records, for test_quickfix.py to judge.
//   quickfix_story FIX_PORT HSVF_PORT
#include <arpa/inet.h>
#include <quickfix/Application.h>
#include <quickfix/MessageStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>
#include <unistd.h>

#include <condition_variable>
#include <iostream>
#include <map>
#include <mutex>
#include <set>
#include <sstream>

using Fields = std::map<int, std::string>;

class Firms : public FIX::NullApplication {
 public:
  // Blocks until a firm has logged on ("FIRM1"), or an order has a status ("resting 2").
  void await(const std::string& milestone) {
    std::unique_lock<std::mutex> lock(mutex_);
    changed_.wait(lock, [&] { return reached_.count(milestone) > 0; });
  }

  void print(const std::string& source, const std::string& text) {
    std::lock_guard<std::mutex> lock(mutex_);
    std::cout << source << ' ' << text << std::endl;
  }

 private:
  void onLogon(const FIX::SessionID& id) override { reach(id.getSenderCompID()); }
  void toAdmin(FIX::Message& out, const FIX::SessionID&) override { print("sent", out.toString()); }

  void fromApp(const FIX::Message& in, const FIX::SessionID& id) throw() override {
    print(id.getSenderCompID(), in.toString());
    if (in.isSetField(37)) reach(in.getField(11) + " " + in.getField(39));
  }

  void reach(const std::string& milestone) {
    std::lock_guard<std::mutex> lock(mutex_);
    reached_.insert(milestone);
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::set<std::string> reached_;
};

FIX::Message message(const std::string& type, const Fields& instrument, const Fields& fields) {
  FIX::Message out;
  out.getHeader().setField(35, type);
  for (const auto& field : instrument) out.setField(field.first, field.second);
  for (const auto& field : fields) out.setField(field.first, field.second);
  out.setField(FIX::TransactTime());
  return out;
}

void addEntry(FIX::Message& to, int count, int first, const Fields& fields) {
  FIX::Group entry(count, first);
  for (const auto& field : fields) entry.setField(field.first, field.second);
  to.addGroup(entry);
}

void send(const std::string& firm, FIX::Message out) {
  FIX::Session::sendToTarget(out, FIX::SessionID("FIX.4.2", firm, "BOX"));
}

int subscribe(int port) {
  sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  const int feed = socket(AF_INET, SOCK_STREAM, 0);
  const std::string request = "\002000000001RS0000000000YNNYN0C7000\003";
  if (connect(feed, reinterpret_cast<sockaddr*>(&address), sizeof address)) exit(2);
  if (write(feed, request.data(), request.size()) < 0) exit(2);
  return feed;
}

// Reads up to a record of the given type, printing trades, and returns what follows its header.
std::string readUntil(int feed, const std::string& type, Firms& firms) {
  std::string record;
  for (char byte; read(feed, &byte, 1) == 1;) {
    if (byte == '\002') record.clear();
    else if (byte != '\003') record += byte;
    else if (record.substr(9, 2) == type) return record.substr(11);
    else if (record[9] == 'C') firms.print("feed", record);
  }
  exit(3);
}

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  std::stringstream text;
  text << "[DEFAULT]\nConnectionType=initiator\nBeginString=FIX.4.2\nTargetCompID=BOX\n"
       << "SocketConnectHost=127.0.0.1\nSocketConnectPort=" << argv[1] << "\nSocketNodelay=Y\n"
       << "HeartBtInt=30\nStartTime=00:00:00\nEndTime=00:00:00\nUseDataDictionary=N\n"
       << "[SESSION]\nSenderCompID=FIRM1\n[SESSION]\nSenderCompID=FIRM2\n";
  FIX::SessionSettings settings(text);
  FIX::MemoryStoreFactory store;
  Firms firms;
  FIX::SocketInitiator initiator(firms, store, settings);
  const int feed = subscribe(std::stoi(argv[2]));
  initiator.start();
  firms.await("FIRM1");
  firms.await("FIRM2");

  const Fields call{{167, "OPT"}, {55, "XYZ"},   {201, "1"}, {202, "50"}, {200, "203501"},
                    {205, "19"},  {44, "1.05"}, {40, "2"},  {38, "10"},  {77, "O"}};
  send("FIRM2", message("D", call, {{11, "resting"}, {54, "2"}, {47, "F"}}));
  firms.await("resting 0");
  send("FIRM1", message("D", call, {{11, "incoming"}, {54, "1"}, {47, "C"}}));
  firms.await("incoming 2");

  // One response matches the primary's price.
  FIX::Message copip = message("PI", {{167, "MLEG"}}, {{54, "1"}, {38, "30"}, {44, "2.04"}});
  for (const std::string strike : {"50", "55"})
    addEntry(copip, 555, 654, {{654, strike}, {600, "XYZ"}, {608, "OC"}, {611, "20350119"},
                               {612, strike}, {623, "1"}, {624, "1"}});
  addEntry(copip, 7904, 11, {{11, "primary"}, {47, "F"}});
  addEntry(copip, 7904, 11, {{11, "agency"}, {47, "C"}});
  send("FIRM1", copip);

  const std::string broadcast = readUntil(feed, "MS", firms);
  const std::string symbol = broadcast.substr(1, broadcast.find(' ') - 1);
  send("FIRM2", message("D", {{167, "MLEG"}, {55, symbol}, {7900, broadcast.substr(31, 6)}},
                        {{11, "improver"}, {54, "1"}, {38, "20"}, {40, "2"}, {44, "2.04"},
                         {47, "F"}, {77, "O"}}));
  readUntil(feed, "TS", firms);
  initiator.stop();  // The answer to each Logout comes after every report.
}
