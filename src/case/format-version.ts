import type { Scalar } from '../formula/parsing/parameters.js';
import { FORMAT_VERSION } from './schema.js';
import type { Document } from './yaml/document.js';

/** Refuses a case or basis file whose key "version" names a format other than the one that this release reads. */
export function checkVersion(document: Document<{ version?: Scalar }>): void {
  const { version = FORMAT_VERSION } = document.value;
  if (Number(version) === FORMAT_VERSION) return;
  document.fail(
    ['version'],
    `this ritzlab reads version ${FORMAT_VERSION}, not ${version}; upgrade it, or correct the number.`,
  );
}
