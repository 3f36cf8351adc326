/** From a password or a recovery key to the keys that open an account. They are never stored. */

import { type Bytes, fromBase64, NO_BYTES } from "./bytes.ts";
import type { Descriptor } from "./descriptor.ts";
import { OlympusError } from "./errors.ts";
import { frame, prf } from "./framing.ts";
import type { Maths } from "./maths.ts";
import { seal, unseal } from "./sealing.ts";
import { importKey, sign } from "./signing.ts";

const SECRET_CONTEXT = frame("account-secret");

export interface FactorKeys {
  /** The evidence for a statement. */
  prove(statement: Bytes): Promise<Bytes>;
  /** What the pIdPs store to check that evidence. */
  public(salt: Bytes): Promise<Bytes>;
  /** Absent for a password in the conventional modes, which have no account secret. */
  sealingKey?: Bytes;
}

/** The state between the first message and its answers. */
export interface Attempt {
  factor: "password" | "recovery";
  blinded?: Bytes;
  finish(tag: Bytes, evaluations: (Bytes | undefined)[]): Promise<FactorKeys>;
}

type Parameters = Pick<Descriptor, "id" | "mode" | "argon2" | "oprf_key">;

export async function passwordAttempt(descriptor: Parameters, maths: Maths, password: Bytes): Promise<Attempt> {
  // The one place where a password can leave the page: only the descriptor decides it, never an answer.
  if (descriptor.mode === "password" || descriptor.mode === "distributed-rsa") {
    const plain: FactorKeys = {
      prove: async () => password,
      public: (salt) => maths.stretch(password, salt, descriptor.argon2),
    };
    return { factor: "password", finish: async () => plain };
  }
  const blinding = await maths.blind(password);
  return {
    factor: "password",
    blinded: blinding.x,
    async finish(tag, evaluations) {
      const given = evaluations.map((evaluation) => evaluation ?? NO_BYTES);
      const output = await maths.unblind(blinding, fromBase64(descriptor.oprf_key), tag, given);
      const secret = frame("password-key", output, password);
      return expand(await maths.stretch(secret, fromBase64(descriptor.id), descriptor.argon2));
    },
  };
}

export function recoveryKeys(vidpId: Bytes, recoveryKey: Bytes): Promise<FactorKeys> {
  return expand(prf(recoveryKey, "recovery-key", [vidpId]));
}

export async function sealSecret({ sealingKey }: FactorKeys, secret?: Bytes): Promise<Bytes | undefined> {
  return sealingKey && secret && seal(sealingKey, SECRET_CONTEXT, secret);
}

export async function unsealSecret({ sealingKey }: FactorKeys, sealed?: Bytes): Promise<Bytes | undefined> {
  try {
    return sealingKey && sealed && (await unseal(sealingKey, SECRET_CONTEXT, sealed));
  } catch {
    throw new OlympusError("protocol_error", "the account secret that the pIdPs hold does not open");
  }
}

async function expand(root: Bytes): Promise<FactorKeys> {
  const signer = await importKey(prf(root, "signing-key"));
  return {
    prove: (statement) => sign(signer, statement),
    public: async () => signer.publicKey,
    sealingKey: prf(root, "sealing-key"),
  };
}
