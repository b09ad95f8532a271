// Input within the limits that is shaped to make work grow faster than its size. Each takes a second or so, and would
// take many minutes if some step were quadratic.
import * as dcm from "../../mod.ts";
import * as signing from "../../adapters/signing/mod.ts";
import { parseArguments, splitWords } from "../../cli/framework/options.ts";
import { presetOptions } from "../../cli/framework/presets.ts";
import { checkText } from "../../core/values/check.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { derOid, derSequence, derValue } from "../../sign/asn1/der_write.ts";
import { asUnknown } from "../fuzz/mutators/dataset.ts";
import { VR_NAMES } from "../fuzz/mutators/text.ts";
import * as pki from "../fuzz/seeds/pki.ts";
import { signingKit } from "../fuzz/targets/signing.ts";
import { imageFile } from "../imaging/support.ts";
import { build, minimalInput } from "../iod/fixtures.ts";
import * as wire from "../support/wire.ts";
import { bomb, type Case, handled, join, many, MiB, repeat, sequence, withElements } from "./inputs.ts";

const { unwrap } = dcm;

/** Private elements, each with a creator of its own. */
function crowded(count: number): dcm.Dataset {
  return dcm.fromElements(
    many(count, (index) => {
      const group = (9 + 2 * Math.floor(index / 20)) * 0x10000, block = 0x10 + index % 20;
      return [
        dcm.rawElement(group + block, "LO", `LAB ${100 + block} `),
        dcm.rawElement(group + (block << 8), "LO", "ab"),
      ];
    }).flat(),
  );
}

/** An Enhanced CT whose frames of one pixel all have the groups of the first. */
function longCt(frames: number): dcm.DicomFile {
  const file = build(minimalInput()), [first] = dcm.get(file.dataset, "PerFrameFunctionalGroupsSequence")!;
  const dataset = unwrap(
    dcm.setAll(file.dataset, { NumberOfFrames: frames, Rows: 1, Columns: 1, PixelData: new Uint16Array(frames) }),
  );
  return withElements({ ...file, dataset }, sequence("PerFrameFunctionalGroupsSequence", frames, first));
}

function changed(file: dcm.DicomFile, path: string, change: (item: dcm.Dataset) => dcm.Dataset): dcm.DicomFile {
  return { ...file, dataset: unwrap(dcm.updateAt(file.dataset, path, change)) };
}

const SHARED = "SharedFunctionalGroupsSequence[0]";

/** Everything that goes through all the frames of an object. */
async function useEveryFrame(file: dcm.DicomFile): Promise<void> {
  dcm.validate(file);
  dcm.sortFramesByPosition(file.dataset);
  dcm.sortFramesByDimension(file.dataset);
  dcm.modifyEnhancedCt(file, { attributes: { PatientID: "P2" } }, dcm.systemEffects);
  const ct = dcm.readEnhancedCt(file);
  for (let frame = 0; ct.ok && (await ct.value.readHounsfield(frame)).ok;) frame++;
  await dcm.splitConcatenation(file, { maxFrames: 1000 }, dcm.systemEffects);
}

const unknownGroups = (file: dcm.DicomFile): dcm.DicomFile =>
  withElements(file, asUnknown(dcm.getElement(file.dataset, "PerFrameFunctionalGroupsSequence")!));

