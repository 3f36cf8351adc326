/** AES-256-GCM, nonce first. `context` says what is sealed; opening under another one fails. */

import { type Bytes, concat, randomBytes } from "./bytes.ts";

const NONCE_SIZE = 12;

export async function seal(key: Bytes, context: Bytes, plaintext: Bytes, random = randomBytes): Promise<Bytes> {
  const iv = random(NONCE_SIZE);
  const sealed = await crypto.subtle.encrypt(
    { name: "AES-GCM", iv, additionalData: context },
    await load(key),
    plaintext,
  );
  return concat(iv, new Uint8Array(sealed));
}

export async function unseal(key: Bytes, context: Bytes, sealed: Bytes): Promise<Bytes> {
  const cipher = { name: "AES-GCM", iv: sealed.slice(0, NONCE_SIZE), additionalData: context };
  return new Uint8Array(await crypto.subtle.decrypt(cipher, await load(key), sealed.slice(NONCE_SIZE)));
}

function load(key: Bytes): Promise<CryptoKey> {
  return crypto.subtle.importKey("raw", key, "AES-GCM", false, ["encrypt", "decrypt"]);
}
