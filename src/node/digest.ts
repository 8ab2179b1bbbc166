/** Resume files hold these, so its form must stay. */
export function digestOf(data: string | Uint8Array): string {
  // Loaded here, since most commands need none.
  const { createHash } = process.getBuiltinModule('node:crypto');
  return createHash('sha256').update(data).digest('base64url').slice(0, 24);
}
