// The browser page, opened from the disk and used as a person would.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { pathToFileURL } from "node:url";
import { createDataset, createFile, encode, parse, putElement, rawElement, remove, renderFrame } from "@dcmkit/dcmkit";
import { type DicomFile, set, toRgba, transcode, TransferSyntax, unwrap } from "@dcmkit/dcmkit";
import { defaultCodecs as codecs } from "@dcmkit/dcmkit/codecs";
import { generateIdentity, sign } from "@dcmkit/dcmkit/sign";
import type { Page } from "playwright-core";
import { headPhantom } from "../../examples/phantom.ts";
import { buildNotices } from "../../tools/build/notices.ts";
import { buildViewer } from "../../tools/build/viewer.ts";
import { inWorkspace } from "../../tools/build/workspace.ts";
import { inTemporaryFolder, testWith } from "../support/peers.ts";
import { withChromium } from "./chromium.ts";
import { colourFile } from "./scenario.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const phantom = headPhantom({ size: 48, frames: 3 });

function upload(name: string, content: DicomFile | Uint8Array | string) {
  const bytes = typeof content === "object" && "dataset" in content ? unwrap(encode(content)) : content;
  return { name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes as Uint8Array) };
}

async function settle(page: Page): Promise<void> {
  await page.waitForSelector('body[aria-busy="false"]:not(:has(#signatures-badge :text("checking")))');
}

async function open(page: Page, content: DicomFile | Uint8Array | string, name = "scan.dcm"): Promise<void> {
  await page.setInputFiles("#file-input", upload(name, content));
  await settle(page);
}

async function assertText(page: Page, selector: string, pattern: RegExp): Promise<void> {
  assert.match(await page.innerText(selector), pattern);
}

/** The canvas must hold exactly what the library renders in Deno. */
async function assertShows(page: Page, file: DicomFile, options: Parameters<typeof renderFrame>[1] = {}) {
  const shown = await page.$eval(
    "canvas:visible",
    (canvas: HTMLCanvasElement) => [...canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height).data],
  );
  const expected = unwrap(toRgba(unwrap(await renderFrame(file, { codecs, ...options }))));
  assert.ok(Buffer.from(shown).equals(Buffer.from(expected)), "The canvas differs from the library's picture");
}

function withOverlay(): DicomFile {
  const word = (...values: number[]) => new Uint8Array(Uint16Array.from(values).buffer);
  const file = colourFile();
  const elements = [
    rawElement(0x60000010, "US", word(4)),
    rawElement(0x60000011, "US", word(4)),
    rawElement(0x60000040, "CS", "G "),
    rawElement(0x60000050, "SS", word(2, 2)),
    rawElement(0x60000100, "US", word(1)),
    rawElement(0x60000102, "US", word(0)),
    rawElement(0x60003000, "OW", word(0xffff)),
  ];
  return { ...file, dataset: elements.reduce((dataset, element) => putElement(dataset, element), file.dataset) };
}

