#include <array>
#include <deque>
#include <functional>
#include <algorithm>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <variant>
#include <vector>

#include "runtime.h"

struct Foe {
  int hp;
  virtual int hit(int damage) {
    return hp -= damage; // @hit
  }
};
struct Boss : Foe { int phase = 2; };
struct Party : std::vector<int> { int leader = 1; };
enum Side { Left, Right };

std::vector<int> gMillion;
std::list<int> gLong;
volatile int gSink;

static bool isBefore(int a, int b) {
  return a < b; // @compare
}

__attribute__((noinline)) static void callbacks(std::vector<int>& scores) {
  std::function<void(int)> report = [](int score) {
    gSink = score; // @lambda
  };
  report(3); // @function
  std::sort(scores.begin(), scores.end(), isBefore); // @sort
  std::for_each(scores.begin(), scores.end(), [](int score) { // @each
    gSink = score; // @visit
  });
  gSink = 0; // @after
}

int main() {
  std::vector<int> scores{7, 8, 9}, none;
  std::vector<bool> flags(35);
  flags[1] = flags[33] = true;
  std::vector<std::string> names{"Link", "a name too long for the small buffer"};
  std::string brief = "Peach", wordy = "a name too long for the small buffer";
  std::string_view view = std::string_view(wordy).substr(2, 4);
  std::array<int, 3> slots{4, 5, 6};
  std::span<int> part(scores.data() + 1, 2);
  std::deque<int> queue;
  for (int i = 0; i < 150; i++) queue.push_back(i), queue.push_front(-i);
  std::list<short> chain{3, 1, 2};
  std::map<int, int> ranks;
  for (int i = 0; i < 20; i++) ranks[i * 7 % 20] = i;
  std::map<std::string, double> prices{{"bomb", 1.5}, {"arrow", 0.25}};
  std::map<Side, int> sides{{Right, 5}};
  std::multimap<int, int> repeats{{1, 10}, {1, 11}, {0, 2}};
  std::set<int> seen{5, 3, 9};
  std::multiset<int> bag{2, 2, 1};
  std::unordered_map<int, long long> hashed{{1, 100}, {14, 200}, {27, 300}};
  std::unordered_multimap<int, int> hashedRepeats{{1, 1}, {1, 2}};
  std::unordered_set<int> tags{8, 16};
  std::unordered_multiset<int> tagBag{4, 4};
  std::unique_ptr<Foe> foe(new Boss), nobody;
  foe->hp = 30;
  std::shared_ptr<Foe> shared = std::make_shared<Foe>(), again = shared;
  shared->hp = 12;
  std::optional<int> maybe = 5, nothing;
  std::variant<int, float, std::string> choice = 2.5f;
  std::pair<int, char> couple{1, 'x'};
  std::tuple<int, double, std::string> triple{1, 2.5, "three"};
  Party party;
  party.push_back(6);
  gMillion.reserve(1000000);
  for (int i = 0; i < MILLION; i++) gMillion.push_back(i);
  for (int i = 0; i < 300; i++) gLong.push_back(i);
  foe->hit(scores[1]); // @look
  callbacks(scores); // @next
  for (int round = 0;; round++) {
    scores[0] = round;
    umbra_gdb_poll(); // @round
  }
}
