// The benchmark's inputs, made with dcmkit itself.
import { writeDicomFile } from "../../adapters/files/write_dicom.ts";
import * as dcm from "../../core/mod.ts";
import { exists } from "../support/peers.ts";

const { unwrap } = dcm;

function imageAttributes(size: number): dcm.DatasetInput {
  return {
    SpecificCharacterSet: "ISO_IR 100",
    SOPInstanceUID: "2.25.1001",
    StudyInstanceUID: "2.25.1002",
    SeriesInstanceUID: "2.25.1003",
    FrameOfReferenceUID: "2.25.1004",
    StudyDate: "20240229",
    StudyTime: "120000",
    Modality: "CT",
    Manufacturer: "dcmkit",
    PatientName: "Phantom^Bench",
    PatientID: "P1",
    InstanceNumber: 1,
    SamplesPerPixel: 1,
    PhotometricInterpretation: "MONOCHROME2",
    Rows: size,
    Columns: size,
    BitsAllocated: 16,
    BitsStored: 16,
    HighBit: 15,
    PixelRepresentation: 0,
  };
}

/** A 128 x 128 CT of 39 KB and some 270 elements, most of them private, as a scanner writes them. */
export function smallCt(): dcm.DicomFile {
  let dataset = unwrap(dcm.createDataset({
    ...imageAttributes(128),
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.2",
    ImagePositionPatient: [-158.135803, -179.035797, -75.699997],
    OtherPatientIDsSequence: [{ PatientID: "A1", TypeOfPatientID: "TEXT" }, {
      PatientID: "A2",
      TypeOfPatientID: "TEXT",
    }],
    PixelData: Uint16Array.from({ length: 128 * 128 }, (_, i) => i % 2000),
  }));
  const values = [["SL", 912], ["DS", 1.2345678], ["LO", "A PRIVATE SETTING OF THE SCANNER"], ["FL", -77.2], [
    "SH",
    "HELICAL MODE 1",
  ]] as const;
  for (let i = 0; i < 235; i++) {
    const [vr, value] = values[i % values.length];
    dataset = unwrap(
      dcm.setPrivate(dataset, { group: 0x19 + 2 * (i >> 6), creator: "BENCH", element: i & 63 }, value, { vr }),
    );
  }
  return dcm.createFile(dataset);
}

function perFrame(index: number): dcm.DatasetInput {
  return {
    FrameContentSequence: [{
      FrameAcquisitionDateTime: "20240229120000",
      FrameReferenceDateTime: "20240229120000",
      FrameAcquisitionDuration: 500,
      StackID: "1",
      InStackPositionNumber: index + 1,
      DimensionIndexValues: [1, index + 1],
    }],
    PlanePositionSequence: [{ ImagePositionPatient: [-125.5, -125.5, index * 0.625] }],
    PlaneOrientationSequence: [{ ImageOrientationPatient: [1, 0, 0, 0, 1, 0] }],
    FrameVOILUTSequence: [{ WindowCenter: 40, WindowWidth: 400 }],
    PixelValueTransformationSequence: [{ RescaleIntercept: -1024, RescaleSlope: 1, RescaleType: "HU" }],
  };
}

/** An Enhanced CT with five functional groups per frame, whose pixels are made when they are read. */
export function enhancedCt(frames: number, size: number): dcm.DicomFile {
  const pattern = new Uint8Array(
    Uint16Array.from({ length: 2 ** 20 }, (_, i) => (i * 7 + (i >> 9) * 13) % 4096).buffer,
  );
  const source: dcm.ByteSource = {
    size: frames * size * size * 2,
    read(start, length) {
      const bytes = new Uint8Array(length);
      for (let at = 0; at < length;) {
        const piece = pattern.subarray((start + at) % pattern.length).subarray(0, length - at);
        bytes.set(piece, at);
        at += piece.length;
      }
      return Promise.resolve(dcm.ok(bytes));
    },
  };
  const dataset = unwrap(dcm.createDataset({
    ...imageAttributes(size),
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.2.1",
    NumberOfFrames: frames,
    SharedFunctionalGroupsSequence: [{ PixelMeasuresSequence: [{ PixelSpacing: [0.5, 0.5], SliceThickness: 0.625 }] }],
    PerFrameFunctionalGroupsSequence: Array.from({ length: frames }, (_, index) => perFrame(index)),
  }));
  return dcm.createFile(
    dcm.putElement(dataset, dcm.deferredElement("PixelData", "OW", { source, start: 0, length: source.size })),
  );
}

async function written(path: string, make: () => dcm.DicomFile): Promise<string> {
  if (!exists(path)) unwrap(await writeDicomFile(path, make()));
  return path;
}

/** The path of {@link smallCt}. */
export function smallCtPath(folder: string): Promise<string> {
  return written(`${folder}/small_ct.dcm`, smallCt);
}

/** The path of an Enhanced CT with this many frames of 16 x 16. */
export function manyFramesPath(folder: string, frames = 10_000): Promise<string> {
  return written(`${folder}/frames_${frames}.dcm`, () => enhancedCt(frames, 16));
}

/** The path of an Enhanced CT with this many MiB in frames of 512 x 512. */
export function largePath(folder: string, megabytes: number): Promise<string> {
  return written(`${folder}/large_${megabytes}.dcm`, () => enhancedCt(megabytes * 2, 512));
}
