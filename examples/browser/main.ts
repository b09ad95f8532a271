// A DICOM viewer in one page. `deno task build viewer` puts this, the style and the codecs into dist/viewer.html.
import { blobSource, parseSource } from "@dcmkit/dcmkit";
import { createCodecs } from "@dcmkit/dcmkit/codecs";
import type { Certificate } from "@dcmkit/dcmkit/sign";
import { showAttributes } from "./attributes.ts";
import { byId, fill, onFilesChosen, say } from "./dom.ts";
import { showFindings } from "./findings.ts";
import { showPicture } from "./picture.ts";
import { makeSample } from "./sample.ts";
import { showSignatures } from "./signatures.ts";

/** The page may not fetch, so it carries its WebAssembly as text. */
function embedded(name: string): () => Uint8Array {
  return () => Uint8Array.from(atob(byId(`wasm-${name}`).textContent), (character) => character.charCodeAt(0));
}

const codecs = createCodecs({ jpegLs: embedded("jpegLs"), jpeg2000: embedded("jpeg2000") });
let latest = 0;

function showStudy(name?: string): void {
  byId("welcome").hidden = name !== undefined;
  byId("study").hidden = byId("open-another").hidden = name === undefined;
  fill(byId("file-name"), name);
}

/** Opens a file in place of the last. Large values stay on the disk until they are needed. */
async function open(get: () => Promise<{ file: File; certificate?: Certificate }>): Promise<void> {
  const turn = ++latest;
  document.body.ariaBusy = "true";
  try {
    const { file, certificate } = await get();
    const parsed = await parseSource(blobSource(file), { allowPartial: true });
    if (turn !== latest) return;
    if (!parsed.ok) throw new Error(`${file.name} cannot be opened. ${parsed.error.message}`);
    const dicom = parsed.value, cause = dicom.warnings.at(-1)?.message;
    if (dicom.dataset.elements.length === 0) throw new Error(`${file.name} has no attributes. ${cause ?? ""}`);
    say("problem", dicom.partial ? `Only the start of this file could be read. ${cause}` : undefined);
    showStudy(file.name);
    showAttributes(dicom);
    showFindings(dicom);
    void showSignatures(dicom, certificate ? [certificate] : []);
    await showPicture(dicom, codecs);
  } catch (error) {
    if (turn !== latest) return;
    // The last patient must not stay on the screen as if they were the file that was just dropped.
    showStudy();
    say("problem", (error as Error).message);
  } finally {
    if (turn === latest) document.body.ariaBusy = "false";
  }
}

function openFirst([file]: readonly File[]): void {
  if (file) void open(() => Promise.resolve({ file }));
}

function wireTabs(): void {
  const tabs = [...document.querySelectorAll<HTMLElement>('[role="tab"]')];
  function select(chosen: HTMLElement): void {
    for (const tab of tabs) {
      Object.assign(tab, { ariaSelected: String(tab === chosen), tabIndex: tab === chosen ? 0 : -1 });
      byId(tab.getAttribute("aria-controls")!).hidden = tab !== chosen;
    }
  }
  for (const [index, tab] of tabs.entries()) {
    tab.onclick = tab.onfocus = () => select(tab);
    tab.onkeydown = ({ key }) => {
      if (key === "ArrowLeft") tabs.at(index - 1)!.focus();
      if (key === "ArrowRight") tabs[(index + 1) % tabs.length].focus();
    };
  }
  select(tabs[0]);
}

wireTabs();
onFilesChosen("file-input", ["open", "open-another"], openFirst);
byId("open-sample").onclick = () => open(makeSample);
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = ({ relatedTarget }) => {
  if (!relatedTarget) document.body.classList.remove("dragging");
};
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  openFirst([...event.dataTransfer?.files ?? []]);
};
