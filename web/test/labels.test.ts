import assert from "node:assert/strict";
import { test } from "node:test";
import { lower } from "../src/ui/attributes.ts";

test("a label loses its capital within a sentence only if it has no other", () => {
  assert.deepEqual(["Date of birth", "Date of Birth", "IBAN"].map(lower), ["date of birth", "Date of Birth", "IBAN"]);
});
