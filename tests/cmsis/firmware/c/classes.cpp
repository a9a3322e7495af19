/* C++ names, constructors, and classes that travel by reference. */
volatile int seed = 20;

namespace hw {
struct Counter {
  int count;
  explicit Counter(int start);
  int add(int n);
  int get() const;
};
Counter::Counter(int start) : count(start) {}
int Counter::add(int n) { return count += n; }
int Counter::get() const { return count; }
Counter ticks(seed + 1);

template <typename T, int N> struct Ring {
  static T last(const T *items) { return items[N - 1]; }
};
template struct Ring<short, 3>;
}

int twice(int n) { return 2 * n; }
float twice(float x) { return x + x; }
int twice(const char *digit, hw::Counter &counter) { return 2 * (*digit - '0') + counter.count; }

struct Handle {
  int id;
  Handle(int id) : id(id) {}
  Handle(const Handle &other);
};
Handle::Handle(const Handle &other) : id(other.id) {}
struct Holder { Handle handle; };

Handle open(int id) { return Handle(id); }
int bump(int by, Handle handle) { return handle.id += by; }
Holder wrap(int id) { return Holder{Handle(id)}; }
