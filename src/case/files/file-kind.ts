const hasKey = (text: string, keys: string): boolean =>
  new RegExp(`(^|[{,])[ \\t]*["']?(${keys})["']?\\s*:`, 'im').test(text);

/** What a file shows at a glance that it is. One that has none of the keys that tell is `unclear`. */
export function kindOfFile(text: string): 'case' | 'basis' | 'other' | 'unclear' {
  if (/^\s*\{\s*"\$schema":\s*"https?:\/\/json-schema.org/.test(text)) return 'other';
  if (hasKey(text, 'mesh|geometry')) return 'case';
  if (hasKey(text, 'rows|dependencies|compilerOptions')) return 'other';
  return hasKey(text, 'functions|span|curves|mean') ? 'basis' : 'unclear';
}
