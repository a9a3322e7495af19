/**
 * A base class whose instances print as their `toString`, and call
 * `onUnknown` for a property that they lack. Known properties never reach its
 * proxy, so they cost nothing extra, and nor do those in `assigned`. It is made
 * by a call so that a bundler can drop it.
 */
export function guardedBase(
  onUnknown: (instance: object, key: string) => void,
  assigned: object = {},
  hidden: object = {},
): new () => object {
  const guard = new Proxy(hidden, {
    // What `hidden` has can be read, but a comparison that lists keys does not find it.
    ownKeys: () => [],
    get(target, key, instance) {
      if (typeof key === "string" && !(key in target)) onUnknown(instance, key);
      return Reflect.get(target, key, instance);
    },
    set(target, key, value, instance) {
      if (typeof key === "string" && !Object.hasOwn(target, key)) {
        onUnknown(instance, key);
      }
      return Reflect.set(target, key, value, instance);
    },
  });
  class Guarded {
    [Symbol.for("nodejs.util.inspect.custom")](): string {
      return String(this);
    }
  }
  Object.assign(Guarded.prototype, assigned);
  Object.setPrototypeOf(Guarded.prototype, guard);
  return Guarded;
}
