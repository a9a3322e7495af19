/**
 * Eight bytes for reinterpreting a value. Passing a bigint through them is the
 * fastest way to its two 32-bit halves, and wraps it to 64 bits as C would.
 */
export const scratch: DataView = /* @__PURE__ */ new DataView(
  /* @__PURE__ */ new ArrayBuffer(8),
);
