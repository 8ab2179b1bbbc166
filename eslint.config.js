import { dirname, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import typescript from 'typescript-eslint';

const SOURCE = resolve(import.meta.dirname, 'src');

// The folders of src/, each of which may import only from itself and from those before it. A file belongs to the first
// entry that holds it, so "backends" stands for those of its folders that are not listed on their own.
const LAYERS = [
  'base',
  'core',
  'formula',
  'backends/kernels',
  'backends/algebra',
  'backends/multigrid',
  'meshing',
  'bases',
  'backends',
  'solution',
  'poisson',
  'omse',
  'accuracy',
  'diagnostics',
  'case',
  'study',
  'report',
  'library',
  'node',
  'cli',
  'app',
];

function layerOf(path) {
  const inSource = relative(SOURCE, path).replaceAll(sep, '/');
  return LAYERS.findIndex((layer) => inSource.startsWith(`${layer}/`));
}

const importsRunOneWay = {
  create(context) {
    const layer = layerOf(context.filename);
    const check = ({ source }) => {
      if (layer < 0 || !source?.value?.startsWith('.')) return;
      const importedLayer = layerOf(resolve(dirname(context.filename), source.value));
      if (importedLayer <= layer) return;
      context.report({ node: source, message: `${LAYERS[layer]}/ may not import from ${LAYERS[importedLayer]}/.` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

// One declaration in each statement, and names that say what a value is.
const READABILITY = {
  curly: ['error', 'multi-line'],
  'one-var': ['error', 'never'],
  'no-multi-assign': 'error',
  'no-return-assign': ['error', 'always'],
  'no-nested-ternary': 'error',
  'id-denylist': ['error', 'own', 'each', 'all', 'given', 'wanted'],
  'no-restricted-syntax': [
    'error',
    {
      selector: 'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]',
      message: 'Declare each variable in a statement of its own.',
    },
  ],
};

const NODE_GLOBALS = ['process', 'console', 'performance', 'Buffer', 'require', 'module', '__dirname', '__filename'];

export default [
  { ignores: ['dist/', 'coverage/'] },
  js.configs.recommended,
  ...typescript.configs.strict,
  {
    files: ['src/**/*.ts'],
    plugins: { layers: { rules: { 'one-way': importsRunOneWay } } },
    rules: {
      ...READABILITY,
      'layers/one-way': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/node/**', 'src/cli/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^node:|^(\\.\\./)+(node|cli)/', message: 'Only node/ and cli/ touch Node.' }] },
      ],
      'no-restricted-globals': ['error', 'process', 'Buffer'],
    },
  },
  // These files are AssemblyScript. They share one scope, and its compiler checks them.
  {
    files: ['src/backends/kernels/simd/**/*.ts'],
    rules: { '@typescript-eslint/no-unused-vars': 'off', '@typescript-eslint/no-namespace': 'off' },
  },
  { files: ['test/**/*.ts'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  {
    files: ['{bench,examples,tools}/**/*.{js,cjs}'],
    languageOptions: { globals: Object.fromEntries(NODE_GLOBALS.map((name) => [name, 'readonly'])) },
    rules: { '@typescript-eslint/no-require-imports': 'off', 'no-control-regex': 'off' },
  },
];
