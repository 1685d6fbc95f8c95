import js from '@eslint/js';
import tseslint from 'typescript-eslint';

const seal = { regex: '^node-seal', message: 'Only shared/he imports node-seal.' };
const upwards = (...layers) => ({
  regex: `^(\\.\\./)+(${layers.join('|')})/`,
  message: 'Imports point one way: client → functions → shared.',
});
const secrets = {
  regex: '(^|/)secret/',
  message: 'Secret keys and the decryptor are for client/ alone.',
};
const pure = {
  regex: '^node:|^@aws|/(he|aws)/',
  message: 'shared/sparse and shared/plan hold no cryptography and no I/O.',
};
const namesAndLimits = {
  regex:
    '^(\\.\\./)+(client|functions|scripts|shared/(?!(protocol/(names|limits)|he/engines/settings)\\.js$))',
  message: 'infra takes only names, limits and the engine setting from shared.',
};
const aboveShared = upwards('client', 'functions', 'infra');

// no-restricted-imports does not see import(), so each pattern is also a syntax rule.
const forbid = (files, ...patterns) => ({
  files,
  rules: {
    'no-restricted-imports': ['error', { patterns }],
    'no-restricted-syntax': [
      'error',
      ...patterns.map(({ regex, message }) => ({
        selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\x2F')}/]`,
        message,
      })),
    ],
  },
});

/** Top to bottom: each folder imports only from those after it. */
const CLIENT = [
  'cli',
  'roles',
  'housekeeping',
  'jobs',
  'receipts',
  'inspect',
  'hosts',
  'files',
  'numbers',
  'local',
  'inputs',
];
const FILES = ['formats', 'sniffing', 'tables', 'text', 'bytes'];
const above = (layers, layer) => ({
  regex: `^(\\.\\./)+(${['index', ...layers.slice(0, layers.indexOf(layer))].join('|')})[/.]`,
  message: `Imports point one way: ${layers.join(' → ')}.`,
});
const embedded = {
  regex: '(^|/)(hosts/embedded|functions)/',
  message: 'Only client/hosts knows how jobs are run. All others know a Host.',
};
const inClient = (layer) => [
  seal,
  upwards('infra'),
  above(CLIENT, layer),
  ...(layer === 'hosts' ? [] : [embedded]),
];

export default tseslint.config(
  { ignores: ['dist', 'build', 'cdk.out', 'engine', '.venv*', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ['**/*.{js,mjs}'], rules: { 'no-undef': 'off' } },
  {
    files: ['{shared,functions,client,infra,scripts,bench,examples}/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { files: ['client/files/{sniffing,tables}/**'], rules: { complexity: ['error', 30] } },
  forbid(['client/**'], seal, upwards('infra')),
  CLIENT.map((layer) => forbid([`client/${layer}/**`], ...inClient(layer))),
  FILES.map((it) => forbid([`client/files/${it}/**`], ...inClient('files'), above(FILES, it))),
  forbid(['functions/**'], seal, secrets, upwards('client', 'infra')),
  forbid(['shared/**'], seal, secrets, aboveShared),
  forbid(['shared/sparse/**', 'shared/plan/**'], seal, secrets, aboveShared, pure),
  forbid(['shared/he/**'], secrets, aboveShared),
  forbid(['infra/**'], seal, namesAndLimits),
);
