// Calls every export as plain JavaScript might: with each argument in turn replaced by something of another type.
// The exports and their types come from `deno doc`, so a new function is tested without being listed.
import assert from "node:assert/strict";
import { createSegmentation, readSegmentation } from "../../adapters/segmentation.ts";
import { generateIdentity } from "../../adapters/signing/mod.ts";
import { checkOptions } from "../../core/arguments.ts";
import { describeValue } from "../../core/describe_value.ts";
import { headPhantom } from "../../examples/phantom.ts";
import * as dcm from "../../mod.ts";
import { inTemporaryFolder } from "../support/peers.ts";
import { declarations, type Exported, type Parameter } from "./declarations.ts";

const { exported, properties } = await declarations();
const functions = exported.filter(({ parameters }) => parameters);
const file = headPhantom({ size: 8, frames: 2 }), { dataset } = file, bytes = dcm.unwrap(dcm.encode(file));
const { signer, certificate } = dcm.unwrap(await generateIdentity({ keyType: "P-256" }));
const image = dcm.unwrap(await dcm.readImage(file)), element = dcm.getElement(dataset, "Rows");
const view = dcm.unwrap(dcm.viewImage(image)), mask = { shape: [2, 8, 8], values: new Uint8Array(128).fill(1) };
const segmented = dcm.unwrap(await createSegmentation({ sources: [file], mask, segments: ["All"] }));
const segmentation = dcm.unwrap(await readSegmentation(segmented));

/** A good argument for each type, so that a call gets as far as the bad one. */
function goodValues(folder: string): Record<string, unknown> {
  return {
    "Dataset": dataset,
    "Dataset[]": [dataset],
    "DicomFile": file,
    "DicomFile[]": [file],
    "Element": element,
    "Element[]": [element],
    "ValueElement": element,
    "Uint8Array": bytes,
    "Uint8Array[]": [bytes],
    "ByteSource": dcm.memorySource(bytes),
    "Chunks": [bytes],
    "Image": image,
    "Image[]": [image],
    "ImageView": view,
    "Segmentation": segmentation,
    "TimestampExchange": { uid: "2.25.1", query: bytes, response: bytes },
    "Signer": signer,
    "Certificate": certificate,
    "Module": dcm.PATIENT_MODULE,
    "Iod": dcm.ENHANCED_CT_IOD,
    "InventionEffects": dcm.systemEffects,
    "Result": dcm.ok(1),
    "Keyword": "Rows",
    "Path": "Rows",
    "K": "Rows",
    "P": "Rows",
    "Tag": 0x00280010,
    "Vr": "US",
    "string": `${folder}/scan.dcm`,
    "string[]": [],
    "number": 0,
    "function": () => dcm.ok(dataset),
  };
}

/** What users pass by mistake, each with the types for which it is no mistake. */
function mistakes(folder: string): [unknown, string[]][] {
  return [
    [undefined, ["undefined"]],
    [null, ["null"]],
    [7, ["number", "Tag"]],
    [`${folder}/scan.dcm`, ["string", "PemOrDer", "Path", "Keyword"]],
    [{}, []],
    [[], ["Chunks", "Path", "Iterable"]],
    [dataset, ["Dataset"]],
    [file, ["DicomFile"]],
    [dcm.ok(file), ["Result"]],
    [Promise.resolve(file), ["Promise"]],
    [Symbol("odd"), []],
  ];
}

/** For these types every mistake must be refused, in words that say what was given. */
const STRICT = ["Dataset", "DicomFile", "Image", "Element", "ByteSource", "Signer", "Uint8Array", "ArrayBuffer"];

async function outcomeOf({ value }: Exported, args: unknown[]) {
  try {
    const returned = await value(...args);
    // A generator checks nothing until it is asked for a value.
    if (typeof returned?.next === "function") return { returned: (await returned.next()).value };
    if (returned instanceof ReadableStream) await returned.cancel();
    return { returned };
  } catch (thrown) {
    return { thrown };
  }
}

