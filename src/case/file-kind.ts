const hasKey = (text: string, keys: string): boolean =>
  new RegExp(`(^|[{,])[ \\t]*["']?(${keys})["']?\\s*:`, 'im').test(text);

/** What a file shows at a glance that it is. A faulty case is still a case. */
export function kindOfFile(text: string): 'case' | 'basis' | 'other' {
  if (/^\s*\{\s*"\$schema":\s*"https?:\/\/json-schema.org/.test(text)) return 'other';
  if (hasKey(text, 'mesh|geometry')) return 'case';
  return hasKey(text, 'rows|dependencies|compilerOptions')
    ? 'other'
    : hasKey(text, 'functions|span|curves|mean')
      ? 'basis'
      : 'case';
}
