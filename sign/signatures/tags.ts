// The attributes of the Digital Signatures Macro (PS3.3 C.12.1.1.3).
import { DIGITAL_SIGNATURES, type Tag } from "../../core/dictionary/tag.ts";

export const MAC_ID: Tag = 0x04000005;
export const MAC_TRANSFER_SYNTAX: Tag = 0x04000010;
export const MAC_ALGORITHM: Tag = 0x04000015;
export const DATA_ELEMENTS_SIGNED: Tag = 0x04000020;
export const SIGNATURE_UID: Tag = 0x04000100;
export const SIGNATURE_DATE_TIME: Tag = 0x04000105;
export const CERTIFICATE_TYPE: Tag = 0x04000110;
export const CERTIFICATE: Tag = 0x04000115;
export const SIGNATURE: Tag = 0x04000120;
export const TIMESTAMP_TYPE: Tag = 0x04000305;
export const TIMESTAMP: Tag = 0x04000310;
export const PURPOSE: Tag = 0x04000401;
export const ORIGINAL_ATTRIBUTES: Tag = 0x04000561;
export const MAC_PARAMETERS: Tag = 0x4ffe0001;
export const SIGNATURES: Tag = DIGITAL_SIGNATURES;

/** The only defined term of Certificate Type. */
export const X509_CERTIFICATE = "X509_1993_SIG";
/** The only defined term of Certified Timestamp Type. */
export const RFC_3161_TIMESTAMP = "CMS_TSP";
