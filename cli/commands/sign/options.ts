// dcmsign's options, and which of them go together.
import { batchOptions } from "../../framework/batch_options.ts";
import { isBatch } from "../../framework/command.ts";
import { READ_OPTIONS } from "../../framework/inputs.ts";
import type { Arguments, Given, Option, OptionSection } from "../../framework/options.ts";
import { LENGTH_OPTIONS, SYNTAX_OPTIONS } from "../../framework/dicom_outputs.ts";

const OPERATIONS: readonly Option[] = [
  ["", "--verify", "verify all signatures (default)"],
  ["+s", "--sign KEY CERT", "sign the main dataset"],
  ["+si", "--sign-item KEY CERT ITEM", "sign an item, such as 'ReferencedSeriesSequence[0].(0008,1140)[1]'"],
  ["+t", "--insert-timestamp QUERY RESPONSE UIDFILE", "check an authority's response, and store it with its signature"],
  ["+r", "--remove UID", "remove the signature with this UID"],
  ["+ra", "--remove-all", "remove all signatures"],
];

const FORMATS: readonly Option[] = [
  ["-pem", "--pem-keys", "accepted for dcmsign's scripts: PEM and DER are told apart by their contents"],
  ["-der", "--der-keys", "likewise"],
  ["-fn", "--format-new", "hash as the standard says (default)"],
  ["-fo", "--format-old", "hash compressed pixel data as DCMTK did before 3.5.4"],
  ["", "--format-dcmtk", "on signing, skip the parts of large nested sequences that dcmsign skips by mistake"],
  ["", "--json", "print the verification report, or the new signature's UID, as JSON"],
];

const VERIFYING: readonly Option[] = [
  ["+rv", "--verify-if-present", "let a file without signatures pass (default)"],
  ["+rg", "--require-sig", "require a signature; of this and the next three, the last given counts"],
  ["+rc", "--require-creator", "require a signature of the creator profile"],
  ["+ru", "--require-auth", "require a signature of the authorization profile"],
  ["+rs", "--require-sr", "require a signature of the structured report profile"],
  ["", "--require-coverage", "require that every attribute is covered by a signature"],
  ["+tv", "--verify-ts", "verify certified timestamps where there are any (default)"],
  ["-tv", "--ignore-ts", "ignore certified timestamps"],
  ["+tr", "--require-ts", "require a certified timestamp on each signature"],
  ["+cf", "--add-cert-file FILE", "trust the certificates in FILE"],
  ["+uf", "--add-ucert-file FILE", "use the certificates in FILE as intermediates, without trusting them"],
  ["+cd", "--add-cert-dir FOLDER", "trust the certificates, and use the CRLs, in a folder made by openssl rehash"],
  ["+cr", "--add-crl-file FILE", "use the revocation lists in FILE, and turn on +cl"],
  ["+cl", "--enable-crl-vfy", "require a current revocation list from the signer's CA"],
  ["", "--max-signatures N", "the most signatures in one file (default: 1000)"],
  ["+sd", "--scan-directories", "take every argument as a file or folder to verify"],
];

const SIGNING: readonly Option[] = [
  ["+ps", "--std-passwd", "ask for the key's password on standard input, if it has one (default)"],
  ["+pw", "--use-passwd PASSWORD", "use this password; other users can see it unless it comes from an @FILE"],
  ["-pw", "--null-passwd", "use the empty password"],
  ["-pf", "--profile-none", "enforce no profile (default)"],
  ["+pb", "--profile-base", "enforce the base RSA profile"],
  ["+pc", "--profile-creator", "enforce the creator RSA profile"],
  ["+pa", "--profile-auth", "enforce the authorization RSA profile"],
  ["+pr", "--profile-sr", "enforce the structured report RSA profile"],
  ["+pv", "--profile-srv", "enforce that profile's verification signature"],
  ["+mr", "--mac-ripemd160", "hash with RIPEMD-160 (default)"],
  ["+ms", "--mac-sha1", "hash with SHA-1, which is broken"],
  ["+mm", "--mac-md5", "hash with MD5, which is broken"],
  ["+m2", "--mac-sha256", "hash with SHA-256, which is stronger and faster than the default"],
  ["+m3", "--mac-sha384", "hash with SHA-384"],
  ["+m5", "--mac-sha512", "hash with SHA-512"],
  [
    "",
    "--mac-algorithm TERM",
    "hash with any of the standard's functions, such as SHA3_256; dcmsign has only those above",
  ],
  [
    "",
    "--vendor-vrs",
    "give private attributes the VRs of the vendors' dictionary, and write explicit VR, to sign them",
  ],
  ["-sp", "--no-sig-purpose", "state no purpose (default)"],
  ["+sp", "--sig-purpose CODE", "state a purpose, from 1 to 18"],
  ["-ts", "--timestamp-off", "write no timestamp query (default)"],
  ["+ts", "--timestamp-file QUERY UIDFILE", "write an RFC 3161 query, and a file that names the signature"],
  ["+d", "--dump FILE", "write the bytes that are hashed to FILE"],
];

/** dcmsign takes these with any operation. */
const SELECTING: readonly Option[] = [
  ["-t", "--tag TAG", "sign this attribute, as gggg,eeee or a keyword, and not all; may be repeated"],
  ["-tf", "--tag-file FILE", "likewise for the keywords and (gggg,eeee) in FILE"],
  ["+lp", "--list-purposes", "list the purposes, and exit"],
];

