import type { DicomError } from "../../core/result.ts";
import type { NamedInput } from "./input.ts";
import type { SeriesProblem } from "./problem.ts";
import type { Stack } from "./stacks.ts";
import type { InstanceSummary } from "./summary.ts";

/** One file of a series. */
export interface Instance extends InstanceSummary {
  /** Where it is. `readInstance` reads it. */
  readonly input: NamedInput;
}

/** The files that share a Series Instance UID. A text that no file has is empty. */
export interface Series {
  /** Series Instance UID. */
  readonly uid: string;
  /** Study Instance UID. */
  readonly studyUid: string;
  /** Series Number. */
  readonly number?: number;
  /** Modality. */
  readonly modality: string;
  /** Series Description. */
  readonly description: string;
  /** Its files, in the order in which they were given. For their order in space, see `stacks`. */
  readonly instances: readonly Instance[];
  /** Its frames, grouped by geometry and in order. The largest stack is first, and localizers are last. */
  readonly stacks: readonly Stack[];
  /** All that is wrong with it, including the problems of its stacks. */
  readonly problems: readonly SeriesProblem[];
}

/** The series that share a Study Instance UID. */
export interface Study {
  /** Study Instance UID. */
  readonly uid: string;
  /** Study Date. */
  readonly date: string;
  /** Study Description. */
  readonly description: string;
  /** Accession Number. */
  readonly accessionNumber: string;
  /** Its series, by number. */
  readonly series: readonly Series[];
  /** The attributes of the patient and the study on which its files disagree. */
  readonly problems: readonly SeriesProblem[];
}

/** The studies that share a Patient ID, its issuer and a Patient's Name. */
export interface Patient {
  /** Patient ID. */
  readonly id: string;
  /** Patient's Name. */
  readonly name: string;
  /** The studies, by date and time. */
  readonly studies: readonly Study[];
}

/** A file that belongs to no series. */
export interface Stray {
  /** Its name. */
  readonly name: string;
  /** Why it was passed over. */
  readonly error: DicomError;
  /**
   * Whether it may be a lost part of a series: it could not be opened, it is DICOM but damaged, it is an image
   * with a position but no series, or it cannot be read and is named like a slice.
   */
  readonly damaged: boolean;
}

/** What `listSeries` found. */
export interface Listing {
  /** The patients, by ID. */
  readonly patients: readonly Patient[];
  /** Every series of every patient, in the same order. */
  readonly series: readonly Series[];
  /** The files that were passed over. */
  readonly strays: readonly Stray[];
}
