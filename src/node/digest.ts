/**
 * A short fingerprint of some content: the first 144 bits of its SHA-256 hash, in base 64 for URLs. The journals from
 * which studies resume store these fingerprints, so the form must not change.
 */
export function digestOf(data: string | Uint8Array): string {
  // The module is loaded on first use, since most commands need no digest.
  const { createHash } = process.getBuiltinModule('node:crypto');
  return createHash('sha256').update(data).digest('base64url').slice(0, 24);
}