const QUERYING: readonly Option[] = [
  ["+tm2", "--ts-mac-sha256", "hash the signature with SHA-256 (default)"],
  ["+tm3", "--ts-mac-sha384", "with SHA-384"],
  ["+tm5", "--ts-mac-sha512", "with SHA-512"],
  ["+tmr", "--ts-mac-ripemd160", "with RIPEMD-160"],
  ["+tms", "--ts-mac-sha1", "with SHA-1, which is broken"],
  ["+tmm", "--ts-mac-md5", "with MD5, which is broken"],
  ["+tn", "--ts-use-nonce", "include a random number (default)"],
  ["-tn", "--ts-no-nonce", "include none"],
  ["+tc", "--ts-request-cert", "ask for the authority's certificate (default)"],
  ["-tc", "--ts-no-cert", "do not ask for it"],
  ["-tp", "--ts-no-policy", "leave the policy to the authority (default)"],
  ["+tp", "--ts-policy OID", "ask for this policy"],
];

const SHARED: OptionSection = batchOptions({ inPlace: false });

/** In dcmsign, `+sp` and `+r` mean other things, so here these options have only their long forms. */
const MANY: OptionSection = { ...SHARED, options: SHARED.options.map(([, long, help]) => ["", long, help]) };

/** These serve for verifying many files too. */
const FINDING: readonly Option[] = MANY.options.filter(([, long]) => !/^--(out-dir|overwrite)/.test(long));

/** Every option of the command. */
export const SECTIONS: readonly OptionSection[] = [
  { title: "Operations", options: OPERATIONS },
  { title: "Verifying", options: VERIFYING },
  { title: "Signing", options: [...SIGNING, ...SELECTING] },
  { title: "Timestamp query (with +ts)", options: QUERYING },
  { title: "Formats", options: FORMATS },
  MANY,
  READ_OPTIONS,
  { title: "Writing (with explicit lengths by default)", options: [...SYNTAX_OPTIONS, ...LENGTH_OPTIONS] },
];

/** The profile that each option stands for. */
export const PROFILES = {
  "--profile-none": undefined,
  "--profile-base": "base",
  "--profile-creator": "creator",
  "--profile-auth": "authorization",
  "--profile-sr": "sr",
  "--profile-srv": "sr-verification",
} as const;

function lastOf(args: Arguments, options: readonly Option[]): Given | undefined {
  return args.last(...options.map(([, signature]) => signature.split(" ")[0]));
}

/** What the command line asks for: the rightmost operation. */
export function operationOf(args: Arguments): Given {
  return lastOf(args, OPERATIONS) ?? { long: "--verify", values: [] };
}

/** The names of the query file and the UID file, if a timestamp query is to be written. */
export function queryFiles(args: Arguments): readonly string[] | undefined {
  const chosen = args.last("--timestamp-off", "--timestamp-file");
  return chosen?.long === "--timestamp-file" ? chosen.values : undefined;
}

/** Whether compressed pixel data is hashed in the old format. */
export function usesOldFormat(args: Arguments): boolean {
  return args.choice({ "--format-new": false, "--format-old": true }) ?? false;
}

/** Why the arguments do not go together; nothing if they do. */
export function misuse(args: Arguments, { long: operation }: Given): string | undefined {
  const verifying = operation === "--verify";
  const signing = operation === "--sign" || operation === "--sign-item";
  const count = args.positionals.length;
  if (verifying && count > 1 && !args.has("--scan-directories")) {
    const meansToVerify = args.has("--verify") || lastOf(args, VERIFYING);
    const first = meansToVerify ? "--verify writes no output file" : "To sign, give +s KEY CERT (see dcmkit keygen)";
    return `${first}. To verify several files or folders, add --scan-directories`;
  }
  const many = isBatch(args);
  if (many && (verifying || operation === "--insert-timestamp")) {
    return "--out-dir is only allowed with --sign, --sign-item, --remove or --remove-all";
  }
  if (many && (args.has("--dump") || queryFiles(args))) {
    return "--dump and --timestamp-file name files for one signature, and do not go with --out-dir";
  }
  if (!verifying && !many && count !== 2) {
    return `${operation} needs an input file and an output file. For many files or a folder, add --out-dir`;
  }
  const written = verifying ? [] : [args.positionals[1], args.value("--dump"), ...queryFiles(args) ?? []];
  if (written.includes("-") && args.has("--json")) return "--json needs standard output for itself";
  const profile = args.last(...Object.keys(PROFILES));
  const forMainDataset = profile?.long === "--profile-none" || profile?.long === "--profile-base" ? undefined : profile;
  const syntax = args.last("--read-xfer-little", "--read-xfer-big", "--read-xfer-implicit");
  const bare = args.last("--read-file", "--read-file-only", "--read-dataset")?.long === "--read-dataset";
  if (args.has("--vendor-vrs") && args.last("--write-xfer-implicit")) {
    return "--vendor-vrs does not go with +ti, as a verifier would not know the VRs";
  }
  const trustsPkcs12 = args.all("--add-cert-file", "--add-ucert-file").some(({ values }) =>
    /\.(pfx|p12)$/i.test(values[0])
  );
  const rules = [
    [lastOf(args, VERIFYING), verifying, "--verify"],
    [lastOf(args, FINDING), verifying || many, "--verify or --out-dir"],
    [
      lastOf(args, SIGNING.filter(([, long]) => !(trustsPkcs12 && long.includes("-passwd")))),
      signing,
      "--sign or --sign-item",
    ],
    [forMainDataset, operation === "--sign", "--sign"],
    [lastOf(args, QUERYING), queryFiles(args) !== undefined, "--timestamp-file"],
    [syntax, bare, "--read-dataset"],
  ] as const;
  const broken = rules.find(([given, allowed]) => given && !allowed);
  return broken && `${broken[0]?.long} is only allowed with ${broken[2]}`;
}
