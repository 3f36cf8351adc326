/** Readers that turn untrusted JSON into typed values, or throw. Unknown keys are dropped. */

import { type Bytes, fromBase64, toBase64 } from "./bytes.ts";

export type Shape<T> = (value: unknown) => T;

function expect(holds: boolean, what: string): asserts holds {
  if (!holds) throw new TypeError(`expected ${what}`);
}

function entries(value: unknown): Map<string, unknown> {
  expect(typeof value === "object" && value !== null && !Array.isArray(value), "an object");
  return new Map(Object.entries(value));
}

export const text: Shape<string> = (value) => {
  expect(typeof value === "string", "text");
  return value;
};

export const flag: Shape<boolean> = (value) => {
  expect(typeof value === "boolean", "true or false");
  return value;
};

export const count: Shape<number> = (value) => {
  expect(typeof value === "number" && Number.isSafeInteger(value) && value >= 0, "a count");
  return value;
};

export const time: Shape<number> = (value) => {
  expect(typeof value === "number" && value >= 0 && value < 2 ** 37, "a time");
  return value;
};

export const scalar: Shape<string | number | boolean> = (value) => {
  expect(typeof value === "string" || typeof value === "number" || typeof value === "boolean", "a plain value");
  return value;
};

export function exactly<const T>(wanted: T): Shape<T> {
  return (value) => {
    expect(value === wanted, String(wanted));
    return wanted;
  };
}

export function bytes(size?: number): Shape<Bytes> {
  return (value) => {
    const data = fromBase64(text(value));
    expect(size === undefined || data.length === size, `${size} bytes`);
    return data;
  };
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value) => (value === undefined || value === null ? undefined : shape(value));
}

export function list<T>(shape: Shape<T>, limit = Number.POSITIVE_INFINITY): Shape<T[]> {
  return (value) => {
    expect(Array.isArray(value) && value.length <= limit, "a list");
    return value.map(shape);
  };
}

/** A Map, because its keys are other people's text, and one could be `__proto__`. Sorted, so that two compare. */
export function map<T>(shape: Shape<T>): Shape<Map<string, T>> {
  return (value) => {
    const sorted = [...entries(value)].sort(([a], [b]) => (a < b ? -1 : 1));
    return new Map(sorted.map(([key, entry]) => [key, shape(entry)]));
  };
}

export function record<T>(shapes: { [K in keyof T]: Shape<T[K]> }): Shape<T> {
  return (value) => {
    const given = entries(value);
    const fields = Object.entries<Shape<unknown>>(shapes).map(([key, shape]) => [key, shape(given.get(key))]);
    return Object.fromEntries(fields) as T;
  };
}

/** JSON text, with bytes as base64url. */
export function dump(value: unknown): string {
  return JSON.stringify(value, (_, entry: unknown) =>
    entry instanceof Uint8Array ? toBase64(entry) : entry instanceof Map ? Object.fromEntries(entry) : entry,
  );
}