const DATASETS: Record<string, Case> = {
  "elements in reverse order": handled(() => {
    const file = unwrap(
      dcm.parse(join(
        wire.implicitFile(),
        ...many(100_000, (index) => wire.implicit(0x7fdf0000 - 0x20000 * (index >> 8) - index % 256 + 0x2000, "")),
      )),
    );
    dcm.validate(file);
    return dcm.encode(file);
  }),
  "one value in chunks of a byte": handled(() => {
    const bytes = join(wire.explicitFile(wire.explicit(0x7fe00010, "OB", "", MiB)), new Uint8Array(MiB));
    return dcm.parseStream(many(bytes.length, (at) => bytes.subarray(at, at + 1)));
  }),
  "a deflated file in chunks of a byte": handled(() => {
    const noise = new Uint8Array(60_000).map((_, at) => Math.sin(at) * 1e9),
      bytes = bomb(wire.explicit(0x7fe00010, "OB", "", 60_000 * 30), noise, 30);
    return dcm.parseStream((function* () {
      for (let at = 0; at < bytes.length; at++) yield bytes.subarray(at, at + 1);
    })());
  }),
  "a long slope that many VOI tables depend on": handled(() => {
    const table = wire.implicit(0x00283010, wire.item(wire.implicit(0x00283002, [1, 0, 0, 0x80, 16, 0])));
    const image = wire.item(wire.implicit(0x00280103, [0, 0]), table);
    const step = wire.item(wire.implicit(0x00281053, "1\\".repeat(500_000)));
    return dcm.parse(
      wire.implicitFile(wire.implicit(0x00289145, step), wire.implicit(0x0040a730, join(...many(50_000, () => image)))),
    );
  }),
  "many private creators, as XML": handled(() => dcm.toXml(crowded(100_000))),
  "many private creators, in shared groups": handled(() =>
    dcm.getFrameGroups(changed(longCt(1), SHARED, () => crowded(100_000)).dataset, 0)
  ),
  "many private creators, signed": handled(async () => {
    const { signer, options } = await signingKit();
    const { file } = unwrap(
      await signing.sign(dcm.createFile(crowded(8000), dcm.TransferSyntax.ImplicitVRLittleEndian), signer, options),
    );
    return await signing.verify(
      withElements({ ...file, dataset: dcm.fromElements([...crowded(100_000).elements, ...file.dataset.elements]) }),
      options,
    );
  }),
  "a long private creator with many elements": handled(() => {
    const elements = many(
      240,
      (index) => [
        dcm.rawElement(0x00090010 + index, "LO", repeat("a", 60_000).with(0, index)),
        ...many(256, (at) => dcm.rawElement(0x00091000 + 256 * index + at, "LO", "")),
      ],
    );
    return dcm.toXml(dcm.fromElements(elements.flat()));
  }),
  "many character sets for many values": handled(() => {
    const terms = wire.explicit(0x00080005, "CS", "\\".repeat(1024)),
      item = wire.item(wire.explicit(0x00100020, "LO", "\xe4\xe4"));
    return dcm.toJson(
      unwrap(
        dcm.parse(
          join(
            wire.explicitFile(terms, wire.explicit(0x0040a730, "SQ", "", wire.UNDEFINED)),
            repeat(item, 200_000),
            wire.SEQUENCE_END,
          ),
        ),
      ).dataset,
    );
  }),
  "many items at the greatest depth": handled(() => {
    let dataset: dcm.Dataset = { elements: [sequence("ContentSequence", 20_000, dcm.EMPTY_DATASET)] };
    for (let depth = 1; depth < 64; depth++) dataset = { elements: [sequenceElement("ContentSequence", [dataset])] };
    dcm.validate(dataset);
    unwrap(dcm.toXml(dataset));
    return dcm.dump(dataset);
  }),
  "UN sequences that hide each other from the reader": handled(() => {
    // The creator follows its element, so each level is only known to be a sequence once it has been read.
    const dictionary = unwrap(dcm.parseDictionary('(0009,"LAB1",01) SQ Rods 1')),
      creator = wire.implicit(0x00090010, "LAB1"),
      depth = 50_000;
    const heads = many(depth, (level) => {
      const inside = 28 * (depth - level - 1);
      return join(wire.implicit(0x00091001, "", inside + 8), wire.implicit(0xfffee000, "", inside));
    });
    return dcm.parse(join(wire.implicitFile(), ...heads, repeat(creator, depth)), { dictionary, convertUn: true });
  }),
  "a large image as hexadecimal XML": handled(() =>
    dcm.toDcmtkXml(imageFile(new Uint16Array(12 * MiB), { Rows: 4096 }), { binary: "hex" })
  ),
  "pixel data many times over, in a stream": () => {
    const both = join(
      repeat(wire.explicit(0x00100020, "LO", ""), 100_000),
      repeat(wire.explicit(0x7fe00010, "OB", ""), 100_000),
    );
    return signing.verifyStream([bomb(new Uint8Array(0), both, 1)]);
  },
  "many fragments": async () => {
    const file = unwrap(await dcm.transcode(imageFile(new Uint8Array(2)), dcm.TransferSyntax.RLELossless));
    const fragments = many(200_000, () => Uint8Array.of(0xff, 0xd8, 0xff, 0xd9));
    const pixels = {
      ...dcm.getElement(file.dataset, "PixelData")!,
      offsetTable: new Uint8Array(0),
      fragments,
    } as dcm.Element;
    const long = withElements(
      file,
      pixels,
      dcm.rawElement("NumberOfFrames", "IS", "200000"),
      sequence("SharedFunctionalGroupsSequence", 1, dcm.EMPTY_DATASET),
    );
    dcm.validate(long);
    unwrap(
      await dcm.mergeConcatenation(unwrap(await dcm.splitConcatenation(long, { maxFrames: 100 }, dcm.systemEffects))),
    );
  },
  "many records in a DICOMDIR": handled(() => {
    const records = wire.explicit(0x00041220, "SQ", "", wire.UNDEFINED),
      record = wire.item(wire.explicit(0x00041400, "UL", wire.u32(0)));
    const file = unwrap(dcm.parse(join(wire.explicitFile(records), repeat(record, 100_000), wire.SEQUENCE_END)));
    return dcm.encode(file, { lengths: "undefined" });
  }),
  "many values beside a long Pixel Representation, in implicit VR": () => {
    const item = { elements: [dcm.rawElement("SmallestImagePixelValue", "SS", Uint8Array.of(1, 0))] };
    const elements = [
      dcm.rawElement("PixelRepresentation", "IS", repeat(" ", MiB)),
      sequence("ContentSequence", 100_000, item),
    ];
    dcm.encode(dcm.createFile({ elements }), { transferSyntax: dcm.TransferSyntax.ImplicitVRLittleEndian });
  },
  "many MAC parameters": async () => {
    const { signer, options } = await signingKit(),
      item = unwrap(dcm.createDataset({ MACIDNumber: 1, DataElementsSigned: [0x00100020] }));
    const file = dcm.createFile({
      elements: [dcm.rawElement("PatientID", "LO", "P1"), sequence("MACParametersSequence", 100_000, item)],
    });
    const signed = await signing.sign(file, signer, options);
    await signing.verify(signed.ok ? signed.value.file : file, options);
  },
  "many frames beside long lists of terms": () => {
    const long = (keyword: dcm.Keyword): dcm.Element => dcm.rawElement(keyword, "CS", repeat("A\\", 250_000));
    const file = withElements(
      longCt(10_000),
      long("ImageType"),
      long("MultienergyCTAcquisition"),
      long("PhotometricInterpretation"),
    );
    return useEveryFrame(
      changed(file, `${SHARED}.CTImageFrameTypeSequence[0]`, (item) => dcm.putElement(item, long("FrameType"))),
    );
  },
  "many frames": () => useEveryFrame(longCt(10_000)),
  "many frames, with their groups stored as UN": () => useEveryFrame(unknownGroups(longCt(10_000))),
  "many frames, with their groups stored as UN, as images": async () => {
    for await (const image of dcm.readImages(unknownGroups(longCt(10_000)))) unwrap(image);
  },
  "many frames that share a long value": () => {
    const long = dcm.rawElement(
      "ImageOrientationPatient",
      "DS",
      join(wire.bytes("1\\0\\0\\0\\1\\0"), repeat("\\0", 500_000)),
    );
    return useEveryFrame(
      changed(longCt(10_000), `${SHARED}.PlaneOrientationSequence[0]`, (item) => dcm.putElement(item, long)),
    );
  },
  "many frames that share a long position": () => {
    const groups = {
      elements: [
        dcm.getElement(dcm.get(longCt(1).dataset, "PerFrameFunctionalGroupsSequence")![0], "FrameContentSequence")!,
      ],
    };
    const position = sequence("PlanePositionSequence", 1, {
      elements: [dcm.rawElement("ImagePositionPatient", "DS", repeat("0\\", 500_000))],
    });
    return useEveryFrame(
      changed(
        withElements(longCt(10_000), sequence("PerFrameFunctionalGroupsSequence", 10_000, groups)),
        SHARED,
        (item) => dcm.putElement(item, position),
      ),
    );
  },
  "many frames that share many groups": () =>
    useEveryFrame(
      changed(longCt(10_000), SHARED, (item) => dcm.fromElements([...crowded(50_000).elements, ...item.elements])),
    ),
  "many frames, and many dimensions": () => {
    const file = longCt(10_000);
    return useEveryFrame(
      withElements(
        file,
        sequence("DimensionIndexSequence", 30_000, dcm.get(file.dataset, "DimensionIndexSequence")![0]),
      ),
    );
  },
  "many dimensions, and groups stored as UN": () => {
    const file = unknownGroups(longCt(10_000));
    dcm.validate(
      withElements(
        file,
        sequence("DimensionIndexSequence", 10_000, unwrap(dcm.createDataset({ DimensionIndexPointer: 0x00200032 }))),
      ),
    );
  },
  "two billion frames": () =>
    useEveryFrame(withElements(longCt(3), dcm.rawElement("NumberOfFrames", "IS", "2000000000"))),
  "many sequences with compressed icons": handled(async () => {
    const icon = unwrap(await dcm.transcode(imageFile(new Uint8Array(2)), dcm.TransferSyntax.RLELossless));
    const elements = many(20_000, (index) => sequence(0x00091000 + index, 1, icon.dataset));
    return dcm.transcode({ ...icon, dataset: dcm.fromElements(elements) }, dcm.TransferSyntax.ExplicitVRLittleEndian);
  }),
  "a name of many parts in a certificate": handled(async () => {
    const part = (value: Uint8Array): Uint8Array => derSequence(derOid("2.5"), derValue(4, value));
    // Merging sorted runs compares the one long part, which sorts last, with each part of the other run.
    const parts = [
      part(new Uint8Array(400_000)),
      ...many(20_000, (index) => part(Uint8Array.of(index * 7919, index * 7919 >> 8))),
    ];
    const root = await pki.party("Root");
    return signing.parseCertificates(
      await pki.certify({ ...root, name: derSequence(derValue(0x31, join(...parts))) }, root, []),
    );
  }),
};

