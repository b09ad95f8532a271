// The order of frames by several keys at once.
import type { RuleValue } from "../rules/model.ts";

/** Orders lists by their first values, then their second, and so on. */
export function compareLists(a: readonly RuleValue[], b: readonly RuleValue[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return a[i] < b[i] ? -1 : 1;
  return a.length - b.length;
}
