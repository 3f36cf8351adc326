/** BLS12-381: the groups G1, G2 and GT of prime order r. Only this file imports the pairing library. */

import { bls12_381 as bls } from "@noble/curves/bls12-381.js";
import { type Bytes, toNumber } from "./bytes.ts";
import { type Field, frame, PREFIX, prf } from "./framing.ts";

const { Fp12, Fr } = bls.fields;

export type G1 = typeof bls.G1.Point.BASE;
type G2 = typeof bls.G2.Point.BASE;
type GT = typeof Fp12.ONE;

export const g1: G1 = bls.G1.Point.BASE;

export function deriveScalar(key: Bytes, label: string): bigint {
  return toNumber(prf(key, label, [], 64)) % Fr.ORDER;
}

/** From 64 random bytes, uniform in [1, r). */
export function toScalar(random: Bytes): bigint {
  return (toNumber(random) % (Fr.ORDER - 1n)) + 1n;
}

export function hashToG1(label: string, ...fields: Field[]): G1 {
  return bls.G1.hashToCurve(frame(label, ...fields), { DST: `${PREFIX}BLS12381G1_XMD:SHA-256_SSWU_RO_` });
}

export function hashToG2(label: string, ...fields: Field[]): G2 {
  return bls.G2.hashToCurve(frame(label, ...fields), { DST: `${PREFIX}BLS12381G2_XMD:SHA-256_SSWU_RO_` });
}

export function readG1(data: Bytes): G1 {
  const point = bls.G1.Point.fromBytes(data);
  point.assertValidity();
  if (point.is0()) throw new RangeError("not a point of prime order in G1");
  return point;
}

export function writeG1(point: G1): Bytes {
  return Uint8Array.from(point.toBytes(true));
}

export function pair(p: G1, q: G2): GT {
  return bls.pairing(p, q);
}

/** The product of encoded elements of Fp12, which must have order r. One check serves for all factors. */
export function product(factors: Bytes[]): GT {
  const result = factors.reduce((sum, data) => Fp12.mul(sum, Fp12.fromBytes(data)), Fp12.ONE);
  if (Fp12.eql(result, Fp12.ONE) || !Fp12.eql(Fp12.pow(result, Fr.ORDER), Fp12.ONE)) {
    throw new RangeError("not an element of prime order in GT");
  }
  return result;
}

/** (a * b)^(1/n), in wire form. */
export function rootOfProduct(a: GT, b: GT, n: bigint): Bytes {
  return Uint8Array.from(Fp12.toBytes(Fp12.pow(Fp12.mul(a, b), Fr.inv(n))));
}
