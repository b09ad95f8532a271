import { fileInfo } from "../../adapters/files/read.ts";
import { generateIdentity, KEY_TYPES } from "../../adapters/signing/generate_identity.ts";
import { type Command, EXIT } from "../framework/command.ts";
import { isSameFile, Outputs } from "./sign/output.ts";

export const command: Command = {
  usage: "[KEY [CERT]]",
  description: "Makes a private key and a self-signed certificate, by default key.pem and cert.pem, for trying " +
    "out signatures. Nobody vouches for the name in it: for real work, get a certificate from a CA.",
  positionals: [0, 2],
  sections: [{
    title: "Options",
    options: [
      ["", "--name NAME", "the certificate's common name (default: dcmkit test signer)"],
      ["", "--organization NAME", "the certificate's organization"],
      ["", "--type TYPE", `${KEY_TYPES.join(", ")} (default: RSA-2048; DICOM's profiles need RSA)`],
      ["", "--days N", "how long the certificate is valid (default: 365)"],
      ["+pw", "--use-passwd PASSWORD", "encrypt the key; other users can see it unless it comes from an @FILE"],
      ["", "--overwrite", "replace files that exist"],
    ],
  }],
  examples: [
    ["", "write key.pem and cert.pem"],
    ["--name 'Scanner 1' --type P-256 --days 30 scanner.key scanner.pem", "an ECDSA key for a month"],
  ],
  async run(args, context): Promise<number> {
    const [keyPath = "key.pem", certificatePath = "cert.pem"] = args.positionals;
    const days = args.numbers("--days", { min: 1, max: 36_500, integer: true });
    if (!days.ok) return context.fail(EXIT.usage, days.error);
    const type = args.value("--type") ?? "RSA-2048";
    const keyType = KEY_TYPES.find((known) => known === type.toUpperCase());
    if (!keyType) return context.fail(EXIT.usage, `--type takes one of ${KEY_TYPES.join(", ")}, not "${type}"`);
    const taken = [keyPath, certificatePath].find((path) => path !== "-" && fileInfo(path).ok);
    if (taken !== undefined && !args.has("--overwrite")) {
      return context.fail(
        EXIT.cannotWrite,
        `${taken} exists, and a lost key cannot be made again: add --overwrite to replace it`,
      );
    }
    const identity = await generateIdentity({
      commonName: args.value("--name"),
      organization: args.value("--organization"),
      keyType,
      days: days.value[0],
      password: args.value("--use-passwd"),
    });
    if (!identity.ok) {
      return context.fail(identity.error.kind === "invalid-argument" ? EXIT.usage : EXIT.failed, identity.error);
    }
    const { keyPem, certificatePem } = identity.value;
    const together = isSameFile(keyPath, certificatePath);
    const outputs = new Outputs(context);
    const unwritten = await outputs.add(keyPath, together ? keyPem + certificatePem : keyPem, { mode: 0o600 }) ??
      (together ? undefined : await outputs.add(certificatePath, certificatePem));
    const code = outputs.finish(unwritten ? context.fail(EXIT.cannotWrite, unwritten) : EXIT.ok);
    if (code === EXIT.ok && keyPath !== "-" && certificatePath !== "-" && context.log.enabled("warn")) {
      context.print(`Wrote the private key to ${keyPath} and the certificate to ${certificatePath}`);
    }
    return code;
  },
};
