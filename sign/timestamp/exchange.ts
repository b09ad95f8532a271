// Asking an authority for a timestamp, and storing its answer. Sending the query is the caller's business.
import { updateAt } from "../../core/dataset/at_path.ts";
import { putElement } from "../../core/dataset/elements.ts";
import type { DicomFile } from "../../core/dataset/types.ts";
import { fail, ok, type Result } from "../../core/result.ts";
import { quote } from "../../core/text/printable.ts";
import { padded, rawElement } from "../../core/values/raw.ts";
import { type HashFunction, isHashFunction } from "../algorithms.ts";
import { isOid } from "../asn1/der_write.ts";
import { toBigInt } from "../asn1/octets.ts";
import { digestOf, type Effects } from "../effects.ts";
import { findSignature, type Found, loadSignature, signatureValue } from "../signatures/find.ts";
import { RFC_3161_TIMESTAMP, SIGNATURES, TIMESTAMP, TIMESTAMP_TYPE } from "../signatures/tags.ts";
import { encodeQuery, grantedToken, parseQuery, parseResponse } from "./messages.ts";
import { parseToken } from "./token.ts";
import { subjectFault } from "./verdict.ts";
import { answerFault, findAuthority, tokenFault } from "./verify_token.ts";

/** What to ask of a timestamp authority. */
export interface TimestampRequest {
  /** The hash function of the imprint. Default: `SHA256`. */
  readonly hash?: HashFunction;
  /** Whether to include a random number that the response must repeat. Default: true. */
  readonly nonce?: boolean;
  /** Whether the authority is to put its certificate in the response. Default: true. */
  readonly requestCertificate?: boolean;
  /** The identifier of the policy to ask for, such as `1.2.3.4`. Default: the authority's choice. */
  readonly policy?: string;
}

/** A query, and the authority's answer to it. */
export interface TimestampExchange {
  /** The UID of the signature that the query is about. */
  readonly uid: string;
  /** The query, in DER. */
  readonly query: Uint8Array;
  /** The response, in DER. */
  readonly response: Uint8Array;
}

async function fetchSignature({ dataset }: Pick<DicomFile, "dataset">, uid: string): Promise<Result<Found>> {
  const found = findSignature(dataset, uid);
  return found.ok ? await loadSignature(found.value) : found;
}

/** Writes the RFC 3161 query for a signature. */
export async function queryFor(
  file: Pick<DicomFile, "dataset">,
  uid: string,
  { hash = "SHA256", nonce = true, requestCertificate = true, policy }: TimestampRequest,
  effects: Effects,
): Promise<Result<Uint8Array>> {
  if (!isHashFunction(hash)) return fail("invalid-argument", `${quote(String(hash))} is not a hash function`);
  if (policy !== undefined && !isOid(policy)) {
    return fail("invalid-argument", `The timestamp policy ${quote(policy)} is not an identifier such as 1.2.3.4`);
  }
  const found = await fetchSignature(file, uid);
  const value = found.ok ? signatureValue(found.value) : found;
  if (!value.ok) return value;
  const imprint = { hash, digest: await digestOf(value.value, hash, effects) };
  const query = { imprint, policy, nonce: nonce ? toBigInt(effects.randomBytes(8)) : undefined };
  return ok(encodeQuery(query, requestCertificate));
}

/** Checks a response against its query and its signature, and stores its token. */
export async function storeTimestamp(
  file: DicomFile,
  exchange: TimestampExchange,
  effects: Effects,
): Promise<Result<DicomFile>> {
  const query = parseQuery(exchange.query);
  if (!query.ok) return query;
  const response = parseResponse(exchange.response);
  if (!response.ok) return response;
  const found = await fetchSignature(file, exchange.uid);
  if (!found.ok) return found;
  const der = grantedToken(response.value);
  if (!der.ok) return der;
  const token = parseToken(der.value);
  if (!token.ok) return token;
  const authority = await findAuthority(token.value, token.value.certificates, effects);
  const fault = answerFault(token.value, query.value) ?? await subjectFault(token.value, found.value, effects) ??
    (authority && await tokenFault(token.value, authority, effects));
  if (fault) return fail("timestamp", fault);

  const { path, index } = found.value;
  const added = [
    rawElement(TIMESTAMP_TYPE, "CS", RFC_3161_TIMESTAMP),
    rawElement(TIMESTAMP, "OB", padded(der.value, "OB")),
  ];
  const place = [...path, { key: SIGNATURES, index }];
  const dataset = updateAt(file.dataset, place, (item) => added.reduce(putElement, item));
  return dataset.ok ? ok({ ...file, dataset: dataset.value }) : dataset;
}
