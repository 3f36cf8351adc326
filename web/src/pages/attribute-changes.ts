/** The screens on which users state attributes on their own word. */

import type { Account } from "../protocol/client.ts";
import type { Definition } from "../protocol/descriptor.ts";
import { OlympusError } from "../protocol/errors.ts";
import { type AttributeField, attributeField, selfAssert } from "../ui/attributes.ts";
import { type Child, h } from "../ui/dom.ts";
import { field } from "../ui/fields.ts";
import { ask } from "../ui/form.ts";
import { emblem } from "../ui/frame.ts";
import type { Context } from "./context.ts";

export function editAttribute(context: Context, account: Account, definition: Definition): Promise<string | undefined> {
  const value = attributeField(definition, account.attributes.get(definition.id)?.value);
  return save(context, account, "Edit a detail", [value.element], () => value);
}

export function addAttribute(context: Context, account: Account, choices: Definition[]): Promise<string | undefined> {
  const fields = choices.map((definition) => attributeField(definition));
  const kind = field("Kind", h("select", {}, ...choices.map(({ shortName }) => h("option", {}, shortName))));
  const chosen = () => fields[kind.input.selectedIndex] as AttributeField;
  const place = h("div", {}, chosen().element);
  kind.input.addEventListener("change", () => place.replaceChildren(chosen().element));
  return save(context, account, "Add a detail", [kind.element, place], chosen);
}

function save({ client }: Context, account: Account, title: string, body: Child[], chosen: () => AttributeField) {
  return ask<string | undefined>({
    title,
    emblem: emblem("person"),
    lead: ["It is kept as your own word, and not as verified."],
    body,
    needsSession: true,
    decline: { label: "Cancel", run: () => undefined },
    submit: {
      label: "Save",
      async run() {
        const [change, label] = [selfAssert([chosen()]), chosen().definition.shortName];
        if (!change) throw new OlympusError("invalid_input", `${label} is empty`);
        await client.change(account, change);
        return `${label} was saved.`;
      },
    },
  });
}
