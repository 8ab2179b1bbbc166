export default { test: { setupFiles: ['test/support/setup.ts'] } };
