import { Buffer } from "node:buffer";
import { encode, unwrap } from "@dcmkit/dcmkit";
import { generateIdentity } from "@dcmkit/dcmkit/sign";
import { inTemporaryFolder, lacking, runOk } from "../support/peers.ts";
import { colourFile, type Inputs, NOW, PASSWORD, runScenario } from "./scenario.ts";

/** The kinds of JPEG that dcmkit decodes but does not encode, made by DCMTK. */
function peerFiles(folder: string): Record<string, string> {
  Deno.writeFileSync(`${folder}/in.dcm`, unwrap(encode(colourFile())));
  return Object.fromEntries(
    Object.entries({ extended: ["+ee", "+bt"], progressive: ["+ep"] }).map(([name, flags]) => {
      runOk("dcmcjpeg", [...flags, "in.dcm", "out.dcm"], { cwd: folder });
      return [name, Buffer.from(Deno.readFileSync(`${folder}/out.dcm`)).toString("base64")];
    }),
  );
}

function lockedKeys(folder: string, key: string): Record<string, string> {
  Deno.writeTextFileSync(`${folder}/key.pem`, key);
  const command = `pkcs8 -topk8 -in key.pem -passin pass:${PASSWORD} -passout pass:${PASSWORD}`;
  const forms = { aes128: "-v2 aes128", aes192: "-v2 aes192", des3: "-v2 des3", scrypt: "-scrypt" };
  return Object.fromEntries(
    Object.entries(forms).map((
      [name, flags],
    ) => [name, runOk("openssl", `${command} ${flags}`.split(" "), { cwd: folder })]),
  );
}

/** New inputs for the scenario, and what the source gives for them in Deno. */
export async function scenarioInDeno() {
  const identity = unwrap(await generateIdentity({ password: PASSWORD, effects: { now: () => NOW } }));
  const files = lacking("dcmcjpeg") ? {} : await inTemporaryFolder(peerFiles);
  const locked = lacking("openssl") ? {} : await inTemporaryFolder((folder) => lockedKeys(folder, identity.keyPem));
  const inputs: Inputs = { key: identity.keyPem, lockedKeys: locked, certificate: identity.certificatePem, files };
  const results = await runScenario(inputs);
  return { inputs, results: JSON.parse(JSON.stringify(results)) as typeof results };
}
