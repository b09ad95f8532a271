/** The 34 value representations of PS3.5. */
// deno-fmt-ignore
export type Vr =
  | "AE" | "AS" | "AT" | "CS" | "DA" | "DS" | "DT" | "FD" | "FL" | "IS" | "LO" | "LT" | "OB" | "OD" | "OF" | "OL" | "OV"
  | "OW" | "PN" | "SH" | "SL" | "SQ" | "SS" | "ST" | "SV" | "TM" | "UC" | "UI" | "UL" | "UN" | "UR" | "US" | "UT" | "UV";

/** How a VR's values are stored. */
export interface VrTraits {
  /** The VR itself. */
  readonly vr: Vr;
  /** Text, numbers written as text, binary numbers, one opaque run of words, or items. */
  readonly form: "text" | "decimal" | "binary" | "bulk" | "sequence";
  /** Bytes per value; 1 for text. */
  readonly size: number;
  /** Bytes per unit that byte order applies to. It differs from `size` for AT alone. */
  readonly wordSize: number;
  /** Whether its explicit header has 12 bytes and a 32-bit length. */
  readonly longHeader: boolean;
  /** Whether Specific Character Set applies. */
  readonly localized: boolean;
  /** Whether a backslash is text, rather than a separator. */
  readonly single: boolean;
  /** The most characters in one value. */
  readonly maxLength: number;
  /** The byte that makes the length even. */
  readonly padding: number;
}

function traits(vr: Vr, form: VrTraits["form"], size: number, maxLength = Infinity): VrTraits {
  return {
    vr,
    form,
    size,
    wordSize: vr === "AT" ? 2 : size,
    longHeader: form === "bulk" || /SQ|SV|UC|UR|UT|UV/.test(vr),
    localized: /LO|LT|PN|SH|ST|UC|UT/.test(vr),
    single: /LT|ST|UR|UT/.test(vr),
    maxLength,
    padding: (form === "text" || form === "decimal") && vr !== "UI" ? 0x20 : 0,
  };
}

/** The traits of each VR. */
export const VRS: Readonly<Record<Vr, VrTraits>> = {
  AE: traits("AE", "text", 1, 16),
  AS: traits("AS", "text", 1, 4),
  AT: traits("AT", "binary", 4),
  CS: traits("CS", "text", 1, 16),
  DA: traits("DA", "text", 1, 8),
  DS: traits("DS", "decimal", 1, 16),
  DT: traits("DT", "text", 1, 26),
  FD: traits("FD", "binary", 8),
  FL: traits("FL", "binary", 4),
  IS: traits("IS", "decimal", 1, 12),
  LO: traits("LO", "text", 1, 64),
  LT: traits("LT", "text", 1, 10240),
  OB: traits("OB", "bulk", 1),
  OD: traits("OD", "bulk", 8),
  OF: traits("OF", "bulk", 4),
  OL: traits("OL", "bulk", 4),
  OV: traits("OV", "bulk", 8),
  OW: traits("OW", "bulk", 2),
  PN: traits("PN", "text", 1),
  SH: traits("SH", "text", 1, 16),
  SL: traits("SL", "binary", 4),
  SQ: traits("SQ", "sequence", 1),
  SS: traits("SS", "binary", 2),
  ST: traits("ST", "text", 1, 1024),
  SV: traits("SV", "binary", 8),
  TM: traits("TM", "text", 1, 14),
  UC: traits("UC", "text", 1),
  UI: traits("UI", "text", 1, 64),
  UL: traits("UL", "binary", 4),
  UN: traits("UN", "bulk", 1),
  UR: traits("UR", "text", 1),
  US: traits("US", "binary", 2),
  UT: traits("UT", "text", 1),
  UV: traits("UV", "binary", 8),
};

const BY_LETTERS: readonly (VrTraits | undefined)[] = (() => {
  const table = new Array<VrTraits | undefined>(1024).fill(undefined);
  for (const entry of Object.values(VRS)) {
    table[(entry.vr.charCodeAt(0) & 31) << 5 | entry.vr.charCodeAt(1) & 31] = entry;
  }
  return table;
})();

/** The VR that two bytes spell, if any. */
export function vrFromBytes(first: number, second: number): VrTraits | undefined {
  return (first & 0xe0) === 0x40 && (second & 0xe0) === 0x40 ? BY_LETTERS[(first & 31) << 5 | second & 31] : undefined;
}

/** As `VRS[vr]`, but several times as quick in a loop that meets many VRs. */
export function traitsOf(vr: Vr): VrTraits {
  return BY_LETTERS[(vr.charCodeAt(0) & 31) << 5 | vr.charCodeAt(1) & 31] as VrTraits;
}

/** Whether something names a VR. */
export function isVr(text: unknown): text is Vr {
  return typeof text === "string" && Object.hasOwn(VRS, text);
}

/** Whether a VR's bytes are characters. */
export function isTextual(vr: Vr): boolean {
  const { form } = traitsOf(vr);
  return form === "text" || form === "decimal";
}

/** DCMTK's names for the VRs that depend on context. */
export const VR_CHOICES: Readonly<Record<string, DictionaryVr>> = /* @__PURE__ */ Object.freeze({
  xs: "US or SS",
  ox: "OB or OW",
  lt: "US or OW",
});

/** A VR, or the choice that PS3.6 leaves open. */
export type DictionaryVr = Vr | "US or SS" | "OB or OW" | "US or OW";
