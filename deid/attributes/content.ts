// Structured content: which content items go, and what stands in for a report's tree when all of it does.
import { getElement, putElement, remove } from "../../core/dataset/elements.ts";
import { createDataset } from "../../core/dataset/set.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import type { Tag } from "../../core/dictionary/tag.ts";
import { unwrap } from "../../core/result.ts";
import { valuesOf } from "../../core/values/decode.ts";
import { valueElement } from "../../core/values/make.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import type { ContentRules } from "../../iod/rules/model.ts";
import { type Action, contentAction } from "../tables/actions.ts";
import { textAt } from "../text/identifiers.ts";
import type { ProfileOptions } from "../types.ts";
import { REMOVED, textElement } from "./values.ts";

export const CONTENT_SEQUENCE: Tag = 0x0040a730;
const RELATIONSHIP_TYPE = 0x0040a010, VALUE_TYPE = 0x0040a040, REFERENCED_ITEM = 0x0040db73;

/** DateTime, Date, Time, Person Name, UID and Text Value: where a content item has its value. */
export const VALUE_TAGS: readonly Tag[] = [0x0040a120, 0x0040a121, 0x0040a122, 0x0040a123, 0x0040a124, 0x0040a160];

const PROCEDURE_LOG = "1.2.840.10008.5.1.4.1.1.88.40";
const REFERENCES = ["IMAGE", "COMPOSITE", "WAVEFORM"];

/** The items of a sequence, or none. */
export function itemsAt(dataset: Dataset, key: Keyword | Tag): readonly Dataset[] {
  const element = getElement(dataset, key);
  return element?.kind === "sequence" ? element.items : [];
}

/** The action of Table E.3.4-1 for a dataset, if it is a content item that the table lists. */
export function actionOfItem(item: Dataset, options: ProfileOptions): Action | undefined {
  const type = textAt(item, VALUE_TYPE), [name] = type ? itemsAt(item, "ConceptNameCodeSequence") : [];
  if (!name) return undefined;
  const scheme = textAt(name, "CodingSchemeDesignator").split(" ")[0];
  return contentAction(scheme, textAt(name, "CodeValue"), type === "NUMERIC" ? "NUM" : type, options);
}

/** Whether a content item is to be removed. One that only holds a UID gets a new UID instead, so that it resolves. */
export function isUnwanted(item: Dataset, options: ProfileOptions): boolean {
  const action = actionOfItem(item, options);
  return action?.basic === "X" && !action.option && ![...REFERENCES, "UIDREF"].includes(textAt(item, VALUE_TYPE));
}

function targetOf(item: Dataset): string | undefined {
  const element = getElement(item, REFERENCED_ITEM), values = element && valuesOf(element);
  return values?.ok ? values.value.join() : undefined;
}

/**
 * Mends the references by position in a report's tree for the removal of its unwanted items. A reference to an item
 * that goes is removed here, and the items themselves by the caller.
 */
export function renumberContent(root: Dataset, options: ProfileOptions): Dataset {
  const gone: string[] = [], positions = new Map<string, number[]>();
  const findGone = (item: Dataset, at: string): void => {
    if (isUnwanted(item, options) && item !== root) gone.push(`${at},`);
    else itemsAt(item, CONTENT_SEQUENCE).forEach((child, index) => findGone(child, `${at},${index + 1}`));
  };
  const dangles = (item: Dataset): boolean => {
    const target = targetOf(item);
    return target !== undefined && gone.some((at) => `${target},`.startsWith(at));
  };
  const number = (item: Dataset, old: string, now: number[]): void => {
    positions.set(old, now);
    let count = 0;
    itemsAt(item, CONTENT_SEQUENCE).forEach((child, index) => {
      if (!isUnwanted(child, options) && !dangles(child)) number(child, `${old},${index + 1}`, [...now, ++count]);
    });
  };
  const mend = (item: Dataset): Dataset => {
    const position = positions.get(targetOf(item) ?? ""), children = itemsAt(item, CONTENT_SEQUENCE);
    if (position) return putElement(item, unwrap(valueElement(REFERENCED_ITEM, "UL", position)));
    const kept = children.filter((child) => !dangles(child)).map(mend);
    return kept.length > 0 ? putElement(item, sequenceElement(CONTENT_SEQUENCE, kept)) : remove(item, CONTENT_SEQUENCE);
  };
  findGone(root, "1");
  if (gone.length === 0) return root;
  number(root, "1", [1]);
  return mend(root);
}

/** How the root of a report may hold an item of this value type, if at all. */
function relationshipTo(type: string, rules: ContentRules | undefined): string | undefined {
  if (!rules?.relationships) return "CONTAINS";
  const allowed = rules.relationships.filter(({ sources, targets }) =>
    (sources?.includes("CONTAINER") ?? true) && (targets?.includes(type) ?? true)
  );
  return (allowed.find((one) => one.type === "CONTAINS") ?? allowed[0])?.type;
}

function referencesIn(item: Dataset): Dataset[] {
  const own = REFERENCES.includes(textAt(item, VALUE_TYPE)) ? [item] : [];
  return [...own, ...itemsAt(item, CONTENT_SEQUENCE).flatMap(referencesIn)];
}

function related(item: Dataset, rules: ContentRules | undefined): Dataset[] {
  const type = relationshipTo(textAt(item, VALUE_TYPE), rules);
  return type ? [putElement(item, textElement(RELATIONSHIP_TYPE, "CS", [type]))] : [];
}

/**
 * A report whose tree is replaced by a flat list of the objects that it referred to. No measurement gets a dummy, since
 * a made-up number could be taken for a real one.
 */
export function withOnlyReferences(root: Dataset, rules: ContentRules | undefined): Dataset {
  const references = itemsAt(root, CONTENT_SEQUENCE).flatMap(referencesIn).flatMap((item) => {
    const elements = [getElement(item, "ReferencedSOPSequence") ?? [], getElement(item, VALUE_TYPE) ?? []].flat();
    return related({ elements }, rules);
  });
  return putElement(root, sequenceElement(CONTENT_SEQUENCE, references));
}

/** A report with a first item that tells its reader that the content is gone, where its IOD allows one. */
export function withRemovalComment(root: Dataset, rules: ContentRules | undefined): Dataset {
  const comment = unwrap(createDataset({
    ValueType: "TEXT",
    ConceptNameCodeSequence: [{ CodeValue: "121106", CodingSchemeDesignator: "DCM", CodeMeaning: "Comment" }],
    TextValue: REMOVED,
    // A procedure log needs a time for each entry.
    ...textAt(root, "SOPClassUID") === PROCEDURE_LOG && { ObservationDateTime: "19000101000000" },
  }));
  const items = [...related(comment, rules), ...itemsAt(root, CONTENT_SEQUENCE)];
  return items.length > 0 ? putElement(root, sequenceElement(CONTENT_SEQUENCE, items)) : root;
}
