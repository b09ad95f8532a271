// The picture and its controls. A frame is decoded once, and drawn again whenever the window or the overlays change.
import { get, has, isMonochrome, openFrames, readImage, toRgba, viewImage } from "@dcmkit/dcmkit";
import type { Codecs, DicomFile, DicomImage, ImageView, VoiWindow, WindowChoice } from "@dcmkit/dcmkit";
import { geometryCaption, patientCaption, pixelCaption, rounded, seriesCaption } from "./captions.ts";
import { byId, fill, make, say } from "./dom.ts";

interface State {
  readonly file: DicomFile;
  readonly codecs: Codecs;
  /** The frame that was asked for last, from 0. */
  frame: number;
  decoding: boolean;
  /** The name of the chosen preset, or the window that the user set. */
  choice: string | VoiWindow;
  image?: DicomImage;
  /** The window on the screen. */
  window?: VoiWindow;
  /** The column and row under the pointer. */
  pointer?: readonly [number, number];
}

const CT_WINDOWS: readonly (readonly [string, VoiWindow])[] = [
  ["Soft tissue", { center: 40, width: 400 }],
  ["Lung", { center: -600, width: 1500 }],
  ["Bone", { center: 500, width: 2000 }],
];
/** How far the pointer moves to change a window by its own width. */
const DRAG_PIXELS = 256;

const canvas = byId<HTMLCanvasElement>("canvas"), preset = byId<HTMLSelectElement>("preset");
const [slider, center, width, overlays] = ["frame", "center", "width", "overlays"].map(byId<HTMLInputElement>);
let current: State | undefined;

function presets({ file }: State, image: DicomImage): Map<string, WindowChoice> {
  if (!isMonochrome(image)) return new Map();
  const label = (name: string, index: number, explanation?: string): string =>
    `${name} ${index + 1}${explanation ? `: ${explanation}` : ""}`;
  return new Map<string, WindowChoice>([
    ["Automatic", "auto"],
    ...image.windows.map(({ explanation }, stored) => [label("Stored", stored, explanation), { stored }] as const),
    ...image.voiTables.map(({ explanation }, table) => [label("Table", table, explanation), { table }] as const),
    ["Full range", "min-max"],
    ...get(file.dataset, "Modality") === "CT" ? CT_WINDOWS : [],
  ]);
}

function showControls(state: State, names: readonly string[], view?: ImageView): void {
  const chosen = typeof state.choice === "string" ? state.choice : "Custom";
  const options = [...new Set([...names, chosen])].map((name) =>
    Object.assign(make("option", "", name), { value: name })
  );
  fill(preset, ...options).value = chosen;
  state.window = view?.window && "center" in view.window ? view.window : undefined;
  for (const [input, value] of [[center, state.window?.center], [width, state.window?.width]] as const) {
    // Rewriting what is being typed would turn "1." into "1".
    if (input.valueAsNumber !== value) input.value = value === undefined ? "" : rounded(value);
  }
  byId("window-controls").hidden = names.length === 0;
  byId("overlay-control").hidden = !state.image?.overlays.length;
  const warnings = [...state.file.warnings.filter(({ path }) => path?.endsWith("PixelData")), ...view?.warnings ?? []];
  fill(byId("picture-warnings"), ...warnings.map(({ message }) => make("li", "", message)));
}

/** Takes the picture away, so that an old one never stands for a frame or a file that could not be shown. */
function showInstead(message: string): void {
  canvas.hidden = true;
  say("no-picture", message);
  say("geometry");
  say("probe");
}

function showProbe({ image, pointer }: State): void {
  say("probe", image && pointer && pixelCaption(image, ...pointer));
}

function draw(state: State): void {
  const { image } = state;
  if (!image) return;
  const offered = presets(state, image);
  if (typeof state.choice === "string" && !offered.has(state.choice)) state.choice = "Automatic";
  const window = typeof state.choice === "string" ? offered.get(state.choice) : state.choice;
  const view = viewImage(image, { window, overlays: overlays.checked && undefined });
  const pixels = view.ok ? toRgba(view.value) : view;
  showControls(state, [...offered.keys()], view.ok ? view.value : undefined);
  if (!pixels.ok) return showInstead(pixels.error.message);
  Object.assign(canvas, { width: image.columns, height: image.rows, hidden: false });
  canvas.style.setProperty("--shape", String(image.columns / (image.rows * image.pixelAspect)));
  canvas.getContext("2d")?.putImageData(new ImageData(pixels.value, image.columns, image.rows), 0, 0);
  say("no-picture");
  say("geometry", geometryCaption(state.file, image));
  showProbe(state);
}

