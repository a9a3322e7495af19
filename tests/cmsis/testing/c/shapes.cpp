// Names that only C++ has.
namespace net {
enum class Mode : unsigned char { Idle, Busy = 4 };
template <typename T> struct Pair { T first, second; };
struct Base { virtual int kind(); short id; };
struct Port : Base { Mode mode; Pair<short> range; int open(int); };
int Base::kind() { return 1; }
int Port::open(int x) { return x + range.second; }
int twice(int x) { return 2 * x; }
int twice(short x) { return 2 * x; }
Port port;
}