async function faultOf(call: Exported, args: unknown[], { types, optional }: Parameter, [wrong, fits]) {
  if (typeof wrong === "symbol" && !call.returnsResult) return;
  const { returned, thrown } = await outcomeOf(call, args);
  const error = call.returnsResult && returned?.ok === false ? returned.error : undefined;
  if (thrown && call.returnsResult) return `threw ${thrown.message}`;
  if (error?.kind === "internal") return error.message;
  if (thrown && !(thrown instanceof TypeError && (thrown.cause || /but got/.test(thrown.message)))) {
    return `threw a bare ${thrown}`;
  }
  const mayLack = optional || ["get", "getAt", "getElementAt"].includes(call.name);
  const excused = types.some((type) => fits.includes(type)) || (mayLack && wrong === undefined);
  const strict = types.length > 0 && types.every((type) => STRICT.includes(type) || type === "undefined");
  if (excused || !strict) return;
  const message = (error ?? thrown)?.message;
  if (!message?.includes(describeValue(wrong))) return message ? `said "${message}"` : "accepted it";
}

function goodArguments({ parameters }: Exported, good: Record<string, unknown>): unknown[] {
  return parameters.map(({ types, optional }) =>
    types[0] === "IdentityOptions"
      ? { keyType: "P-256" }
      : optional
      ? undefined
      : types.map((type) => good[type]).find((value) => value !== undefined) ?? {}
  );
}

Deno.test("no export meets a wrong argument with a bare TypeError, or takes it for the right one", () =>
  inTemporaryFolder(async (folder) => {
    assert.ok(functions.length > 150);
    const faults = [];
    for (const call of functions) {
      const good = goodArguments(call, goodValues(folder));
      for (const [index, parameter] of call.parameters.entries()) {
        for (const mistake of mistakes(folder)) {
          const fault = await faultOf(call, good.with(index, mistake[0]), parameter, mistake);
          if (!fault) continue;
          faults.push(`${call.name}: ${parameter.name} as ${describeValue(mistake[0])}: ${fault}`);
          break;
        }
      }
    }
    assert.equal(faults.length, 0, `\n${faults.join("\n")}`);
  }));

Deno.test("every export refuses a near miss of an option's name", () =>
  inTemporaryFolder(async (folder) => {
    const faults = [];
    let tried = 0;
    for (const call of functions) {
      const index = call.parameters.findIndex(({ types }) => /Options$/.test(types[0]) && properties.has(types[0]));
      const right = index < 0 ? undefined : properties.get(call.parameters[index].types[0]).find((n) => n.length > 4);
      if (right === undefined) continue;
      const slip = right.slice(0, 2) + right.slice(3);
      const args = goodArguments(call, goodValues(folder)).with(index, { [slip]: true });
      const { returned, thrown } = await outcomeOf(call, args), message = (returned?.error ?? thrown)?.message;
      // Where the table has no good value for another argument, the call is refused for that one.
      if (!/Did you mean|is needed, but got an object/.test(message)) faults.push(`${call.name}: ${slip}: ${message}`);
      tried++;
    }
    assert.ok(tried > 40);
    assert.equal(faults.length, 0, `\n${faults.join("\n")}`);
  }));

Deno.test("the name of one function's option is never taken for a slip by another", () => {
  const names = new Set([...properties].flatMap(([type, own]) => /(Options|Input|Style)$/.test(type) ? own : []));
  assert.ok(names.size > 200);
  const refused = [...names].flatMap((given) =>
    [...names].filter((known) => checkOptions({ [given]: true }, { [known]: true })).map((known) => [given, known])
  );
  assert.deepEqual(refused, [], "Add the first of each pair to LOOKALIKES in core/arguments.ts");
  const { warnings } = dcm.unwrap(dcm.parse(bytes, { sources: [file] }));
  assert.match(warnings[0].message, /"sources" is unknown/);
});

Deno.test("every exported constant is frozen, to any depth", () => {
  const seen = new Set();
  const thawed = (value, path: string): string[] => {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || seen.has(value)) return [];
    seen.add(value);
    if (!Object.isFrozen(value)) return [path];
    return Object.entries(value).flatMap(([name, inner]) => thawed(inner, `${path}.${name}`)).slice(0, 1);
  };
  assert.deepEqual(exported.flatMap(({ name, value }) => thawed(value, name)), []);
});
