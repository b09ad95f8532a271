import { SIGNATURE_PURPOSES } from "../../sign/profiles/purposes.ts";
import { type Command, EXIT, isBatch } from "../framework/command.ts";
import { readOptions } from "../framework/inputs.ts";
import { misuse, operationOf, SECTIONS } from "./sign/options.ts";

export const command: Command = {
  usage: "IN [OUT]",
  description: "Verifies the digital signatures of IN, which may be a folder, or writes IN to OUT with a signature " +
    "added, timestamped or removed. Options and exit codes are those of DCMTK's dcmsign. Verifying exits with 0 " +
    "if all is well, 101 if a signature fails, 102 if a required profile or coverage is not met, and 100 if a " +
    "required signature is missing: without +rg, a file with no signature passes; dcmkit verify is strict by " +
    "default. With --out-dir, every argument is a file or folder to sign, or to remove signatures from.",
  positionals: [1, Infinity],
  standalone: ["--list-purposes"],
  sections: SECTIONS,
  examples: [
    ["+s key.pem cert.pem +m2 in.dcm signed.dcm", "sign with SHA-256"],
    ["+rg +cf cert.pem signed.dcm", "verify, trusting cert.pem, and fail if there is no signature"],
    ["+rg +cd trusted/ --json study/", "verify every file in a folder"],
    ["+si key.pem cert.pem 'ContentSequence[0]' +sp 13 in.dcm out.dcm", "sign one item, as its reviewer"],
    ["+s key.pem cert.pem +ts query.tsq signature.uid in.dcm signed.dcm", "sign, and write a timestamp query"],
    ["+t query.tsq reply.tsr signature.uid signed.dcm stamped.dcm", "store the authority's reply"],
    ["+s key.pem cert.pem +m2 --out-dir signed study/", "sign every file in a folder"],
    ["+ra signed.dcm plain.dcm", "remove all signatures"],
  ],
  async run(args, context): Promise<number> {
    if (args.has("--list-purposes")) {
      context.print("Digital Signature Purpose Codes:");
      for (const [code, meaning] of Object.entries(SIGNATURE_PURPOSES)) {
        context.print(`${code.padStart(4)}: ${meaning}`);
      }
      return EXIT.ok;
    }
    const operation = operationOf(args);
    const fault = misuse(args, operation);
    if (fault) return context.fail(EXIT.usage, fault);
    const reading = readOptions(args, context);
    if (!reading.ok) return context.fail(EXIT.usage, reading.error);
    if (args.positionals[0] === "") return context.fail(EXIT.noInput, "The name of the input file is empty");
    // A file that was not read to its end is neither signed nor verified, so +Ep is no advice here.
    context.offered = new Set([...context.offered].filter((long) => long !== "--ignore-parse-errors"));
    const { run } = isBatch(args)
      ? await import("./sign/many.ts")
      : operation.long === "--verify"
      ? await import("./sign/verify.ts")
      : operation.long === "--sign" || operation.long === "--sign-item"
      ? await import("./sign/create.ts")
      : await import("./sign/change.ts");
    const vendors = args.has("--vendor-vrs") && (await import("./dump/names.ts")).withAllVendors(context.dictionary);
    const more = vendors ? { dictionary: await vendors, convertUn: true } : {};
    return await run({ args, operation, reading: { ...reading.value, ...more }, context });
  },
};
