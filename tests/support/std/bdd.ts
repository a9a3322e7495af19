// The names of @std/testing/bdd that the project uses, over node:test.
export { describe, it } from "node:test";
