import js from '@eslint/js';
import typescript from 'typescript-eslint';

// The folders of src/, each of which may import only from those before it.
const LAYERS = ['base', 'omse', 'accuracy', 'diagnostics', 'case', 'study', 'report', 'library', 'node', 'cli', 'app'];

const NODE_GLOBALS = ['process', 'console', 'performance', 'Buffer', 'require', 'module', '__dirname', '__filename'];

const importRules = LAYERS.map((layer, index) => {
  const later = LAYERS.slice(index + 1);
  const patterns = later.map((name) => ({ regex: `^(\\.\\./)+${name}/`, message: 'Imports run one way.' }));
  const hasNode = ['node', 'cli'].includes(layer);
  if (!hasNode) patterns.push({ regex: '^node:|^(\\.\\./)+(node|cli)/', message: 'Only node/ and cli/ touch Node.' });
  const globals = hasNode ? [] : ['process', 'Buffer'];
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }], 'no-restricted-globals': ['error', ...globals] },
  };
});

export default [
  { ignores: ['dist/'] },
  js.configs.recommended,
  ...typescript.configs.strict,
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // AssemblyScript: its files share one scope, and its compiler checks them.
  {
    files: ['src/backends/kernels/simd/**'],
    rules: { '@typescript-eslint/no-unused-vars': 'off', '@typescript-eslint/no-namespace': 'off' },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  {
    files: ['bench/**', 'examples/**', 'tools/**'],
    languageOptions: { globals: Object.fromEntries(NODE_GLOBALS.map((name) => [name, 'readonly'])) },
    rules: { '@typescript-eslint/no-require-imports': 'off', 'no-control-regex': 'off' },
  },
  ...importRules,
];
