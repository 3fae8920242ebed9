namespace game {
int lives = 3;
enum class Mode { Off, On };
Mode mode = Mode::On;
struct Hero { int hp; } hero{9};
}  // namespace game
namespace engine {
int frame = 7;
namespace audio { int volume = 4; }
using namespace audio;
}  // namespace engine
namespace tools { int depth = 5, shared = 1, secret = 6; }
namespace e = engine;
namespace again = e;
using namespace game;
using engine::frame;

namespace level {
int shared = 2;
int update() {
  using namespace tools;
  namespace a = engine::audio;
  int sum = depth + shared + a::volume;  // @in-function
  {
    using tools::shared;
    sum += shared;  // @in-block
  }
  return sum;
}
}  // namespace level

int main() {
  level::update();
  for (;;) lives += frame + again::frame;  // @look
}
