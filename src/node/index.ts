export { loadCase } from './disk.js';
