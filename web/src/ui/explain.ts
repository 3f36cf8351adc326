/** An error as a sentence for the person at the screen. */

import { OlympusError } from "../protocol/errors.ts";

export function explain(error: unknown): string {
  if (!(error instanceof OlympusError)) return sentence(`something went wrong in this page: ${error}`);
  switch (error.code) {
    case "server_unavailable":
      return `${sentence(error.message)} Try again in a moment.`;
    case "rate_limited":
      return `Too many attempts. Try again ${after(error.retryAfter)}.`;
    case "mfa_required":
      return "Enter the code from your authenticator app.";
    default:
      return sentence(error.message);
  }
}

export function sentence(text: string): string {
  const opened = text.startsWith("http") ? text : text.charAt(0).toUpperCase() + text.slice(1);
  return /[.!?]$/.test(opened) ? opened : `${opened}.`;
}

function after(seconds: number): string {
  const words = new Intl.RelativeTimeFormat("en");
  if (seconds < 90) return words.format(seconds, "second");
  return seconds < 5400
    ? words.format(Math.ceil(seconds / 60), "minute")
    : words.format(Math.ceil(seconds / 3600), "hour");
}
