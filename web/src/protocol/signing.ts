/** Ed25519, by WebCrypto. */

import { type Bytes, concat, fromBase64 } from "./bytes.ts";

/** Plain data, so that IndexedDB can keep it. No script can export the private half. */
export interface Signer {
  privateKey: CryptoKey;
  publicKey: Bytes;
}

// What comes before the seed in a PKCS #8 key (RFC 8410, section 7).
const PKCS8_PREFIX = fromBase64("MC4CAQAwBQYDK2VwBCIEIA");

export async function generateKey(): Promise<Signer> {
  const { privateKey, publicKey } = (await crypto.subtle.generateKey("Ed25519", false, ["sign"])) as CryptoKeyPair;
  return { privateKey, publicKey: new Uint8Array(await crypto.subtle.exportKey("raw", publicKey)) };
}

export async function importKey(seed: Bytes): Promise<Signer> {
  const load = (extractable: boolean) =>
    crypto.subtle.importKey("pkcs8", concat(PKCS8_PREFIX, seed), "Ed25519", extractable, ["sign"]);
  // Exporting is WebCrypto's only way from a private key to its public half.
  const { x = "" } = await crypto.subtle.exportKey("jwk", await load(true));
  return { privateKey: await load(false), publicKey: fromBase64(x) };
}

export async function sign(key: Signer, message: Bytes): Promise<Bytes> {
  return new Uint8Array(await crypto.subtle.sign("Ed25519", key.privateKey, message));
}

export async function isSigned(publicKey: Bytes, message: Bytes, signature: Bytes): Promise<boolean> {
  const key = await crypto.subtle.importKey("raw", publicKey, "Ed25519", false, ["verify"]);
  return crypto.subtle.verify("Ed25519", key, signature, message);
}