/** Goes to a frame. Frames that are asked for while one is being decoded are skipped, except the last. */
async function goTo(state: State, frame: number): Promise<void> {
  state.frame = frame;
  if (state.decoding) return;
  state.decoding = true;
  const image = await readImage(state.file, { frame, codecs: state.codecs });
  state.decoding = false;
  if (state !== current) return;
  state.image = image.ok ? image.value : undefined;
  byId("frame-number").textContent = `${frame + 1} / ${slider.max}`;
  if (image.ok) draw(state);
  else showInstead(image.error.message);
  if (state.frame !== frame) await goTo(state, state.frame);
}

function setWindow(state: State, window: VoiWindow): void {
  if (!Number.isFinite(window.center) || !(window.width > 0 && window.width < Infinity)) return;
  // The usual curve needs a width of at least 1, which is too wide for values such as diffusion coefficients.
  const curve = state.window?.function ?? "LINEAR";
  state.choice = { ...window, function: curve === "LINEAR" && window.width < 1 ? "LINEAR_EXACT" : curve };
  draw(state);
}

function listen(state: State): void {
  slider.oninput = () => goTo(state, slider.valueAsNumber - 1);
  overlays.onchange = () => draw(state);
  center.oninput = width.oninput = () => setWindow(state, { center: center.valueAsNumber, width: width.valueAsNumber });
  preset.onchange = () => {
    state.choice = preset.value;
    draw(state);
  };
  canvas.onwheel = (event) => {
    if (slider.max === "1" || event.ctrlKey) return;
    event.preventDefault();
    slider.valueAsNumber += Math.sign(event.deltaY);
    void goTo(state, slider.valueAsNumber - 1);
  };
  let drag: { x: number; y: number; from: VoiWindow } | undefined;
  canvas.onpointerdown = ({ clientX, clientY, pointerId, button }) => {
    drag = button === 0 && state.window ? { x: clientX, y: clientY, from: state.window } : undefined;
    canvas.setPointerCapture(pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = () => drag = undefined;
  canvas.onpointerleave = () => showProbe(Object.assign(state, { pointer: undefined }));
  canvas.onpointermove = ({ clientX, clientY, pointerType }) => {
    const box = canvas.getBoundingClientRect();
    const column = (clientX - box.left) / box.width * canvas.width,
      row = (clientY - box.top) / box.height * canvas.height;
    state.pointer = [Math.floor(column), Math.floor(row)];
    // A finger that moves over the picture is usually scrolling the page.
    if (!drag || pointerType === "touch") return showProbe(state);
    const { x, y, from } = drag, step = 10 ** Math.floor(Math.log10(from.width / 20));
    const snap = (value: number): number => Number(rounded(Math.round(value / step) * step));
    setWindow(state, {
      center: snap(from.center + (clientY - y) / DRAG_PIXELS * from.width),
      width: snap(from.width * 2 ** ((clientX - x) / DRAG_PIXELS)),
    });
  };
}

/** Shows the first frame of a file, or says why there is none. */
export async function showPicture(file: DicomFile, codecs: Codecs): Promise<void> {
  const state: State = current = { file, codecs, frame: 0, decoding: false, choice: "Automatic" };
  const frames = openFrames(file, { codecs }), frameCount = frames.ok ? frames.value.frameCount : 1;
  Object.assign(slider, { max: frameCount, value: 1 });
  byId("frame-control").hidden = frameCount === 1;
  say("patient", patientCaption(file));
  say("series", seriesCaption(file));
  showControls(state, []);
  listen(state);
  const hasPixels = (["PixelData", "FloatPixelData", "DoubleFloatPixelData"] as const).some((key) =>
    has(file.dataset, key)
  );
  showInstead(
    hasPixels ? "Decoding…" : `${file.partial ? "The part that could be read" : "This file"} has no picture.`,
  );
  if (hasPixels) await goTo(state, 0);
}
