/**
 * The input of every hash, PRF and signature:
 *
 *     frame(label, f_1, ..., f_k) = L("olympus/v1/" || label) || L(f_1) || ... || L(f_k)
 *
 * where L(b) is the length of b in four big-endian bytes, then b. Text is UTF-8, and a number is eight bytes.
 */

import { expand } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { type Bytes, concat, fromNumber, utf8 } from "./bytes.ts";

export type Field = Uint8Array | string | number;

export const PREFIX = "olympus/v1/";

export function frame(label: string, ...fields: Field[]): Bytes {
  const encoded = [PREFIX + label, ...fields].map((field) =>
    typeof field === "number" ? fromNumber(field, 8) : typeof field === "string" ? utf8(field) : field,
  );
  return concat(...encoded.flatMap((data) => [fromNumber(data.length, 4), data]));
}

export function digest(label: string, ...fields: Field[]): Bytes {
  return Uint8Array.from(sha256(frame(label, ...fields)));
}

/** HKDF-Expand with SHA-256. The key must already be uniform. */
export function prf(key: Uint8Array, label: string, fields: Field[] = [], size = 32): Bytes {
  // HMAC pads its key with zeros, so this changes no result. The library refuses a key shorter than the hash.
  const padded = concat(key, new Uint8Array(Math.max(0, sha256.outputLen - key.length)));
  return Uint8Array.from(expand(sha256, padded, digest(label, ...fields), size));
}
