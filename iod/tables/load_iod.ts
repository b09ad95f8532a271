import type { Iod } from "../rules/model.ts";
import { IOD_MODULES } from "./generated/loaders.ts";

/** As `findIod`, but it loads only the tables of the IOD's family. It does not know the DICOMDIR. */
export async function loadIod(sopClassUid: string): Promise<Iod | undefined> {
  const [, load] = IOD_MODULES.find(([sopClasses]) => ` ${sopClasses} `.includes(` ${sopClassUid} `)) ?? [];
  return load && Object.values(await load()).find((exported) => exported.sopClassUid === sopClassUid);
}