const STEPS: Record<string, (page: Page) => Promise<void>> = {
  async "the sample is valid and verified"(page) {
    await page.click("#open-sample");
    await settle(page);
    await assertText(page, '[role="tablist"]', /Validation\s+valid\s+Signatures\s+verified/);
    await assertText(page, "#patient", /Phantom\^Head/);
  },

  async "a doubt about the pixels is beside the picture, and known text stored as UN is shown"(page) {
    const cells = {
      BitsAllocated: 32,
      BitsStored: 32,
      HighBit: 31,
      PixelRepresentation: 0,
      PixelData: new Uint8Array(8),
    };
    const dataset = unwrap(
      createDataset({ Rows: 1, Columns: 2, SamplesPerPixel: 1, PhotometricInterpretation: "MONOCHROME2", ...cells }),
    );
    await open(
      page,
      createFile(putElement(dataset, rawElement("Modality", "UN", "RG")), TransferSyntax.ExplicitVRBigEndian),
    );
    await assertText(page, "#picture-warnings", /Toolkits disagree/);
    assert.match((await page.textContent("body"))!, /UNModalityRG/);
  },

  async "a dropped file is shown"(page) {
    await page.evaluate((bytes) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(bytes)], "dropped.dcm"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, [...unwrap(encode(phantom))]);
    await settle(page);
    await assertText(page, "#file-name", /^dropped\.dcm$/);
    await assertShows(page, phantom);
  },

  async "frames, windows and the value under the pointer"(page) {
    await open(page, phantom);
    await page.fill("#frame", "3");
    await page.waitForSelector('#frame-number:text("3 / 3")');
    await assertShows(page, phantom, { frame: 2 });
    await page.selectOption("#preset", "Bone");
    await assertShows(page, phantom, { frame: 2, window: { center: 500, width: 2000 } });
    await page.fill("#center", "-20.5");
    await page.fill("#width", "300");
    await page.fill("#width", "0");
    await assertShows(page, phantom, { frame: 2, window: { center: -20.5, width: 300 } });

    const box = (await page.locator("canvas").boundingBox())!, x = box.x + box.width * 20.5 / 48;
    const y = box.y + box.height * 10.5 / 48;
    await page.mouse.move(x, y);
    const values = new Int16Array(unwrap(encode(phantom)).slice(-48 * 48 * 2).buffer);
    assert.equal(await page.innerText("#probe"), `x 20, y 10\nValue ${values[10 * 48 + 20]}`);
    await page.mouse.down();
    await page.mouse.move(x + 256, y + 128);
    await page.mouse.up();
    await assertShows(page, phantom, { frame: 2, window: { center: 130, width: 600 } });
    await page.mouse.wheel(0, -100);
    await page.waitForSelector('#frame-number:text("2 / 3")');
    await assertShows(page, phantom, { frame: 1, window: { center: 130, width: 600 } });
  },

  async "overlays can be turned off"(page) {
    const file = withOverlay();
    await open(page, file);
    await assertShows(page, file);
    await assert.rejects(assertShows(page, colourFile()));
    await page.uncheck("#overlays");
    await assertShows(page, colourFile());
    await page.check("#overlays");
  },

  async "each WebAssembly codec works"(page) {
    for (const name of ["JPEGBaseline8Bit", "JPEGLSLossless", "JPEG2000Lossless", "HTJ2KLossless"] as const) {
      const file = unwrap(await transcode(colourFile(), TransferSyntax[name], { codecs, newUid: () => "2.25.2" }));
      await open(page, file);
      await assertText(page, "#geometry", new RegExp(name));
      await assertShows(page, file);
    }
  },

  async "the tree opens, and is searched by name, tag and value"(page) {
    await open(page, phantom);
    await page.click('summary:has-text("SharedFunctionalGroupsSequence")');
    await page.click('summary:has-text("FrameVOILUTSequence")');
    await page.waitForSelector('.row:has-text("WindowCenter"):has-text("36")');
    for (const words of ["window center expl", "0028,1055", "00281055", "brain explanation"]) {
      await page.fill("#search", words);
      assert.equal(await page.locator("#tree .row").count(), 1, words);
      await assertText(page, "#tree", /SharedFunctionalGroupsSequence\[0\]\.FrameVOILUTSequence\[0\][^]*BRAIN/);
    }
    await page.fill("#search", "no such thing");
    await assertText(page, "#tree", /No attribute matches/);
  },

  async "numbers are shown as they were written"(page) {
    const dataset = unwrap(createDataset({ RecommendedDisplayFrameRateInFloat: 0.1 }));
    await open(page, createFile(putElement(dataset, rawElement("PixelSpacing", "DS", "1.50\\0,143"))));
    await page.fill("#search", "");
    assert.deepEqual((await page.locator(".value").allInnerTexts()).slice(0, 2), ["0.1", "1.50 \\ 0,143"]);
  },

  async "long lists come a page at a time"(page) {
    const ContentSequence = Array.from({ length: 5000 }, (_, index) => ({ TextValue: `Line ${index}` }));
    await open(page, createFile(unwrap(createDataset({ ContentSequence }))));
    await assertText(page, "#no-picture", /no picture/);
    await page.fill("#search", "TextValue");
    await page.click('button:text("Show more")');
    assert.equal(await page.locator("#tree .row").count(), 400);
    await page.fill("#search", "");
  },

  async "findings are listed"(page) {
    await open(page, { ...phantom, dataset: remove(phantom.dataset, "Modality") });
    await page.click("#validation-tab");
    await assertText(page, "#validation", /Not a valid Enhanced CT Image[^]*error Modality/);
  },

  async "a signature is verified only when its signer is trusted and its data intact"(page) {
    const { signer, certificatePem } = unwrap(await generateIdentity({ keyType: "P-256", commonName: MARKUP }));
    const signed = unwrap(await sign(phantom, signer)).file;
    await open(page, signed);
    await page.click("#signatures-tab");
    await assertText(page, "#verdicts", /^Not verified: the signer is not trusted/);
    await page.setInputFiles("#trust-input", upload("notes.txt", "Not a certificate"));
    await page.waitForSelector('#trust-problem:has-text("notes.txt")');
    await page.setInputFiles("#trust-input", upload("signer.pem", certificatePem));
    await page.waitForSelector('#signatures-badge :text-is("verified")');
    assert.ok((await page.innerText(".signature h3")).includes("<img src"));

    await open(page, { ...signed, dataset: unwrap(set(signed.dataset, "PatientID", "PHANTOM-2")) });
    await assertText(page, "#verdicts", /^Changed since it was signed/);
    await open(page, unwrap(await sign(phantom, signer, { tags: ["PatientID"] })).file);
    await assertText(page, "#verdicts", /^Verified, but not everything is signed[^]*PixelData/);
    // What is cut off could have been anything.
    const padded = { ...signed, dataset: putElement(signed.dataset, rawElement(0xfffcfffc, "OB", new Uint8Array(64))) };
    await open(page, unwrap(encode(padded)).subarray(0, -8));
    await assertText(page, "#signatures-badge", /failed/);
    await assertText(page, "#validation-badge", /error/);

    await open(page, signed);
    await page.click('#trusted button:text("Remove")');
    await page.waitForSelector('#signatures-badge :text("untrusted")');
  },

  async "text from a file stays text"(page) {
    const texts = {
      PatientName: MARKUP,
      Modality: MARKUP,
      WindowCenterWidthExplanation: MARKUP,
      PatientID: "1\u202e23",
    };
    const dataset = Object.entries(texts).reduce(
      (dataset, [key, text]) => putElement(dataset, rawElement(key as "PatientID", "LO", text)),
      unwrap(set(phantom.dataset, "SpecificCharacterSet", ["ISO_IR 192"])),
    );
    await open(page, { ...phantom, dataset }, MARKUP);
    await page.click("#attributes-tab");
    assert.equal(await page.innerText("#patient"), `${MARKUP}\n1\\u202e23`);
    for (const id of ["#file-name", "#tree", "#validation", "#geometry"]) {
      assert.ok((await page.textContent(id))!.includes(MARKUP), id);
    }
    assert.equal(await page.locator("img").count(), 0);
  },

  async "a bad file is explained, and the last patient does not stay on the screen"(page) {
    for (const content of ["", "Plain text, and not DICOM at all.\n".repeat(20)]) {
      await open(page, phantom);
      await open(page, content, "notes.txt");
      await assertText(page, "#problem", /^notes\.txt /);
      assert.doesNotMatch(await page.innerText("body"), /Phantom/);
    }
    await open(page, unwrap(encode(phantom)).subarray(0, -100));
    await assertText(page, "#problem", /Only the start of this file could be read/);

    const bytes = unwrap(encode(unwrap(await transcode(phantom, TransferSyntax.JPEGLSLossless, { codecs }))));
    const last = Buffer.from(bytes).lastIndexOf(Uint8Array.of(0xff, 0xd8, 0xff));
    await open(page, unwrap(parse(bytes.fill(0, last + 2, last + 30))));
    await page.fill("#frame", "3");
    await page.waitForSelector('#frame-number:text("3 / 3")');
    assert.deepEqual([await page.isVisible("canvas"), await page.isVisible("#no-picture")], [false, true]);
  },

  async "nothing is wider than a phone"(page) {
    await page.setViewportSize({ width: 340, height: 700 });
    await open(page, phantom, `${"long-name-".repeat(20)}.dcm`);
    for (const tab of ["validation", "signatures", "attributes"]) {
      await page.click(`#${tab}-tab`);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 340, tab);
    }
  },
};

