/** Attribute values as people read and type them. */

import type { Definition } from "../protocol/descriptor.ts";
import { OlympusError } from "../protocol/errors.ts";
import type { PlainChange } from "../protocol/operations.ts";
import { h } from "./dom.ts";
import { type Field, field } from "./fields.ts";

export const SELF_ASSERTED = "self-asserted";

type Value = string | number | boolean;

export interface AttributeField extends Field<HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement> {
  definition: Definition;
}

const AUTOCOMPLETE = new Map(
  Object.entries({
    name: "name",
    given_name: "given-name",
    family_name: "family-name",
    middle_name: "additional-name",
    nickname: "nickname",
    birthdate: "bday",
    email: "email",
    phone_number: "tel",
    address: "street-address",
    website: "url",
  }),
);

export function isSelfAssertable({ sources }: Definition): boolean {
  return sources?.includes(SELF_ASSERTED) ?? false;
}

/** A label, for the middle of a sentence. One with further capitals, such as a title, keeps them all. */
export function lower(label: string): string {
  return label.replace(/^\p{Lu}(?=\p{Ll}\P{Lu}*$)/u, (letter) => letter.toLowerCase());
}

export function display(definition: Definition | undefined, value: Value): string {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (definition?.type !== "Date") return String(value);
  const timeStyle = definition.granularity === "DAYS" ? undefined : "long";
  return new Date(value).toLocaleString(undefined, { dateStyle: "long", timeStyle, timeZone: "UTC" });
}

export function attributeField(definition: Definition, value?: Value, hint?: string): AttributeField {
  const input = control(definition);
  if (value !== undefined) input.value = definition.type === "Date" ? dateText(definition, value) : String(value);
  const inUtc = input.type === "datetime-local" ? "In UTC." : undefined;
  return { ...field(definition.shortName, input, hint ?? inUtc), definition };
}

/** The change that sets every field which is filled in, if any is. */
export function selfAssert(fields: AttributeField[]): PlainChange | undefined {
  const filled = fields.filter(({ input }) => input.value.trim());
  const payload = Object.fromEntries(filled.map((each) => [each.definition.id, read(each)]));
  return filled.length ? { kind: "add_attributes", proof: { type: SELF_ASSERTED, payload } } : undefined;
}

function read({ definition, input }: AttributeField): Value {
  const text = input.value.trim();
  if (definition.type === "Boolean") return text === "true";
  if (definition.type !== "Integer") return text;
  if (Number.isSafeInteger(Number(text))) return Number(text);
  throw new OlympusError("invalid_input", `${definition.shortName} must be a whole number of at most 15 digits`);
}

function control(definition: Definition): AttributeField["input"] {
  const autocomplete = AUTOCOMPLETE.get(definition.id) ?? "off";
  switch (definition.type) {
    case "Boolean": {
      const options = Object.entries({ "": "", true: "Yes", false: "No" });
      return h("select", {}, ...options.map(([value, label]) => h("option", { value }, label)));
    }
    case "Integer":
      return h("input", {
        type: "number",
        min: definition.minimumValue?.toString(),
        max: definition.maximumValue?.toString(),
      });
    case "Date": {
      const [min, max] = [definition.minDate, definition.maxDate].map((bound) => bound && dateText(definition, bound));
      const kind = definition.granularity === "DAYS" ? { type: "date" } : { type: "datetime-local", step: "any" };
      return h("input", { ...kind, min, max, autocomplete });
    }
    case "String":
      return autocomplete === "street-address"
        ? h("textarea", { autocomplete, rows: "3", dir: "auto" })
        : h("input", { autocomplete, dir: "auto" });
  }
}

function dateText({ granularity }: Definition, moment: Value): string {
  return new Date(moment as string | number).toISOString().slice(0, granularity === "DAYS" ? 10 : 19);
}
