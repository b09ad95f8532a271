// An attribute's type at one place in an IOD, for code that must know what it may remove or empty.
import type { Tag } from "../../core/dictionary/tag.ts";
import { type AttributeRule, flatten, instancesOf } from "./compile.ts";
import type { AttributeType, Iod, ModuleUse } from "./model.ts";
import { PER_FRAME, SELECTED_FRAMES, SHARED } from "./scope.ts";

const STRICTEST_FIRST: readonly AttributeType[] = [1, "1C", 2, "2C", 3];

function rulesOf(uses: readonly ModuleUse[] = []): AttributeRule[] {
  return uses.flatMap(({ module, overrides }) => instancesOf(module, overrides).flat());
}

/**
 * Returns a function that gives the type of the attribute at a path of tags, outermost first, or `undefined` if the IOD
 * has no rule there. Of several rules the strictest counts, also that of an optional module. It remembers each level.
 */
export function attributeTypes(iod: Iod): (path: readonly Tag[]) => AttributeType | undefined {
  const levels = new Map<string, Map<Tag, AttributeRule[]>>();
  const within = (path: readonly Tag[]): AttributeRule[] => {
    if (path.length === 0) return rulesOf(iod.modules);
    if (path.length === 1 && [SHARED, PER_FRAME, SELECTED_FRAMES].includes(path[0])) return rulesOf(iod.groups);
    return rulesAt(path).flatMap(({ items = {}, itemsBy }) => [items, ...Object.values(itemsBy?.tables ?? {})])
      .filter((table, index, all) => all.indexOf(table) === index).flatMap(flatten);
  };
  const rulesAt = (path: readonly Tag[]): AttributeRule[] => {
    const outer = path.slice(0, -1), key = outer.join();
    let level = levels.get(key);
    if (!level) {
      levels.set(key, level = new Map());
      for (const rule of within(outer)) level.set(rule.tag, [...level.get(rule.tag) ?? [], rule]);
    }
    return level.get(path[path.length - 1]) ?? [];
  };
  return (path) => {
    const rules = rulesAt(path);
    return STRICTEST_FIRST.find((type) => rules.some((rule) => rule.type === type));
  };
}