testWith(["chromium", "npm"], "the browser page", (t) =>
  inTemporaryFolder(async (folder) => {
    const html = await inWorkspace((workspace) => buildViewer(workspace, buildNotices(workspace)));
    const url = pathToFileURL(`${folder}/viewer.html`);
    Deno.writeFileSync(url, html);
    await withChromium(async (browser) => {
      const page = await browser.newPage(), requests: string[] = [], errors: string[] = [];
      page.on("request", (request) => requests.push(request.url()));
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      await page.goto(url.href);
      for (const [name, step] of Object.entries(STEPS)) await t.step(name, () => step(page));

      await t.step("it made no request, and its policy allows none", async () => {
        assert.deepEqual({ requests, errors }, { requests: [url.href], errors: [] });
        let hits = 0;
        const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => new Response(`${++hits}`));
        try {
          const attempt = `fetch("http://127.0.0.1:${server.addr.port}/", { mode: "no-cors" })`;
          await assert.rejects(page.evaluate(attempt), /Failed to fetch/);
          assert.equal(hits, 0);
          assert.match(errors.join("\n"), /Content Security Policy/);
          await assert.rejects(page.evaluate('document.body.innerHTML = "<p>"'), /TrustedHTML/);
        } finally {
          await server.shutdown();
        }
      });
    });
  }));
