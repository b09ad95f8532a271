// The input types of builders, worked out from the tables by the compiler.
import type { Input } from "../../core/dataset/set.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import type { Attributes } from "../../core/dictionary/generated/attributes.ts";
import type { Iod } from "./model.ts";

/** A sequence: its items, or its only item. `null` makes it present and empty. */
export type SequenceInput<Item> = Item | Dataset | readonly (Item | Dataset)[] | null;

/** Any attributes, by keyword. A sequence of one item may be given as that item. */
export type ItemInput = {
  readonly [K in Keyword]?: Attributes[K] extends readonly Dataset[] ? SequenceInput<ItemInput> : Input<Attributes[K]>;
};

/**
 * What may be given for the attribute `K` under the rule `R`.
 *
 * @internal
 */
export type RuleInput<K, R> = R extends { items: infer Items } ? SequenceInput<RulesInput<Items>>
  : K extends keyof ItemInput
    ? R extends { values: readonly (infer One)[] }
      ? One | null | (Attributes[K] extends readonly unknown[] ? readonly One[] : never)
    : ItemInput[K]
  : never;

/**
 * The rules of a table and of those that it includes, as a union of keyword, rule and whether the table must be met.
 *
 * @internal
 */
export type RuleEntries<R, Needed = true> = R extends unknown ?
    | { [K in keyof R]: K extends "include" ? never : [K, R[K], Needed] }[keyof R]
    | (R extends { include: readonly (infer Macro)[] } ? RuleEntries<Macro, Needed> : never)
  : never;

/**
 * The keywords among rule entries that need a value which cannot be invented.
 *
 * @internal
 */
export type RequiredKeywords<Entries extends [PropertyKey, unknown, unknown]> = Exclude<
  Extract<Entries, [unknown, 1 | { type: 1 }, true]>[0],
  Extract<Entries, [unknown, { invent: unknown }, true]>[0]
>;

/**
 * The input for rule entries.
 *
 * @internal
 */
export type EntriesInput<Entries> = [Entries] extends [infer All extends [PropertyKey, unknown, unknown]] ?
    & { readonly [Entry in All as Entry[0]]?: RuleInput<Entry[0], Entry[1]> }
    & { readonly [K in RequiredKeywords<All>]: NonNullable<unknown> }
  : never;

/**
 * The input for a table: its type 1 attributes are required unless they can be invented, enumerated values are literal
 * types, and items follow their own tables. Conditions are checked when the object is built.
 */
export type RulesInput<R> = EntriesInput<RuleEntries<R>>;

/**
 * The rule entries of a module as an IOD uses it. Only those of a mandatory module must be met.
 *
 * @internal
 */
export type ModuleEntries<Use> = Use extends { usage: infer Usage; module: { rules: infer R } }
  ? Use extends { overrides: infer Own }
    ? RuleEntries<Own, false> | Exclude<RuleEntries<R, Usage extends "M" ? true : false>, [keyof Own, unknown, unknown]>
  : RuleEntries<R, Usage extends "M" ? true : false>
  : never;

/** The top-level attributes of an IOD, less those named by `Without`. */
export type AttributesInput<I extends Iod, Without = never> = EntriesInput<
  Exclude<ModuleEntries<I["modules"][number]>, [Without, unknown, unknown]>
>;

/** The functional groups of an IOD, by their sequences' keywords. Each may be shared or per-frame, so none is required. */
export type GroupsInput<I extends Iod> = EntriesInput<
  RuleEntries<NonNullable<I["groups"]>[number]["module"]["rules"], false>
>;
