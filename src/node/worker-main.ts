import { serveRequests } from './worker.js';

serveRequests();