/** Long runs of what patterns repeat, which end in something that they do not expect. */
function runs(length: number, starts: string[], units: string[]): string[] {
  return starts.flatMap((start) => units.map((unit) => `${start}${unit.repeat(length / unit.length)}\x01!`));
}

const UNITS = [" ", "1", "1.", "a", "^", "=", "(", '"', "'", " '", ",", "\\", "[", "-"];
const OPTIONS = [{ title: "", options: [["", "--tag TAG", ""] as const] }];

const TEXTS: Record<string, Case> = {
  "runs in values": () => {
    for (const text of runs(300_000, ["", "20240229"], UNITS)) {
      for (const vr of VR_NAMES) checkText(vr as dcm.Vr, text);
      for (const read of [dcm.parseDecimal, dcm.parseDateTime, dcm.parseTime, dcm.parseTag, dcm.parsePath]) read(text);
      dcm.formatPersonName(dcm.parsePersonName(text));
    }
  },
  "runs in a dictionary": () => {
    for (
      const line of runs(960, ["(0009,0010) LO", "(0009,0010) LO a", '(0009,"', "(0009"], [...UNITS, '",1) LO a '])
    ) {
      for (let count = 0; count < 2000; count++) dcm.parseDictionary(line);
    }
  },
  "runs in text files": () => {
    for (const text of runs(300_000, ["", "[", "a=", "-----BEGIN CERTIFICATE-----"], UNITS)) {
      for (const read of [dcm.parseConfig, splitWords, signing.parseTagList, signing.parseCertificates, dcm.fromXml]) {
        read(text);
      }
    }
  },
  "one long word in a command file": handled(() => splitWords("a".repeat(30 * MiB) + '" "'.repeat(MiB))),
  "many words in a command file": handled(() => parseArguments(["--", ...many(500_000, String)], OPTIONS)),
  "many values in a preset": handled(() =>
    presetOptions("[a]\ntag = 1" + "\n 1".repeat(500_000), "dump", "a", OPTIONS)
  ),
  "many attributes in XML": handled(() => {
    const attributes = many(100_000, (index) => `<DicomAttribute tag="${(0x10010000 + index).toString(16)}" vr="UN"/>`);
    return dcm.fromXml(`<NativeDicomModel>${attributes.join("")}</NativeDicomModel>`);
  }),
};

export const WORKLOADS = { ...DATASETS, ...TEXTS };
