import { startEarly } from './start-worker.js';

startEarly();
