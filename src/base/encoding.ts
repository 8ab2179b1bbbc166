// Bytes as text: base 64, and a short checksum.

/** The arguments passed in one call. Many more could overflow the stack. */
const MAX_ARGUMENTS = 8192;
const FNV_OFFSET_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

export function base64(bytes: Uint8Array): string {
  let text = '';
  for (let k = 0; k < bytes.length; k += MAX_ARGUMENTS) {
    text += String.fromCharCode.apply(null, bytes.subarray(k, k + MAX_ARGUMENTS) as never);
  }
  return btoa(text);
}

export function bytesOfBase64(encoded: string): Uint8Array<ArrayBuffer> {
  // Node's decoder is preferred, since the loop below would add 10 ms to every command that loads the kernels.
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: string): Uint8Array } };
  if (Buffer) return new Uint8Array(Buffer.from(encoded, 'base64'));
  const text = atob(encoded);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}

/** The 32-bit FNV-1a hash of a text or of bytes, in base 36. It detects accidental changes, not deliberate ones. */
export function checksum(content: string | Uint8Array): string {
  let hash = FNV_OFFSET_BASIS;
  for (let k = 0; k < content.length; k++) {
    const code = typeof content === 'string' ? content.charCodeAt(k) : content[k];
    hash = Math.imul(hash ^ code, FNV_PRIME);
  }
  return (hash >>> 0).toString(36);
}
